/* SPDX-License-Identifier: MIT */
#include "support/random.h"

#include "support/check.h"

#include <stdlib.h>

void random_fill(Random *random, void *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)data)[i] = (uint8_t)random_next(random);
}

int seed_count(int all)
{
    const char *text = getenv("JFIF_SEED_PERCENT");
    long percent = text ? strtol(text, NULL, 10) : 100;
    CHECK(percent >= 1 && percent <= 100);
    return (int)((all * percent + 99) / 100);
}

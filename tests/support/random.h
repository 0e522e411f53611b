/* SPDX-License-Identifier: MIT */
/* Seeded random numbers that are the same on every machine. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t state;
} Random;

static inline uint32_t random_next(Random *random)
{
    random->state = random->state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)((random->state ^ random->state >> 22) >> (22 + (random->state >> 61)));
}

/* From `low` to `high`, both included. */
static inline int random_int(Random *random, int low, int high)
{
    return low + (int)(random_next(random) % (uint32_t)(high - low + 1));
}

static inline int one_in(Random *random, int odds)
{
    return random_int(random, 1, odds) == 1;
}

void random_fill(Random *random, void *data, size_t size);

/* All of them, unless a slow build, such as an emulated one, sets JFIF_SEED_PERCENT. */
int seed_count(int all);

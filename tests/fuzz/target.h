/* SPDX-License-Identifier: MIT */
#pragma once

#include "support/coding.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* An input's last bytes seed its choices, which leaves the rest of it an ordinary file. */
static inline Random choices_from(const uint8_t *data, size_t size)
{
    Random random = {size};
    for (size_t i = size > 4 ? size - 4 : 0; i < size; i++)
        random.state = random.state * 257 + data[i];
    random_next(&random);
    return random;
}

/* Stands in for threads, and keeps a run repeatable. */
static inline void run_backwards(void *pool, JfifJob job, void *context, int jobs)
{
    (void)pool;
    while (jobs-- > 0)
        job(context, jobs);
}

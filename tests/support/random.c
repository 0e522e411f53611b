#include "support/random.h"

void random_fill(Random *random, void *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)data)[i] = (uint8_t)random_next(random);
}

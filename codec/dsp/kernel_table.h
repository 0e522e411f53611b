/* Defines KERNEL_TABLE from the kernels above it in the file, so that no tier can lack one. */
#pragma once

#define DEFINE_SPLIT_AND_MERGE(samples)                                                            \
    static void split##samples(uint8_t *const *rows, const uint8_t *pixels, int count)             \
    {                                                                                              \
        split(rows, pixels, count, samples);                                                       \
    }                                                                                              \
    static void merge##samples(uint8_t *pixels, const uint8_t *const *rows, int count)             \
    {                                                                                              \
        merge(pixels, rows, count, samples);                                                       \
    }

DEFINE_SPLIT_AND_MERGE(2)
DEFINE_SPLIT_AND_MERGE(3)
DEFINE_SPLIT_AND_MERGE(4)

const Kernels KERNEL_TABLE = {
    .tier = KERNEL_TIER,
    .unstuff = unstuff,
    .stuff = stuff,
    .count_ff = count_ff,
    .idct = idct,
    .fdct = fdct,
    .quantise = quantise,
    .mask_above = mask_above,
    .unzigzag = unzigzag,
    .sum_dc = sum_dc,
    .list_symbols = list_symbols,
    .write_symbols = write_symbols,
    .split = {NULL, NULL, split2, split3, split4},
    .merge = {NULL, NULL, merge2, merge3, merge4},
    .mix = mix,
    .multiply = multiply,
    .blend = blend,
    .filter_keep = filter_keep,
    .filter_halve = filter_halve,
    .filter_double = filter_double,
};

/* SPDX-License-Identifier: MIT */
/* Between packed pixels and a vector for each of their bytes, which NEON has instructions for. */
#pragma once

#include "dsp/simd/transpose.h"

/* Each granule of three vectors holds 16 pixels, packed or as three rows. This swaps the two forms.
 */
static ALWAYS_INLINE void permute_triples(I16 vectors[3], bool to_rows)
{
    I16 out[3] = {0};
    UNROLL
    for (int pair = 0; pair < 9; pair++) {
        int to = pair / 3, from = pair % 3;
        U8 control = {0};
        UNROLL
        for (int i = 0; i < VECTOR_BYTES; i++) {
            int index = 16 * to + i % 16;
            int source = to_rows ? index % 16 * 3 + to : index % 3 * 16 + index / 3;
            control[i] = source / 16 == from ? (uint8_t)(source % 16) : 0xff;
        }
        out[to] |= shuffle8(vectors[from], (I16)control);
    }
    UNROLL
    for (int i = 0; i < 3; i++)
        vectors[i] = out[i];
}

/* With two granules, zipping four vectors takes pixels 0-3 and 16-19 to the first result, 4-7 and
 * 20-23 to the second, and so on. Spreading the groups of four beforehand makes those 0-3 and 4-7.
 */
static ALWAYS_INLINE I16 move_quarters(I16 bytes, bool spreads)
{
    I32 order = {0};
    UNROLL
    for (int i = 0; i < 4 * GRANULES; i++)
        order[i] = spreads ? i % 4 * GRANULES + i / 4 : i % GRANULES * 4 + i / GRANULES;
    return permute32(bytes, order);
}

/* Gathers each granule's bytes by their place in the pixel. */
static ALWAYS_INLINE I16 sort_by_place(I16 pixels, int samples)
{
    U8 control = {0};
    UNROLL
    for (int i = 0; i < VECTOR_BYTES; i++)
        control[i] = (uint8_t)(i * samples % 16 + i % 16 * samples / 16);
    return shuffle8(pixels, (I16)control);
}

static ALWAYS_INLINE void load_pixels(I16 planes[4], const uint8_t *from, int samples)
{
    I16 sorted[4];
    UNROLL
    for (ptrdiff_t i = 0; i < samples; i++) {
        if (samples == 3)
            planes[i] = load_granules(from + 16 * i, 48);
        else
            sorted[i] = sort_by_place(load(from + i * VECTOR_BYTES), samples);
    }
    if (samples == 2) {
        planes[0] = gather_halves(zip_low64(sorted[0], sorted[1]));
        planes[1] = gather_halves(zip_high64(sorted[0], sorted[1]));
    } else if (samples == 3) {
        permute_triples(planes, true);
    } else {
        transpose_pairs(planes, sorted);
        UNROLL
        for (int i = 0; i < 4; i++)
            planes[i] = move_quarters(planes[i], false);
    }
}

static ALWAYS_INLINE void store_pixels(uint8_t *to, const I16 planes[4], int samples)
{
    I16 in[4];
    UNROLL
    for (int i = 0; i < samples; i++)
        in[i] = samples == 2   ? spread_halves(planes[i])
                : samples == 3 ? planes[i]
                               : move_quarters(planes[i], true);
    if (samples == 2) {
        store(to, zip_low8(in[0], in[1]));
        store(to + VECTOR_BYTES, zip_high8(in[0], in[1]));
    } else if (samples == 3) {
        permute_triples(in, false);
        UNROLL
        for (ptrdiff_t i = 0; i < 3; i++)
            store_granules(to + 16 * i, 48, in[i]);
    } else {
        I16 front[2] = {zip_low8(in[0], in[1]), zip_high8(in[0], in[1])};
        I16 back[2] = {zip_low8(in[2], in[3]), zip_high8(in[2], in[3])};
        UNROLL
        for (ptrdiff_t i = 0; i < 2; i++) {
            store(to + 2 * i * VECTOR_BYTES, zip_low16(front[i], back[i]));
            store(to + (2 * i + 1) * VECTOR_BYTES, zip_high16(front[i], back[i]));
        }
    }
}

/* The weighted sums of two vectors of bytes, in order. */
static ALWAYS_INLINE void weigh_bytes(I16 sums[2], I16 a, int a_weight, I16 b, int b_weight)
{
    I16 weights = splat(a_weight | b_weight << 8);
    sums[0] = multiply_add_bytes(zip_low8(spread_halves(a), spread_halves(b)), weights);
    sums[1] = multiply_add_bytes(zip_high8(spread_halves(a), spread_halves(b)), weights);
}

/* SPDX-License-Identifier: MIT */
/* Byte stuffing and other passes over bytes, a vector at a time. The plain kernels finish the last
 * bytes. */
#pragma once

#include "dsp/simd/vector.h"

static Copied unstuff(uint8_t *out, const uint8_t *in, size_t size)
{
    Copied done = {0, 0};
    while (size - done.read > VECTOR_BYTES) {
        bool at_marker = false;
        Copied step = unstuff_vector(out + done.written, in + done.read, &at_marker);
        done = (Copied){done.read + step.read, done.written + step.written};
        if (at_marker)
            return done;
    }
    Copied rest =
        jfif_kernels_c.entropy.unstuff(out + done.written, in + done.read, size - done.read);
    return (Copied){done.read + rest.read, done.written + rest.written};
}

static uint8_t *stuff(uint8_t *out, const uint8_t *in, size_t size)
{
    /* The output is no shorter than the input, so a whole vector can always be stored. */
    while (size >= VECTOR_BYTES) {
        Copied step = stuff_vector(out, in);
        out += step.written;
        in += step.read;
        size -= step.read;
    }
    return jfif_kernels_c.entropy.stuff(out, in, size);
}

static size_t count_ff(const uint8_t *bytes, size_t size)
{
    size_t count = 0;
    while (size >= VECTOR_BYTES) {
        U8 counts = {0};
        for (size_t left = min_size(size / VECTOR_BYTES, UINT8_MAX); left > 0;
             left--, size -= VECTOR_BYTES, bytes += VECTOR_BYTES)
            counts -= (U8)((U8)load(bytes) == 0xff);
        for (int i = 0; i < VECTOR_BYTES; i++)
            count += counts[i];
    }
    return count + jfif_kernels_c.entropy.count_ff(bytes, size);
}

static uint64_t differing_bits(const uint8_t *bytes, size_t size, uint64_t pattern)
{
    enum { ROUND = 4 * VECTOR_BYTES };
    U64 found = {0};
    for (; size >= ROUND; size -= ROUND, bytes += ROUND) {
        UNROLL
        for (int at = 0; at < ROUND; at += VECTOR_BYTES)
            found |= (U64)load(bytes + at) ^ pattern;
    }
    uint64_t bits = jfif_kernels_c.packing.differing_bits(bytes, size, pattern);
    for (int i = 0; i < VECTOR_BYTES / 8; i++)
        bits |= found[i];
    return bits;
}

/* To round x / 255, add 128, then add a 256th of that, and shift: 383 gives 511, 512 and 2. */
static ALWAYS_INLINE U16 blend_words_over(U16 front, U16 back, U16 alpha)
{
    U16 sum = front * alpha + back * (255 - alpha) + 128;
    return (sum + (sum >> 8)) >> 8;
}

static void flatten(uint8_t *out, const uint8_t *pixels, const uint8_t background[4],
                    int alpha_offset, int count)
{
    const U16 even = (U16)splat_pair(background[0], background[2]),
              odd = (U16)splat_pair(background[1], background[3]);
    for (; count >= VECTOR_BYTES / 4;
         count -= VECTOR_BYTES / 4, pixels += VECTOR_BYTES, out += VECTOR_BYTES) {
        U16 words = (U16)load(pixels);
        U32 lone = (U32)words >> 8 * alpha_offset & 0xff;
        U16 alpha = (U16)(lone | lone << 16);
        store(out, (I16)(blend_words_over(words & 0xff, even, alpha) |
                         blend_words_over(words >> 8, odd, alpha) << 8));
    }
    jfif_kernels_c.packing.flatten(out, pixels, background, alpha_offset, count);
}

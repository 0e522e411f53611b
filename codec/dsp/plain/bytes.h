/* Byte stuffing (T.81 B.1.1.5), and other passes over bytes, in plain C. */
#pragma once

#include "dsp/kernels.h"

static Copied unstuff(uint8_t *out, const uint8_t *in, size_t size)
{
    Copied done = {0, 0};
    while (done.read < size) {
        uint8_t byte = in[done.read];
        if (byte == 0xff && (done.read + 1 == size || in[done.read + 1] != 0))
            break;
        out[done.written++] = byte;
        done.read += byte == 0xff ? 2 : 1;
    }
    return done;
}

static uint8_t *stuff(uint8_t *out, const uint8_t *in, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        *out++ = in[i];
        if (in[i] == 0xff)
            *out++ = 0;
    }
    return out;
}

static size_t count_ff(const uint8_t *bytes, size_t size)
{
    size_t count = 0;
    for (size_t i = 0; i < size; i++)
        count += bytes[i] == 0xff;
    return count;
}

static uint64_t differing_bits(const uint8_t *bytes, size_t size, uint64_t pattern)
{
    uint64_t bits = 0, word;
    for (; size >= sizeof word; size -= sizeof word, bytes += sizeof word) {
        memcpy(&word, bytes, sizeof word);
        bits |= word ^ pattern;
    }
    word = pattern;
    memcpy(&word, bytes, size);
    return bits | (word ^ pattern);
}

static void blend_over(uint8_t *out, const uint8_t *pixels, const uint8_t background[4],
                       int alpha_place, int count)
{
    for (; count > 0; count--, pixels += 4, out += 4) {
        int alpha = pixels[alpha_place];
        for (int i = 0; i < 4; i++)
            out[i] = (uint8_t)((pixels[i] * alpha + background[i] * (255 - alpha) + 127) / 255);
    }
}

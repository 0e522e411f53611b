/* Byte stuffing (T.81 B.1.1.5) in plain C. */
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

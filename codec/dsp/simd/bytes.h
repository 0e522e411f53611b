/* Byte stuffing, a vector at a time. The plain kernels finish the last bytes. */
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
    Copied rest = jfif_kernels_c.unstuff(out + done.written, in + done.read, size - done.read);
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
    return jfif_kernels_c.stuff(out, in, size);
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
    return count + jfif_kernels_c.count_ff(bytes, size);
}

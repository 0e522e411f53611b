/* SPDX-License-Identifier: MIT */
/* The accuracy test of IEEE 1180-1990. Its samples run from -256 to 255 and the kernel's only from
 * -128 to 127, so each block is transformed three times, with its DC moved to show each part. */
#include "dsp/kernels.h"
#include "support/check.h"

#include <math.h>
#include <stdlib.h>

enum { BLOCKS = 10000 };

/* The standard's generator. */
static int next_sample(uint32_t *state, int low, int high)
{
    *state = *state * 1103515245 + 12345;
    return (int)((double)(*state & 0x7ffffffe) / 0x7fffffff * (low + high + 1)) - low;
}

static void exact_transform(int out[64], const int in[64], bool inverse, int limit)
{
    static double basis[8][8];
    for (int u = 0; u < 8 && basis[7][7] == 0; u++)
        for (int x = 0; x < 8; x++)
            basis[u][x] = (u ? 0.5 : sqrt(0.125)) * cos((2 * x + 1) * u * acos(-1) / 16);
    double values[8][8];
    for (int i = 0; i < 64; i++)
        values[i / 8][i % 8] = in[i];
    for (int pass = 0; pass < 2; pass++) {
        double transposed[8][8] = {0};
        for (int row = 0; row < 8; row++)
            for (int to = 0; to < 8; to++)
                for (int from = 0; from < 8; from++)
                    transposed[to][row] +=
                        values[row][from] * (inverse ? basis[from][to] : basis[to][from]);
        memcpy(values, transposed, sizeof values);
    }
    for (int y = 0; y < 8; y++)
        for (int x = 0; x < 8; x++)
            out[8 * y + x] = clamp_int((int)floor(values[y][x] + 0.5), -limit, limit - 1);
}

static void our_inverse(const Kernels *kernels, int out[64], const int coefficients[64])
{
    uint8_t parts[3][64]; /* Show -256 to -1, -128 to 127, and 0 to 255. */
    uint16_t ones[64];
    for (int part = 0; part < 3; part++) {
        int16_t block[64];
        for (int i = 0; i < 64; i++) {
            block[idct_index(i % 8, i / 8)] =
                (int16_t)(coefficients[i] + (i ? 0 : (1 - part) * 1024));
            ones[i] = 1;
        }
        kernels->dct.idct(&(IdctRun){block, 64, 1, ones, 8, 8, parts[part], 8});
    }
    for (int i = 0; i < 64; i++)
        out[i] = parts[1][i] < 128 ? parts[0][i] - 256 : parts[2][i];
}

static void check_range(const Kernels *kernels, int low, int high, int sign)
{
    uint32_t state = 1;
    double sums[64] = {0}, squares[64] = {0}, sum = 0, square = 0;
    note("samples from %d to %d, sign %d", -low, high, sign);
    for (int n = 0; n < BLOCKS; n++) {
        int samples[64], coefficients[64], expected[64], found[64];
        for (int i = 0; i < 64; i++)
            samples[i] = sign * next_sample(&state, low, high);
        exact_transform(coefficients, samples, false, 2048);
        exact_transform(expected, coefficients, true, 256);
        our_inverse(kernels, found, coefficients);
        for (int i = 0; i < 64; i++) {
            int error = found[i] - expected[i];
            CHECK(abs(error) <= 1);
            sums[i] += error;
            squares[i] += error * error;
        }
    }
    for (int i = 0; i < 64; i++) {
        CHECK(squares[i] / BLOCKS <= 0.06 && fabs(sums[i]) / BLOCKS <= 0.015);
        sum += sums[i];
        square += squares[i];
    }
    CHECK(square / (64 * BLOCKS) <= 0.02 && fabs(sum) / (64 * BLOCKS) <= 0.0015);
}

TEST(idct_passes_ieee_1180)
{
    const Kernels kernels = jfif_kernels(jfif_cpu_detect());
    for (int sign = -1; sign <= 1; sign += 2) {
        check_range(&kernels, 256, 255, sign);
        check_range(&kernels, 5, 5, sign);
        check_range(&kernels, 300, 300, sign);
    }
    int zeros[64] = {0}, found[64];
    our_inverse(&kernels, found, zeros);
    CHECK(memcmp(found, zeros, sizeof zeros) == 0);
}

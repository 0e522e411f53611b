#include "dsp/dct_wide.h"

#include "base/bytes.h"

/* The weights of scaled_basis(8) in units of 2^-20, which 16-bit differences need. */
enum { WEIGHT_BITS = 20, KEPT_BITS = 6 };

static int64_t weight(int sample, int frequency)
{
    static const int32_t quarter_wave[9] = {1482910, 1454417, 1370031, 1232995, 1048576,
                                            823861,  567485,  289301,  0};
    if (frequency == 0)
        return 1 << WEIGHT_BITS;
    int angle = (2 * sample + 1) * frequency % 32;
    angle = angle > 16 ? 32 - angle : angle;
    return angle > 8 ? -quarter_wave[16 - angle] : quarter_wave[angle];
}

static int64_t descale(int64_t value, int bits)
{
    return (value + ((int64_t)1 << (bits - 1))) >> bits;
}

static ALWAYS_INLINE void inverse_pass(int64_t *values, ptrdiff_t step, int shift)
{
    int64_t even[4] = {0}, odd[4] = {0};
    UNROLL
    for (int x = 0; x < 4; x++) {
        UNROLL
        for (int u = 0; u < 8; u += 2) {
            even[x] += weight(x, u) * values[u * step];
            odd[x] += weight(x, u + 1) * values[(u + 1) * step];
        }
    }
    for (int x = 0; x < 4; x++) {
        values[x * step] = descale(even[x] + odd[x], shift);
        values[(7 - x) * step] = descale(even[x] - odd[x], shift);
    }
}

static ALWAYS_INLINE void forward_pass(int64_t *values, ptrdiff_t step, int shift)
{
    int64_t sums[8] = {0};
    UNROLL
    for (int x = 0; x < 4; x++) {
        int64_t near = values[x * step], far = values[(7 - x) * step];
        UNROLL
        for (int u = 0; u < 8; u++)
            sums[u] += weight(x, u) * (u % 2 ? near - far : near + far);
    }
    for (int u = 0; u < 8; u++)
        values[u * step] = descale(sums[u], shift);
}

bool jfif_idct_wide(const int16_t *block, const uint16_t *quant, int width, int height,
                    int32_t samples[BLOCK_SIZE])
{
    /* Beyond any real coefficient; keeps hostile ones from overflowing. */
    enum { LIMIT = 1 << 20 };
    if (is_all_zero(block + 1, (BLOCK_SIZE - 1) * sizeof *block)) {
        int32_t level = (int32_t)descale(clamp_int(block[0] * quant[0], -LIMIT, LIMIT), 3);
        for (int i = 0; i < BLOCK_SIZE; i++)
            samples[i] = level;
        return false;
    }
    int64_t values[BLOCK_SIZE], sums[BLOCK_SIZE] = {0};
    for (int k = 0; k < BLOCK_SIZE; k++)
        values[zigzag_to_row_order[k]] = clamp_int(block[k] * quant[k], -LIMIT, LIMIT);
    for (ptrdiff_t y = 0; y < 8; y++)
        inverse_pass(values + 8 * y, 1, WEIGHT_BITS - KEPT_BITS);
    for (ptrdiff_t x = 0; x < 8; x++)
        inverse_pass(values + x, 8, WEIGHT_BITS);

    int shift_x = lowest_bit(8 / width), shift_y = lowest_bit(8 / height);
    for (int i = 0; i < BLOCK_SIZE; i++)
        sums[(i / 8 >> shift_y) * 8 + (i % 8 >> shift_x)] += values[i];
    for (int i = 0; i < BLOCK_SIZE; i++)
        samples[i] = (int32_t)descale(sums[i], KEPT_BITS + 3 + shift_x + shift_y);
    return true;
}

void jfif_fdct_wide(int32_t block[BLOCK_SIZE])
{
    int64_t values[BLOCK_SIZE];
    for (int i = 0; i < BLOCK_SIZE; i++)
        values[i] = block[i];
    for (ptrdiff_t y = 0; y < 8; y++)
        forward_pass(values + 8 * y, 1, WEIGHT_BITS - KEPT_BITS);
    for (ptrdiff_t x = 0; x < 8; x++)
        forward_pass(values + x, 8, WEIGHT_BITS + 3);
    for (int k = 0; k < BLOCK_SIZE; k++)
        block[k] = (int32_t)values[zigzag_to_row_order[k]];
}

void jfif_quantise_wide(int16_t *out, const int32_t block[BLOCK_SIZE], const uint16_t *quant)
{
    for (int k = 0; k < BLOCK_SIZE; k++) {
        int value = block[k], step = quant[k] << KEPT_BITS;
        int rounded = (value + (value < 0 ? -step : step) / 2) / step;
        out[k] = (int16_t)clamp_int(rounded, -INT16_MAX, INT16_MAX);
    }
}

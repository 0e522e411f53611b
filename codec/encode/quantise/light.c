#include "encode/quantise/light.h"

#include "base/assert.h"

#include <math.h>

/* The root mean square stands for the mean, so that stars on black do not lift the whole sky. */
static inline float lift_for(float lost_squares, float mean, float squares)
{
    float level = (mean + fabsf(mean)) / 2 + LIGHT_OFFSET;
    return (LIGHT_POWER - 1) / 2 * SQUARES_TO_VARIANCE * lost_squares /
           sqrtf(level * level + squares * SQUARES_TO_VARIANCE);
}

void jfif_lifts_for_chroma(float lifts[3][MAX_LIT_BLOCKS], const ChromaRun *run,
                           const Kernels *kernels)
{
    /* The decoder blurs chroma as it doubles it, and its errors too. */
    const float share = 0.75F;
    LostSquares sums[MAX_LIT_BLOCKS];
    int count = run->count;
    ASSERT(count <= MAX_LIT_BLOCKS);
    kernels->find_lost_squares(sums, run);
    for (ptrdiff_t i = 0; i < count; i++) {
        lifts[0][i] = run->guide[i * BLOCK_SIZE] * DC_TO_LEVEL + 128;
        lifts[1][i] = run->exact[0][i * BLOCK_SIZE] * DC_TO_LEVEL;
        lifts[2][i] = run->exact[1][i * BLOCK_SIZE] * DC_TO_LEVEL;
    }
    for (int i = 0; i < count; i++) {
        float y = lifts[0][i], cb = lifts[1][i], cr = lifts[2][i];
        float red = share * lift_for(sums[i].lost[0], y + CR_TO_RED * cr, sums[i].of_guide);
        float green = share * lift_for(sums[i].lost[1], y - CB_FROM_GREEN * cb - CR_FROM_GREEN * cr,
                                       sums[i].of_guide);
        float blue = share * lift_for(sums[i].lost[2], y + CB_TO_BLUE * cb, sums[i].of_guide);
        lifts[0][i] = 0.299F * red + 0.587F * green + 0.114F * blue;
        lifts[1][i] = (blue - lifts[0][i]) * (1 / CB_TO_BLUE);
        lifts[2][i] = (red - lifts[0][i]) * (1 / CR_TO_RED);
    }
}

void jfif_add_lifts_for_luma(float *restrict lifts, const float *means, const int32_t *squares,
                             const int32_t *kept, int count)
{
    for (int i = 0; i < count; i++)
        lifts[i] += lift_for((float)squares[i] - (float)kept[i] * (1 << 2 * FDCT_FRACTION_BITS),
                             means[i] + 128, (float)squares[i]);
}

/* SPDX-License-Identifier: MIT */
#include "encode/quantise/masking.h"

enum { MAP_ARRAYS = 4, RUN = 64 };

static size_t map_size(const BlockMap *map)
{
    return (size_t)(map->columns + 2) * (size_t)map->rows;
}

static float *place_map(BlockMap *map, float *memory)
{
    size_t size = map_size(map);
    map->means = memory;
    map->ramps = memory + size;
    map->squares = (int32_t *)(memory + 2 * size);
    map->lambdas = (uint16_t *)(memory + 3 * size);
    return memory + MAP_ARRAYS * size;
}

bool jfif_masking_start(Masking *masking, const Frame *frame, const Tuning *tuning)
{
    masking->tuning = tuning;
    masking->luma = (BlockMap){div_ceil(frame->width, 8), div_ceil(frame->height, 8)};
    masking->chroma =
        (BlockMap){mcus_across(frame), frame->component_count > 1 ? mcus_down(frame) : 0};
    float *memory = jfif_scratch_reserve(&masking->memory,
                                         map_size(&masking->luma) + map_size(&masking->chroma),
                                         MAP_ARRAYS * sizeof(float));
    if (memory)
        place_map(&masking->chroma, place_map(&masking->luma, memory));
    return memory;
}

void jfif_masking_free(Masking *masking)
{
    jfif_scratch_free(&masking->memory);
}

static void measure_row(const BlockMap *map, int row, const int16_t *luma)
{
    float *means = map->means + map_index(map, 0, row),
          *ramps = map->ramps + map_index(map, 0, row);
    for (int x = 0; x < map->columns; x++, luma += BLOCK_SIZE) {
        means[x] = luma[0] * DC_TO_LEVEL;
        ramps[x] = (float)(luma[1] * luma[1] + luma[2] * luma[2]) * SQUARES_TO_VARIANCE;
    }
    means[-1] = means[0];
    means[map->columns] = means[map->columns - 1];
}

void jfif_masking_measure(const Masking *masking, const Coefficients *spectrum, int mcu_row,
                          const Kernels *kernels)
{
    const BlockMap *luma = &masking->luma, *chroma = &masking->chroma;
    uint16_t is_ac[BLOCK_SIZE];
    for (int k = 0; k < BLOCK_SIZE; k++)
        is_ac[k] = k > 0;
    int v = spectrum->frame.max_v;
    for (int row = mcu_row * v; row < min_int((mcu_row + 1) * v, luma->rows); row++) {
        measure_row(luma, row, unit_in(spectrum, 0, 0, row));
        kernels->perceptual.sum_squares(luma->squares + map_index(luma, 0, row),
                                        unit_in(spectrum, 0, 0, row), is_ac, luma->columns);
    }
    if (!chroma->rows)
        return;
    for (int left = 0; left < chroma->columns; left += RUN) {
        int32_t of_cr[RUN], *squares = chroma->squares + map_index(chroma, left, mcu_row);
        int count = min_int(RUN, chroma->columns - left);
        kernels->perceptual.sum_squares(squares, unit_in(spectrum, 1, left, mcu_row), is_ac, count);
        kernels->perceptual.sum_squares(of_cr, unit_in(spectrum, 2, left, mcu_row), is_ac, count);
        for (int i = 0; i < count; i++)
            squares[i] += of_cr[i];
    }
}

/* A float's bits, read as an integer, are its logarithm to base 2 with straight lines between the
 * powers: 6 gives 2.5. That vectorises, and is the same with every C library. */
static inline float log_ratio(float value, float usual)
{
    int32_t bits, usual_bits;
    memcpy(&bits, &value, sizeof bits);
    memcpy(&usual_bits, &usual, sizeof usual_bits);
    return (float)(bits - usual_bits);
}

/* The inverse of log_ratio(), clamped to between 1/32 and 16. */
static inline uint16_t lambda_from(float logarithm)
{
    enum { OCTAVE = 1 << 23, BIAS = 127 };
    int32_t bits =
        clamp_int((int32_t)logarithm, -5 * OCTAVE, 4 * OCTAVE) + (BIAS + LAMBDA_BITS) * OCTAVE;
    float lambda;
    memcpy(&lambda, &bits, sizeof lambda);
    return (uint16_t)(int32_t)lambda;
}

/* Each feature has a floor, below which it makes no difference to the eye. */
static inline float detail_of(int32_t squares)
{
    return log_ratio((float)squares * SQUARES_TO_VARIANCE + 1, 12);
}

static void grade_luma(const BlockMap *map, const Tuning *tuning, int row)
{
    ptrdiff_t at = map_index(map, 0, row);
    const float *means = map->means + at, *ramps = map->ramps + at,
                *above = map->means + map_index(map, 0, row - 1),
                *below = map->means + map_index(map, 0, row + 1);
    uint16_t *lambdas = map->lambdas + at;
    float surround = (float)tuning->surround;
    for (int x = 0, columns = map->columns; x < columns; x++) {
        float left = means[x] - means[x - 1], right = means[x] - means[x + 1],
              up = means[x] - above[x], down = means[x] - below[x];
        float variance = ramps[x] + (left * left + right * right + up * up + down * down) / 8;
        lambdas[x] = lambda_from(surround * log_ratio(variance + 16, 128));
    }
}

static void grade_chroma(const BlockMap *map, const Tuning *tuning, int row)
{
    ptrdiff_t at = map_index(map, 0, row);
    const int32_t *squares = map->squares + at;
    uint16_t *lambdas = map->lambdas + at;
    float detail = (float)tuning->chroma_detail;
    for (int x = 0, columns = map->columns; x < columns; x++)
        lambdas[x] = lambda_from(detail * detail_of(squares[x]));
}

void jfif_masking_grade(const Masking *masking, const Frame *frame, int mcu_row)
{
    for (int row = mcu_row * frame->max_v;
         row < min_int((mcu_row + 1) * frame->max_v, masking->luma.rows); row++)
        grade_luma(&masking->luma, masking->tuning, row);
    if (masking->chroma.rows)
        grade_chroma(&masking->chroma, masking->tuning, mcu_row);
}

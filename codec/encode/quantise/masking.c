#include "encode/quantise/masking.h"

#include <math.h>

bool jfif_masking_start(Masking *masking, const Frame *frame, const Tuning *tuning)
{
    masking->tuning = tuning;
    masking->columns = div_ceil(frame->width, 8);
    masking->rows = div_ceil(frame->height, 8);
    return jfif_scratch_reserve(&masking->features,
                                (size_t)masking->columns * (size_t)masking->rows, sizeof(Features));
}

void jfif_masking_free(Masking *masking)
{
    jfif_scratch_free(&masking->features);
}

/* Sums the logarithms of the coefficients, roughly. Texture, with many middling ones, scores above
 * an edge, with a few large ones, and it is texture that hides errors. */
static float measure_detail(const Kernels *kernels, const int16_t *block)
{
    int count = 0;
    for (int threshold = 2; threshold <= 54; threshold *= 3)
        count +=
            __builtin_popcountll(kernels->mask_above(block, threshold << FDCT_FRACTION_BITS) >> 3);
    return sqrtf((float)count) / 4 - 1.5F;
}

void jfif_masking_measure(const Masking *masking, const Coefficients *spectrum, int strip,
                          const Kernels *kernels)
{
    const Frame *frame = &spectrum->frame;
    for (int row = strip * frame->max_v; row < min_int((strip + 1) * frame->max_v, masking->rows);
         row++) {
        const int16_t *block = unit_in(spectrum, 0, 0, row);
        Features *features = features_at(masking, 0, row);
        for (int column = 0; column < masking->columns; column++, block += BLOCK_SIZE)
            features[column] = (Features){measure_detail(kernels, block),
                                          (float)block[0] / (1024 << FDCT_FRACTION_BITS)};
    }
}

static float least(float a, float b)
{
    return a < b ? a : b;
}

static float log_thrift(const Masking *masking, int column, int row)
{
    const Tuning *tuning = masking->tuning;
    const Features *own = features_at(masking, column, row);
    float left = features_at(masking, column - 1, row)->detail,
          right = features_at(masking, column + 1, row)->detail;
    float up = features_at(masking, column, row - 1)->detail,
          down = features_at(masking, column, row + 1)->detail;
    return (float)(tuning->own_detail * own->detail +
                   tuning->least_nearby_detail * least(least(left, right), least(up, down)) +
                   tuning->mean_nearby_detail * (left + right + up + down) / 4 +
                   (tuning->brightness + tuning->extreme_brightness * own->brightness) *
                       own->brightness);
}

static uint8_t level_of(float log_thrift)
{
    return (uint8_t)clamp_int((int)(log_thrift * LEVELS_PER_E + (THRIFT_LEVELS + 1) / 2.0F), 0,
                              THRIFT_LEVELS - 1);
}

void jfif_masking_grade(const Masking *masking, const Frame *frame, int strip)
{
    int top = strip * frame->max_v, bottom = min_int(top + frame->max_v, masking->rows);
    for (int left = 0; left < masking->columns; left += frame->max_h) {
        int right = min_int(left + frame->max_h, masking->columns);
        float total = 0;
        for (int row = top; row < bottom; row++) {
            for (int column = left; column < right; column++) {
                float thrift = log_thrift(masking, column, row);
                features_at(masking, column, row)->level = level_of(thrift);
                total += thrift;
            }
        }
        features_at(masking, left, top)->chroma_level =
            level_of(total * (float)masking->tuning->chroma_masking /
                     (float)((bottom - top) * (right - left)));
    }
}

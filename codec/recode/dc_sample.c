#include "recode/dc_sample.h"

#include <math.h>

static void add_span(DcSample *sample, const Coefficients *from, int c, McuSpan span,
                     const BlockRange *range)
{
    BlockArea area = sampled_blocks(&from->frame, c, span);
    int h = from->frame.components[c].h, first = sample->counts[c], count = first;
    for (int left = area.left; left < area.right; left += h) {
        for (int y = area.top; y < area.bottom; y++) {
            for (int x = left; x < min_int(left + h, area.right) && count < SAMPLE_ROOM; x++) {
                sample->follows[c][count] = (int16_t)(count > first);
                sample->values[c][count++] =
                    (int16_t)clamp_int(*unit_in(from, c, x, y), range->least[0], range->most);
            }
        }
    }
    sample->counts[c] = count;
}

/* Spans go evenly down the picture, and across it by the golden ratio. */
void jfif_sample_dc(DcSample *sample, const RecodingPlan *plan, const PictureBlocks *blocks,
                    Coefficients *spare)
{
    const Frame *frame = &plan->frame;
    int across = div_ceil(mcus_across(frame), SAMPLE_SPAN_MCUS), down = mcus_down(frame);
    int spans = min_int(SAMPLE_SPANS, across * down);
    memset(sample->counts, 0, sizeof sample->counts);
    for (int i = 0; i < spans; i++) {
        int column = (int)(fmod(0.618034 * i, 1) * across) * SAMPLE_SPAN_MCUS;
        McuSpan span = {(2 * i + 1) * down / (2 * spans), column,
                        min_int(SAMPLE_SPAN_MCUS, mcus_across(frame) - column)};
        Rectangle mcus = jfif_old_mcus(&plan->rearrangement, frame, span);
        const Coefficients *from = jfif_fetch_mcus(blocks, mcus, spare);
        for (int row = mcus.top; row < mcus.bottom; row++)
            for (int c = 0; c < frame->component_count; c++)
                add_span(sample, from, c, (McuSpan){row, mcus.left, mcus.right - mcus.left},
                         &plan->rearrangement.block_turn.range);
    }
}

/* The bits of a difference's magnitude, from a float's exponent so that the loop vectorises: 5 is
 * 1.25 x 2^2, whose exponent field is 129, and 129 - 126 is 3. */
static int size_of(int difference)
{
    float value = (float)difference;
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return max_int((bits >> 23 & 0xff) - 126, 0);
}

/* By T.81 tables K.3 and K.4, which serve as a guess for other codings too. */
static int code_length(int size, bool is_chroma)
{
    return is_chroma ? max_int(size, 2) : max_int(size - 2, 2 + (size > 0));
}

DcOutcome jfif_try_dc_step(const DcSample *sample, const RecodingPlan *plan, int c, int step)
{
    enum { ERROR_UNITS = 256 }; /* In a step. Sums of integers may be taken in any order. */
    float ratio = (float)plan->old_steps[c].steps[0] / (float)step;
    int count = sample->counts[c], levels[SAMPLE_ROOM], squares = 0, bits = 0;
    for (int i = 0; i < count; i++) {
        float exact = (float)sample->values[c][i] * ratio;
        levels[i] = (int)(exact + copysignf(0.5F, exact));
        float error = (exact - (float)levels[i]) * ERROR_UNITS;
        squares += (int)(error * error + 0.5F);
    }
    bool is_chroma = table_class(&plan->coding, c);
    for (int i = 1; i < count; i++) {
        int size = size_of(levels[i] - levels[i - 1]);
        bits += -sample->follows[c][i] & (size + code_length(size, is_chroma));
    }
    double unit = (double)step / ERROR_UNITS;
    return (DcOutcome){squares * unit * unit, bits};
}

/* SPDX-License-Identifier: MIT */
#include "recode/shift.h"

#include "base/parallel.h"

#include <math.h>

enum { SPAN_MCUS = 8, SPAN_BLOCKS = 4 * SPAN_MCUS, SPAN_SAMPLES = 8 * SPAN_BLOCKS };
enum { TAPS = 4, WEIGHT_BITS = 8 };

/* New sample i is a weighted sum of the old ones from i - back on. */
typedef struct {
    int back, weights[TAPS];
} Filter;

typedef struct {
    bool leaves_grid;
    /* For a component that stays on the block grid. The other fields are for one that leaves it. */
    int blocks_right, blocks_down;
    Filter across, down;
    int width, height; /* In old samples. */
    uint8_t *samples;  /* Of two bytes each, if they have over 8 bits. */
    ptrdiff_t stride;
    const QuantTable *old_steps;
    QuantTable new_steps;
    _Alignas(64) uint16_t idct_steps[BLOCK_SIZE];
    _Alignas(64) Reciprocals reciprocals;
} ComponentShift;

typedef struct {
    ComponentShift of[MAX_COMPONENTS];
    const PictureBlocks *from;
    Coefficients *spares;
    const Coefficients *to;
    const Kernels *kernels;
    bool is_wide;
} Shift;

void jfif_halve_steps(QuantTable *table)
{
    for (int k = 0; k < BLOCK_SIZE; k++)
        table->steps[k] = (uint16_t)clamp_int(table->steps[k] / 2, 1, UINT8_MAX);
}

/* Subsampled chroma may move by part of a sample, which takes Catmull-Rom interpolation. A shift by
 * 3 pixels in 4:2:0 is 1.5 samples, and gives -1, 9, 9 and -1 sixteenths from 3 back. */
static Filter filter_for(int pixels, int factor, int max_factor)
{
    int whole = div_ceil(pixels * factor, max_factor);
    double t = whole - (double)(pixels * factor) / max_factor, half = 1 << (WEIGHT_BITS - 1);
    Filter filter = {whole + 1,
                     {(int)lround(half * t * ((2 - t) * t - 1)), 0,
                      (int)lround(half * t * ((4 - 3 * t) * t + 1)),
                      (int)lround(half * t * t * (t - 1))}};
    filter.weights[1] =
        (1 << WEIGHT_BITS) - filter.weights[0] - filter.weights[2] - filter.weights[3];
    return filter;
}

static void reconstruct(const Shift *shift, const ComponentShift *component, const int16_t *blocks,
                        int column, int row, int count)
{
    uint8_t *corner =
        component->samples + 8 * (row * component->stride + ((ptrdiff_t)column << shift->is_wide));
    _Alignas(64) int16_t copy[SPAN_BLOCKS * BLOCK_SIZE], ordered[SPAN_BLOCKS * BLOCK_SIZE];
    memcpy(copy, blocks, (size_t)count * BLOCK_SIZE * sizeof *copy);
    shift->kernels->dct.unzigzag(ordered, copy, count);
    IdctRun run = {ordered, BLOCK_SIZE, count,  component->idct_steps,
                   8,       8,          corner, component->stride};
    if (shift->is_wide)
        shift->kernels->dct.idct_wide(&run, 1 << (shift->to->frame.precision - 1));
    else
        shift->kernels->dct.idct(&run);
}

/* The first pass, for a row of the old MCUs. */
static void take_row(void *context, int mcu_row, int worker)
{
    const Shift *shift = context;
    const Frame *old = &shift->from->picture->outline;
    for (int left = 0; left < mcus_across(old); left += SPAN_MCUS) {
        McuSpan span = {mcu_row, left, min_int(SPAN_MCUS, mcus_across(old) - left)};
        const Coefficients *from =
            jfif_fetch_mcus(shift->from, (Rectangle){left, mcu_row, left + span.count, mcu_row + 1},
                            &shift->spares[worker]);
        for (int c = 0; c < shift->to->frame.component_count; c++) {
            const ComponentShift *component = &shift->of[c];
            BlockArea area = sampled_blocks(old, c, span);
            int count = area.right - area.left;
            for (int row = area.top; row < area.bottom && 8 * row < component->height; row++) {
                const int16_t *blocks = unit_in(from, c, area.left, row);
                if (component->leaves_grid)
                    reconstruct(shift, component, blocks, area.left, row, count);
                else
                    memcpy(unit_in(shift->to, c, area.left + component->blocks_right,
                                   row + component->blocks_down),
                           blocks, (size_t)count * BLOCK_SIZE * sizeof *blocks);
            }
        }
    }
}

/* Samples beyond the picture's edges repeat those at the edge. */
static void add_old_row(int32_t *sums, const Shift *shift, const ComponentShift *component, int x,
                        int y, int count, int weight)
{
    const uint8_t *row =
        component->samples + clamp_int(y, 0, component->height - 1) * component->stride;
    if (!shift->is_wide && x >= 0 && x + count <= component->width) {
        for (int i = 0; i < count; i++)
            sums[i] += weight * row[x + i];
        return;
    }
    for (int i = 0; i < count; i++) {
        int at = clamp_int(x + i, 0, component->width - 1);
        sums[i] += weight * (shift->is_wide ? ((const uint16_t *)row)[at] : row[at]);
    }
}

static void make_new_row(int32_t *levels, const Shift *shift, const ComponentShift *component,
                         int x, int y, int count)
{
    const Filter *across = &component->across, *down = &component->down;
    int32_t sums[SPAN_SAMPLES + TAPS - 1];
    memset(sums, 0, (size_t)(count + TAPS - 1) * sizeof *sums);
    for (int tap = 0; tap < TAPS; tap++)
        if (down->weights[tap])
            add_old_row(sums, shift, component, x - across->back, y - down->back + tap,
                        count + TAPS - 1, down->weights[tap]);
    const Filter filter = *across;
    int most = (1 << shift->to->frame.precision) - 1;
    for (int i = 0; i < count; i++) {
        int32_t sum = 1 << (2 * WEIGHT_BITS - 1);
        for (int tap = 0; tap < TAPS; tap++)
            sum += filter.weights[tap] * sums[i + tap];
        levels[i] = clamp_int(sum >> 2 * WEIGHT_BITS, 0, most);
    }
}

static void code_again(const Shift *shift, int c, int column, int row, int count)
{
    const ComponentShift *component = &shift->of[c];
    int16_t *blocks = unit_in(shift->to, c, column, row);
    int32_t levels[8][SPAN_SAMPLES];
    for (int y = 0; y < 8; y++)
        make_new_row(levels[y], shift, component, 8 * column, 8 * row + y, 8 * count);
    if (!shift->is_wide) {
        uint8_t samples[8][SPAN_SAMPLES];
        for (int y = 0; y < 8; y++)
            for (int x = 0; x < 8 * count; x++)
                samples[y][x] = (uint8_t)levels[y][x];
        shift->kernels->dct.fdct(&(FdctRun){blocks, count, FDCT_QUANTISED, &component->reciprocals,
                                            (const uint8_t *)samples, SPAN_SAMPLES});
        return;
    }
    int16_t centred[8][SPAN_SAMPLES];
    for (int y = 0; y < 8; y++)
        for (int x = 0; x < 8 * count; x++)
            centred[y][x] = (int16_t)(levels[y][x] - (1 << (shift->to->frame.precision - 1)));
    shift->kernels->dct.fdct_wide(blocks, (const int16_t *)centred, SPAN_SAMPLES,
                                  component->new_steps.steps, count);
}

/* The second pass, for a row of the new MCUs. Blocks that the shift leaves empty are grey. */
static void finish_row(void *context, int mcu_row, int worker)
{
    (void)worker;
    const Shift *shift = context;
    const Frame *frame = &shift->to->frame;
    for (int c = 0; c < frame->component_count; c++) {
        const ComponentShift *component = &shift->of[c];
        BlockArea area = sampled_blocks(frame, c, whole_row(frame, mcu_row));
        for (int row = area.top; row < area.bottom; row++) {
            int vacated = row < component->blocks_down ? area.right : component->blocks_right;
            if (!component->leaves_grid)
                memset(unit_in(shift->to, c, 0, row), 0,
                       (size_t)vacated * BLOCK_SIZE * sizeof(int16_t));
            for (int left = 0; component->leaves_grid && left < area.right; left += SPAN_BLOCKS)
                code_again(shift, c, left, row, min_int(SPAN_BLOCKS, area.right - left));
        }
    }
}

static bool plan_component(Shift *shift, const Rearrangement *plan, int c, Scratch *memory)
{
    ComponentShift *component = &shift->of[c];
    Frame old = plan->source;
    old.width -= plan->shift_x;
    old.height -= plan->shift_y;
    int h = old.components[c].h, v = old.components[c].v;
    *component = (ComponentShift){leaves_grid(plan, c),
                                  plan->shift_x * h / (8 * old.max_h),
                                  plan->shift_y * v / (8 * old.max_v),
                                  filter_for(plan->shift_x, h, old.max_h),
                                  filter_for(plan->shift_y, v, old.max_v),
                                  component_width(&old, c),
                                  component_height(&old, c),
                                  .stride = (ptrdiff_t)round_up(component_width(&old, c), 8)
                                            << shift->is_wide,
                                  .old_steps = &picture_frame(shift->from->picture, 0)->quant[c]};
    if (!component->leaves_grid)
        return true;
    component->new_steps = *component->old_steps;
    jfif_halve_steps(&component->new_steps);
    set_reciprocals(&component->reciprocals, component->new_steps.steps);
    for (int k = 0; k < BLOCK_SIZE; k++)
        component->idct_steps[zigzag_to_idct_index(k)] = component->old_steps->steps[k];
    component->samples = jfif_scratch_reserve(memory, (size_t)round_up(component->height, 8),
                                              (size_t)component->stride);
    return component->samples;
}

bool jfif_shift_picture(ShiftedPicture *shifted, const Rearrangement *plan,
                        const PictureBlocks *blocks, Coefficients *spares,
                        const JfifThreads *threads, const Kernels *kernels)
{
    const Frame *frame = &plan->source;
    Shift shift = {.from = blocks,
                   .spares = spares,
                   .to = &shifted->blocks.coefficients,
                   .kernels = kernels,
                   .is_wide = frame->precision > 8};
    shifted->blocks.form = BLOCKS_AS_COEFFICIENTS;
    bool has_room = reserve_whole_frame(&shifted->blocks.coefficients, frame);
    for (int c = 0; has_room && c < frame->component_count; c++)
        has_room = plan_component(&shift, plan, c, &shifted->samples[c]);
    if (!has_room)
        return false;
    jfif_parallel_for(threads, mcus_down(&blocks->picture->outline), take_row, &shift);
    jfif_parallel_for(threads, mcus_down(frame), finish_row, &shift);
    return true;
}

void jfif_shifted_picture_free(ShiftedPicture *shifted)
{
    jfif_picture_blocks_free(&shifted->blocks);
    for (int c = 0; c < MAX_COMPONENTS; c++)
        jfif_scratch_free(&shifted->samples[c]);
}

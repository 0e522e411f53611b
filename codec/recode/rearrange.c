/* SPDX-License-Identifier: MIT */
#include "recode/rearrange.h"

#include "base/assert.h"

#include <limits.h>

static void swap(int *a, int *b)
{
    int first = *a;
    *a = *b;
    *b = first;
}

static void swap_axes(Frame *frame)
{
    swap(&frame->width, &frame->height);
    swap(&frame->max_h, &frame->max_v);
    for (int c = 0; c < frame->component_count; c++)
        swap(&frame->components[c].h, &frame->components[c].v);
}

static void plan_blocks(BlockTurn *blocks, JfifTurn turn, int precision)
{
    blocks->swaps = turn.swaps;
    for (int k = 0; k < BLOCK_SIZE; k++) {
        int u = zigzag_to_row_order[k] % 8, v = zigzag_to_row_order[k] / 8;
        blocks->negations[k] = (int16_t) - ((u & turn.mirrors_x) ^ (v & turn.mirrors_y));
    }
    set_block_range(&blocks->range, min_int(precision, 12));
}

/* One axis of the turned picture, in pixels. */
typedef struct {
    bool mirrors;
    int trim;  /* Pixels that are trimmed before the crop is counted. */
    int start; /* Of the new picture. */
    int shift;
    int first_edge; /* In MCUs of the source: where the new picture starts. */
} AxisPlan;

static AxisPlan plan_axis(int size, int mcu, bool mirrors, int crop,
                          const JfifRecoderSettings *settings)
{
    bool trims = settings->edges == JFIF_EDGES_TRIM;
    AxisPlan axis = {.mirrors = mirrors && (size >= mcu || !trims)};
    int partial = axis.mirrors ? size % mcu : 0; /* A mirror brings the partial MCU to the front. */
    axis.trim = trims ? partial : 0;
    axis.start = axis.trim + min_int(crop, size - axis.trim);
    if (!settings->crops_exactly)
        axis.start = axis.start < partial ? 0 : axis.start - (axis.start - partial) % mcu;
    int edge = axis.mirrors ? size - axis.start : axis.start;
    axis.first_edge = div_ceil(edge, mcu);
    axis.shift = axis.first_edge * mcu - edge;
    return axis;
}

static JfifStatus check_strictly(const Rearrangement *plan, const Frame *old, int fields,
                                 JfifMessage *message)
{
    for (int c = 0; c < plan->source.component_count; c++)
        if (leaves_grid(plan, c))
            return jfif_fail(
                message, JFIF_BAD_SETTINGS,
                "with edges=strict, a %dx%d picture with MCUs of %dx%d cannot be turned "
                "that way without a loss",
                old->width, old->height * fields, 8 * plan->source.max_h,
                8 * plan->source.max_v * fields);
    return JFIF_OK;
}

JfifStatus jfif_plan_rearrangement(Rearrangement *plan, Frame *frame, const Frame *old,
                                   const JfifRecoderSettings *settings, int fields,
                                   JfifMessage *message)
{
    JfifTurn turn = settings->turn;
    JfifCrop crop = settings->crop;
    Frame unturned = *frame;
    if (turn.swaps)
        swap_axes(frame);
    AxisPlan x = plan_axis(frame->width, 8 * frame->max_h, turn.mirrors_x, crop.left, settings),
             y = plan_axis(frame->height, 8 * frame->max_v, turn.mirrors_y, crop.top / fields,
                           settings);
    JfifStatus status =
        jfif_check_crop(crop, frame->width - x.trim, (frame->height - y.trim) * fields, message);
    if (status != JFIF_OK)
        return status;

    frame->width -= x.start + crop.right;
    frame->height -= y.start + crop.bottom / fields;
    turn = (JfifTurn){turn.swaps, x.mirrors, y.mirrors};
    *plan = (Rearrangement){turn,
                            jfif_is_a_turn(turn) || jfif_is_a_crop(crop),
                            x.start,
                            y.start * fields,
                            turn.swaps ? y.shift : x.shift,
                            turn.swaps ? x.shift : y.shift};
    unturned.width += plan->shift_x;
    unturned.height += plan->shift_y;
    plan->source = is_shifted(plan) ? unturned : *old;
    for (int c = 0; c < frame->component_count; c++) {
        plan->firsts[c].x = x.first_edge * frame->components[c].h - x.mirrors;
        plan->firsts[c].y = y.first_edge * frame->components[c].v - y.mirrors;
    }
    plan_blocks(&plan->block_turn, turn, frame->precision);
    return settings->edges == JFIF_EDGES_STRICT ? check_strictly(plan, old, fields, message)
                                                : JFIF_OK;
}

void jfif_turn_table(QuantTable *table, const Rearrangement *plan)
{
    const QuantTable old = *table;
    for (int k = 0; plan->turn.swaps && k < BLOCK_SIZE; k++)
        table->steps[k] = old.steps[swapped_zigzag(k)];
}

typedef struct {
    int x, y;
} BlockPosition;

static BlockPosition old_position(const Rearrangement *plan, int c, int column, int row)
{
    int x = plan->firsts[c].x + (plan->turn.mirrors_x ? -column : column),
        y = plan->firsts[c].y + (plan->turn.mirrors_y ? -row : row);
    return plan->turn.swaps ? (BlockPosition){y, x} : (BlockPosition){x, y};
}

Rectangle jfif_old_mcus(const Rearrangement *plan, const Frame *planned, McuSpan span)
{
    const Frame *old = &plan->source;
    Rectangle mcus = {INT_MAX, INT_MAX, 0, 0};
    for (int c = 0; c < planned->component_count; c++) {
        BlockArea area = sampled_blocks(planned, c, span);
        const BlockPosition corners[2] = {old_position(plan, c, area.left, area.top),
                                          old_position(plan, c, area.right - 1, area.bottom - 1)};
        for (int i = 0; i < 2; i++) {
            int x = corners[i].x / old->components[c].h, y = corners[i].y / old->components[c].v;
            mcus = (Rectangle){min_int(mcus.left, x), min_int(mcus.top, y),
                               max_int(mcus.right, x + 1), max_int(mcus.bottom, y + 1)};
        }
    }
    ASSERT(mcus.left >= 0 && mcus.top >= 0 && mcus.right <= mcus_across(old) &&
           mcus.bottom <= mcus_down(old));
    ASSERT((mcus.right - mcus.left) * (mcus.bottom - mcus.top) <= span.count + 1);
    return mcus;
}

void jfif_rearrange_row(const Rearrangement *plan, const Coefficients *from, const Coefficients *to,
                        int c, BlockArea area, int row, const Kernels *kernels)
{
    BlockPosition first = old_position(plan, c, area.left, row);
    ptrdiff_t stride =
        (plan->turn.swaps ? from->strides[c] : BLOCK_SIZE) * (plan->turn.mirrors_x ? -1 : 1);
    kernels->blocks.turn_blocks(unit_in(to, c, area.left, row), unit_in(from, c, first.x, first.y),
                                stride, &plan->block_turn, area.right - area.left);
}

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

JfifStatus jfif_plan_rearrangement(Rearrangement *plan, Frame *frame, JfifTurn turn, JfifCrop crop,
                                   int fields, JfifMessage *message)
{
    if (turn.swaps)
        swap_axes(frame);
    int mcu_width = 8 * frame->max_h, mcu_height = 8 * frame->max_v;
    int columns = frame->width / mcu_width, rows = frame->height / mcu_height;
    turn.mirrors_x &= columns > 0;
    turn.mirrors_y &= rows > 0;
    int width = turn.mirrors_x ? columns * mcu_width : frame->width,
        height = turn.mirrors_y ? rows * mcu_height : frame->height;
    JfifStatus status = jfif_check_crop(crop, width, height * fields, message);
    if (status != JFIF_OK)
        return status;

    int left = crop.left / mcu_width, top = crop.top / fields / mcu_height;
    frame->width = width - crop.right - left * mcu_width;
    frame->height = height - crop.bottom / fields - top * mcu_height;
    *plan = (Rearrangement){turn, jfif_is_a_turn(turn) || jfif_is_a_crop(crop)};
    for (int c = 0; c < frame->component_count; c++) {
        int h = frame->components[c].h, v = frame->components[c].v;
        plan->firsts[c].x = turn.mirrors_x ? (columns - left) * h - 1 : left * h;
        plan->firsts[c].y = turn.mirrors_y ? (rows - top) * v - 1 : top * v;
    }
    plan_blocks(&plan->block_turn, turn, frame->precision);
    return JFIF_OK;
}

void jfif_turn_table(QuantTable *table, const Rearrangement *plan)
{
    const QuantTable old = *table;
    for (int k = 0; plan->turn.swaps && k < BLOCK_SIZE; k++)
        table->steps[k] = old.steps[swapped_zigzag(k)];
}

typedef struct {
    int x, y;
} BlockPlace;

static BlockPlace old_place(const Rearrangement *plan, int c, int column, int row)
{
    int x = plan->firsts[c].x + (plan->turn.mirrors_x ? -column : column),
        y = plan->firsts[c].y + (plan->turn.mirrors_y ? -row : row);
    return plan->turn.swaps ? (BlockPlace){y, x} : (BlockPlace){x, y};
}

Rectangle jfif_old_mcus(const Rearrangement *plan, const Frame *old, const Frame *planned,
                        McuSpan span)
{
    Rectangle mcus = {INT_MAX, INT_MAX, 0, 0};
    for (int c = 0; c < planned->component_count; c++) {
        BlockArea area = sampled_blocks(planned, c, span);
        const BlockPlace corners[2] = {old_place(plan, c, area.left, area.top),
                                       old_place(plan, c, area.right - 1, area.bottom - 1)};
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
    BlockPlace first = old_place(plan, c, area.left, row);
    ptrdiff_t stride =
        (plan->turn.swaps ? from->strides[c] : BLOCK_SIZE) * (plan->turn.mirrors_x ? -1 : 1);
    kernels->turn_blocks(unit_in(to, c, area.left, row), unit_in(from, c, first.x, first.y), stride,
                         &plan->block_turn, area.right - area.left);
}

#include "recode/rearrange.h"

#include "base/assert.h"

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

static const int16_t *old_block(const Rearrangement *plan, const Coefficients *from, int c,
                                int column, int row)
{
    int x = plan->firsts[c].x + (plan->turn.mirrors_x ? -column : column),
        y = plan->firsts[c].y + (plan->turn.mirrors_y ? -row : row);
    if (plan->turn.swaps)
        swap(&x, &y);
    ASSERT(x >= 0 && x < from->columns * from->frame.components[c].h && y >= 0 &&
           y < from->rows * from->frame.components[c].v);
    return unit_in(from, c, x, y);
}

void jfif_rearrange_row(const Rearrangement *plan, const Coefficients *from, const Coefficients *to,
                        int c, BlockArea area, int row, const Kernels *kernels)
{
    const int16_t *first = old_block(plan, from, c, area.left, row);
    ptrdiff_t stride =
        (plan->turn.swaps ? from->strides[c] : BLOCK_SIZE) * (plan->turn.mirrors_x ? -1 : 1);
    int count = area.right - area.left;
    ASSERT(count > 0 &&
           old_block(plan, from, c, area.right - 1, row) == first + (count - 1) * stride);
    kernels->turn_blocks(unit_in(to, c, area.left, row), first, stride, &plan->block_turn, count);
}

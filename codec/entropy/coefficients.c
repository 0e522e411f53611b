/* SPDX-License-Identifier: MIT */
#include "entropy/coefficients.h"

#include "base/assert.h"

_Static_assert(MAX_SLOTS >= MAX_COMPONENTS * 4 * 4, "a run must hold the largest MCU");

static size_t values_in_rows(const Coefficients *coefficients, int c, int mcu_rows)
{
    return (size_t)coefficients->strides[c] *
           (size_t)(mcu_rows * coefficients->frame.components[c].v);
}

bool jfif_coefficients_reserve(Coefficients *coefficients, const Frame *frame, int columns,
                               int rows)
{
    size_t starts[MAX_COMPONENTS], total = 0;
    coefficients->frame = *frame;
    coefficients->left = coefficients->top = 0;
    coefficients->columns = columns;
    coefficients->rows = rows;
    for (int c = 0; c < frame->component_count; c++) {
        coefficients->strides[c] = (ptrdiff_t)columns * frame->components[c].h * unit_size(frame);
        starts[c] = total;
        /* Where size_t has 32 bits, the largest frames do not fit in it. */
        if ((uint64_t)coefficients->strides[c] * (uint64_t)(rows * frame->components[c].v) >
            SIZE_MAX - total)
            return false;
        total += values_in_rows(coefficients, c, rows);
    }
    int16_t *data = jfif_scratch_reserve(&coefficients->memory, total, sizeof *data);
    for (int c = 0; data && c < frame->component_count; c++)
        coefficients->planes[c] = data + starts[c];
    return data;
}

void jfif_coefficients_free(Coefficients *coefficients)
{
    jfif_scratch_free(&coefficients->memory);
}

void jfif_coefficients_clear(const Coefficients *coefficients, int first, int count)
{
    ASSERT(first >= coefficients->top && first + count <= coefficients->top + coefficients->rows);
    for (int c = 0; c < coefficients->frame.component_count; c++)
        memset(coefficients->planes[c] + values_in_rows(coefficients, c, first - coefficients->top),
               0, values_in_rows(coefficients, c, count) * sizeof(int16_t));
}

void jfif_coefficients_copy(const Coefficients *to, const Coefficients *from)
{
    int first = max_int(to->top, from->top);
    int count = min_int(to->top + to->rows, from->top + from->rows) - first;
    for (int c = 0; count > 0 && c < to->frame.component_count; c++) {
        ASSERT(to->strides[c] == from->strides[c] &&
               to->frame.components[c].v == from->frame.components[c].v);
        memcpy(to->planes[c] + values_in_rows(to, c, first - to->top),
               from->planes[c] + values_in_rows(from, c, first - from->top),
               values_in_rows(to, c, count) * sizeof(int16_t));
    }
}

bool jfif_coefficients_are_clear(const Coefficients *coefficients)
{
    bool clear = true;
    for (int c = 0; c < coefficients->frame.component_count; c++)
        clear &= is_all_zero(coefficients->planes[c],
                             values_in_rows(coefficients, c, coefficients->rows) * sizeof(int16_t));
    return clear;
}

void jfif_aim_run(McuRun *run, const Coefficients *coefficients, const Scan *scan, int column,
                  int row)
{
    const Frame *frame = &coefficients->frame;
    ptrdiff_t size = unit_size(frame);
    int slot = 0;
    for (int part = 0; part < scan->part_count; part++) {
        int c = scan->parts[part].component;
        int h = part_sampling(frame, scan, part).h, v = part_sampling(frame, scan, part).v;
        for (int y = 0; y < v; y++) {
            for (int x = 0; x < h; x++, slot++) {
                run->slots[slot].unit = unit_in(coefficients, c, column * h + x, row * v + y);
                run->slots[slot].step = h * size;
                run->slots[slot].part = part;
                run->slots[slot].table_class = scan->parts[part].dc_table;
            }
        }
    }
    run->slot_count = slot;
}

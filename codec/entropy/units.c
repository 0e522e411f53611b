#include "entropy/units.h"

_Static_assert(MAX_SLOTS >= MAX_COMPONENTS * 4 * 4, "a run must hold the largest MCU");

bool jfif_units_reserve(Units *units, Scratch *memory, const Frame *frame, int columns, int rows)
{
    size_t starts[MAX_COMPONENTS], total = 0;
    *units = (Units){0};
    for (int c = 0; c < frame->component_count; c++) {
        units->strides[c] = (ptrdiff_t)columns * frame->components[c].h * unit_size(frame);
        starts[c] = total;
        total += (size_t)(units->strides[c] * rows * frame->components[c].v);
    }
    int16_t *data = jfif_scratch_reserve(memory, total, sizeof *data);
    for (int c = 0; data && c < frame->component_count; c++)
        units->planes[c] = data + starts[c];
    return data;
}

static size_t bytes_in_rows(const Units *units, const Frame *frame, int c, int rows)
{
    return (size_t)(units->strides[c] * rows * frame->components[c].v) * sizeof(int16_t);
}

void jfif_units_clear(const Units *units, const Frame *frame, int rows)
{
    for (int c = 0; c < frame->component_count; c++)
        memset(units->planes[c], 0, bytes_in_rows(units, frame, c, rows));
}

bool jfif_units_are_clear(const Units *units, const Frame *frame, int rows)
{
    bool clear = true;
    for (int c = 0; c < frame->component_count; c++)
        clear &= is_all_zero(units->planes[c], bytes_in_rows(units, frame, c, rows));
    return clear;
}

void jfif_aim_run(McuRun *run, const Units *units, const Frame *frame, const Scan *scan, int column,
                  int row)
{
    ptrdiff_t size = unit_size(frame);
    int slot = 0;
    for (int part = 0; part < scan->part_count; part++) {
        int c = scan->parts[part].component;
        int h = scan->part_count > 1 ? frame->components[c].h : 1;
        int v = scan->part_count > 1 ? frame->components[c].v : 1;
        for (int y = 0; y < v; y++) {
            for (int x = 0; x < h; x++, slot++) {
                run->slots[slot].unit =
                    unit_row(units, frame, c, row * v + y) + (column * h + x) * size;
                run->slots[slot].step = h * size;
                run->slots[slot].part = part;
                run->slots[slot].table_class = scan->parts[part].dc_table;
            }
        }
    }
    run->slot_count = slot;
}

#include "decode/damage_map.h"

void jfif_damage_reset(DamageMap *map, int width, int height, int row_step)
{
    *map = (DamageMap){.width = width,
                       .height = height,
                       .row_step = row_step,
                       .padding_bit = UINT64_MAX,
                       .cells = map->cells};
}

static size_t cells_size(const DamageMap *map)
{
    return (size_t)div_ceil(map->height, map->row_step) * cell_row_size(map);
}

static bool open_cells(DamageMap *map)
{
    map->has_lost_cells =
        map->has_lost_cells || jfif_scratch_zeroed(&map->cells, cells_size(map), 1);
    map->out_of_memory |= !map->has_lost_cells;
    return map->has_lost_cells;
}

/* Keeps the first in the picture, in whatever order they are heard of. */
static void note_surplus(void *context, const Scan *scan, int64_t first_mcu, uint64_t bit)
{
    (void)first_mcu;
    DamageMap *map = context;
    map->surplus_count++;
    if (!map->surplus_scan || bit < map->surplus_bit) {
        map->surplus_scan = scan;
        map->surplus_bit = bit;
    }
}

static void note_end(void *context, uint64_t bit)
{
    DamageMap *map = context;
    map->end_bit = bit > map->end_bit ? bit : map->end_bit;
}

static void note_padding(void *context, uint64_t bit)
{
    DamageMap *map = context;
    map->padding_bit = bit < map->padding_bit ? bit : map->padding_bit;
}

void jfif_damage_add(DamageMap *map, const DamageMap *other)
{
    map->fault = map->fault ? map->fault : other->fault;
    map->out_of_memory |= other->out_of_memory;
    int surplus_count = map->surplus_count + other->surplus_count;
    if (other->surplus_scan)
        note_surplus(map, other->surplus_scan, 0, other->surplus_bit);
    map->surplus_count = surplus_count;
    note_end(map, other->end_bit);
    note_padding(map, other->padding_bit);
    if (other->has_lost_cells && open_cells(map))
        for (size_t i = 0, size = cells_size(map); i < size; i++)
            cell_row(map, 0)[i] |= cell_row(other, 0)[i];
}

static void set_bits(uint8_t *bytes, int first, int end)
{
    for (int count; first < end; first += count) {
        count = min_int(8 - first % 8, end - first);
        bytes[first / 8] |= (uint8_t)(((1 << count) - 1) << first % 8);
    }
}

void jfif_damage_mark(DamageMap *map, Fault fault, Rectangle area)
{
    map->fault = map->fault ? map->fault : fault;
    if (is_empty(area) || !open_cells(map))
        return;
    for (int y = area.top - area.top % map->row_step; y < area.bottom; y += map->row_step)
        set_bits(cell_row(map, y), area.left / CELL_WIDTH, div_ceil(area.right, CELL_WIDTH));
}

/* The output pixel at which an MCU starts. Frames and output differ in size by a power of two. */
static int to_output(int64_t mcu, int mcu_samples, int samples, int frame_size, int output_size,
                     bool round_up)
{
    int64_t pixel = mcu * mcu_samples, divisor = samples;
    for (int size = frame_size; size > output_size; size = div_ceil(size, 2))
        divisor *= 2;
    for (int size = output_size; size > frame_size; size = div_ceil(size, 2))
        pixel *= 2;
    pixel = (pixel + (round_up ? divisor - 1 : 0)) / divisor;
    return pixel < output_size ? (int)pixel : output_size;
}

static void mark_mcus(DamageMap *map, const Loss *loss, Rectangle mcus)
{
    const Frame *frame = loss->frame;
    Component per_mcu =
        loss->scan->part_count > 1 ? (Component){.h = 1, .v = 1} : frame->components[0];
    int across = unit_side(frame) * frame->max_h, down = unit_side(frame) * frame->max_v;
    if (!is_empty(mcus))
        jfif_damage_mark(
            map, loss->fault,
            (Rectangle){to_output(mcus.left, across, per_mcu.h, frame->width, map->width, false),
                        to_output(mcus.top, down, per_mcu.v, frame->height, map->height, false),
                        to_output(mcus.right, across, per_mcu.h, frame->width, map->width, true),
                        to_output(mcus.bottom, down, per_mcu.v, frame->height, map->height, true)});
}

/* Only the first pass of the first component is worth concealing: where that arrived, what is
 * there beats an older picture. */
static void lose_mcus(void *map, const Loss *loss)
{
    bool has_first_component = false;
    for (int p = 0; p < loss->scan->part_count; p++)
        has_first_component |= loss->scan->parts[p].component == 0;
    jfif_damage_mark(map, loss->fault, (Rectangle){0});
    if (!has_first_component || !is_first_pass(loss->frame, loss->scan) ||
        loss->frame->differential)
        return;

    int columns = scan_columns(loss->frame, loss->scan);
    int left = (int)(loss->first % columns), top = (int)(loss->first / columns);
    int right = (int)(loss->end % columns), bottom = (int)(loss->end / columns);
    mark_mcus(map, loss, (Rectangle){left, top, top == bottom ? right : columns, top + 1});
    mark_mcus(map, loss, (Rectangle){0, top + 1, columns, bottom});
    if (top < bottom)
        mark_mcus(map, loss, (Rectangle){0, bottom, right, bottom + 1});
}

LossListener jfif_damage_listener(DamageMap *map)
{
    return (LossListener){lose_mcus, map, note_surplus, note_end, note_padding};
}

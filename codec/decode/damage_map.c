/* SPDX-License-Identifier: MIT */
#include "decode/damage_map.h"

void jfif_damage_reset(DamageMap *map, const Frame *frame)
{
    *map = (DamageMap){*frame, .padding_bit = UINT64_MAX, .is_lost = map->is_lost};
}

/* NULL if memory runs out. */
static uint8_t *lost_flags(DamageMap *map)
{
    map->has_lost_mcus =
        map->has_lost_mcus || jfif_scratch_zeroed(&map->is_lost, (size_t)mcus_down(&map->frame),
                                                  (size_t)mcus_across(&map->frame));
    map->out_of_memory |= !map->has_lost_mcus;
    return map->has_lost_mcus ? map->is_lost.data : NULL;
}

/* Keeps the earliest surplus in the picture, in whatever order they are reported. */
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
    note_fault(map, other->fault);
    map->out_of_memory |= other->out_of_memory;
    int surplus_count = map->surplus_count + other->surplus_count;
    if (other->surplus_scan)
        note_surplus(map, other->surplus_scan, 0, other->surplus_bit);
    map->surplus_count = surplus_count;
    note_end(map, other->end_bit);
    note_padding(map, other->padding_bit);
    uint8_t *flags = other->has_lost_mcus ? lost_flags(map) : NULL;
    const uint8_t *others = other->is_lost.data;
    size_t count = (size_t)mcus_down(&map->frame) * (size_t)mcus_across(&map->frame);
    for (size_t i = 0; flags && i < count; i++)
        flags[i] |= others[i];
}

void jfif_damage_mark(DamageMap *map, Rectangle area)
{
    const Frame *frame = &map->frame;
    uint8_t *flags = is_empty(area) ? NULL : lost_flags(map);
    int width = unit_side(frame) * frame->max_h, height = unit_side(frame) * frame->max_v;
    int left = area.left / width, right = div_ceil(area.right, width);
    for (ptrdiff_t row = area.top / height; flags && row < div_ceil(area.bottom, height); row++)
        memset(flags + row * mcus_across(frame) + left, 1, (size_t)(right - left));
}

/* The pixel of the level at which an MCU of a frame starts. The two differ in size by a power of
 * two. */
static int to_level(int64_t mcu, int mcu_samples, int samples, int frame_size, int level_size,
                    bool round_up)
{
    int64_t pixel = mcu * mcu_samples, divisor = samples;
    for (int size = frame_size; size > level_size; size = div_ceil(size, 2))
        divisor *= 2;
    for (int size = level_size; size > frame_size; size = div_ceil(size, 2))
        pixel *= 2;
    pixel = (pixel + (round_up ? divisor - 1 : 0)) / divisor;
    return pixel < level_size ? (int)pixel : level_size;
}

static void mark_mcus(DamageMap *map, const Loss *loss, Rectangle mcus)
{
    const Frame *frame = loss->frame;
    Component per_mcu =
        loss->scan->part_count > 1 ? (Component){.h = 1, .v = 1} : frame->components[0];
    int across = unit_side(frame) * frame->max_h, down = unit_side(frame) * frame->max_v;
    if (!is_empty(mcus))
        jfif_damage_mark(
            map,
            (Rectangle){
                to_level(mcus.left, across, per_mcu.h, frame->width, map->frame.width, false),
                to_level(mcus.top, down, per_mcu.v, frame->height, map->frame.height, false),
                to_level(mcus.right, across, per_mcu.h, frame->width, map->frame.width, true),
                to_level(mcus.bottom, down, per_mcu.v, frame->height, map->frame.height, true)});
}

/* Only a loss in the first component's first pass is concealed. Where that pass arrived, even a
 * coarse picture is better than an old one. */
static void lose_mcus(void *map, const Loss *loss)
{
    bool has_first_component = false;
    for (int p = 0; p < loss->scan->part_count; p++)
        has_first_component |= loss->scan->parts[p].component == 0;
    note_fault(map, loss->fault);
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

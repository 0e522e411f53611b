#include "decode/scan_damage.h"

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

static void mark_mcus(const ScanDamage *damage, Fault fault, Rectangle mcus)
{
    const Frame *frame = damage->frame;
    DamageMap *map = damage->map;
    Component per_mcu =
        damage->scan->part_count > 1 ? (Component){.h = 1, .v = 1} : frame->components[0];
    int across = unit_side(frame) * frame->max_h, down = unit_side(frame) * frame->max_v;
    if (mcus.left < mcus.right && mcus.top < mcus.bottom)
        jfif_damage_mark(
            map, fault,
            (Rectangle){to_output(mcus.left, across, per_mcu.h, frame->width, map->width, false),
                        to_output(mcus.top, down, per_mcu.v, frame->height, map->height, false),
                        to_output(mcus.right, across, per_mcu.h, frame->width, map->width, true),
                        to_output(mcus.bottom, down, per_mcu.v, frame->height, map->height, true)});
}

/* Only the first pass of the first component is worth concealing: where that arrived, what is
 * there beats an older picture. */
static void lose_mcus(void *context, Fault fault, int64_t first, int64_t end)
{
    const ScanDamage *damage = context;
    bool has_first_component = false;
    for (int p = 0; p < damage->scan->part_count; p++)
        has_first_component |= damage->scan->parts[p].component == 0;
    jfif_damage_mark(damage->map, fault, (Rectangle){0});
    if (!has_first_component || !is_first_pass(damage->frame, damage->scan) ||
        damage->frame->differential)
        return;

    int columns = scan_columns(damage->frame, damage->scan);
    int left = (int)(first % columns), top = (int)(first / columns);
    int right = (int)(end % columns), bottom = (int)(end / columns);
    mark_mcus(damage, fault, (Rectangle){left, top, top == bottom ? right : columns, top + 1});
    mark_mcus(damage, fault, (Rectangle){0, top + 1, columns, bottom});
    if (top < bottom)
        mark_mcus(damage, fault, (Rectangle){0, bottom, right, bottom + 1});
}

LossListener jfif_damage_listener(ScanDamage *damage)
{
    return (LossListener){lose_mcus, damage};
}

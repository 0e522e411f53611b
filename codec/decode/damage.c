#include "decode/damage.h"

enum { CELL_WIDTH = 8 };

void jfif_damage_reset(DamageMap *map, const Raster *output)
{
    *map = (DamageMap){.width = output->channels[0].x.size,
                       .height = output->channels[0].y.size,
                       .row_step = output->channels[output->channel_count - 1].y.pixels,
                       .cells = map->cells};
}

static size_t bytes_per_row(const DamageMap *map)
{
    return (size_t)div_ceil(map->width, 8 * CELL_WIDTH);
}

static uint8_t *cell_row(const DamageMap *map, int y)
{
    return (uint8_t *)map->cells.data + (size_t)(y / map->row_step) * bytes_per_row(map);
}

void jfif_damage_mark(DamageMap *map, Fault fault, Rectangle area)
{
    map->fault = map->fault ? map->fault : fault;
    if (area.left >= area.right || area.top >= area.bottom)
        return;
    if (!map->has_lost_cells &&
        !jfif_scratch_zeroed(&map->cells, (size_t)div_ceil(map->height, map->row_step),
                             bytes_per_row(map))) {
        map->out_of_memory = true;
        return;
    }
    map->has_lost_cells = true;
    for (int y = area.top - area.top % map->row_step; y < area.bottom; y += map->row_step) {
        uint8_t *row = cell_row(map, y);
        for (int cell = area.left / CELL_WIDTH; cell < div_ceil(area.right, CELL_WIDTH); cell++)
            row[cell / 8] |= (uint8_t)(1 << cell % 8);
    }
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

static int skip_cells(const uint8_t *row, int x, int width, bool lost)
{
    while (x < width && (row[x / CELL_WIDTH / 8] >> x / CELL_WIDTH % 8 & 1) == lost)
        x += CELL_WIDTH;
    return min_int(x, width);
}

void jfif_convert_masked(Conversion *conversion, const DamageMap *mask, int top, int bottom,
                         unsigned skip)
{
    int width = conversion->to.channels[0].x.size;
    if (!mask) {
        jfif_convert(conversion, (Rectangle){0, top, width, bottom}, skip);
        return;
    }
    for (int y = top; y < bottom; y += mask->row_step) {
        const uint8_t *row = cell_row(mask, y);
        for (int left = skip_cells(row, 0, width, false); left < width;) {
            int right = skip_cells(row, left, width, true);
            jfif_convert(conversion,
                         (Rectangle){left, y, right, min_int(y + mask->row_step, bottom)}, 0);
            left = skip_cells(row, right, width, false);
        }
    }
}

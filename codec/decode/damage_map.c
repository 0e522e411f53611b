#include "decode/damage_map.h"

void jfif_damage_reset(DamageMap *map, const Raster *output, int height)
{
    *map = (DamageMap){.width = output->channels[0].x.size,
                       .height = height,
                       .row_step = output->channels[output->channel_count - 1].y.pixels,
                       .cells = map->cells};
}

void jfif_damage_mark(DamageMap *map, Fault fault, Rectangle area)
{
    map->fault = map->fault ? map->fault : fault;
    if (area.left >= area.right || area.top >= area.bottom)
        return;
    if (!map->has_lost_cells &&
        !jfif_scratch_zeroed(&map->cells, (size_t)div_ceil(map->height, map->row_step),
                             cell_row_size(map))) {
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

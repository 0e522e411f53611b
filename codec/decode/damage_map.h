/* Which parts of the output are lost, and why. */
#pragma once

#include "entropy/read/intervals.h"
#include "pixel/raster.h"

enum { CELL_WIDTH = 8 };

/* A cell is CELL_WIDTH output pixels across and one of the converter's row steps down. */
typedef struct {
    Fault fault; /* The first one. */
    bool has_lost_cells, out_of_memory;
    const Scan *surplus_scan; /* One that has data left over from this bit on, if any. */
    uint64_t surplus_bit;
    int surplus_count;    /* Of intervals. */
    uint64_t end_bit;     /* The farthest at which a Huffman scan has ended well. */
    uint64_t padding_bit; /* About where the first unused byte of a scan is, or UINT64_MAX. */
    int width, height, row_step;
    Scratch cells; /* A bit for each. Untouched until one is lost. */
} DamageMap;

void jfif_damage_reset(DamageMap *map, int width, int height, int row_step);
void jfif_damage_mark(DamageMap *map, Fault fault, Rectangle area);

/* Marks all that another map of the same output has. */
void jfif_damage_add(DamageMap *map, const DamageMap *other);

/* Marks the cells of the MCUs that scans lose. */
LossListener jfif_damage_listener(DamageMap *map);

static inline size_t cell_row_size(const DamageMap *map)
{
    return (size_t)div_ceil(map->width, 8 * CELL_WIDTH);
}

static inline uint8_t *cell_row(const DamageMap *map, int y)
{
    return (uint8_t *)map->cells.data + (size_t)(y / map->row_step) * cell_row_size(map);
}

static inline bool is_cell_lost(const uint8_t *row, int x)
{
    return row[x / CELL_WIDTH / 8] >> x / CELL_WIDTH % 8 & 1;
}

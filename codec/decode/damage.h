/* Which parts of the output are lost, and why. */
#pragma once

#include "entropy/intervals.h"
#include "pixel/converter.h"

/* A cell is 8 output pixels across and one of the converter's row steps down. */
typedef struct {
    Fault fault; /* The first one. */
    bool has_lost_cells, out_of_memory;
    int width, height, row_step;
    Scratch cells; /* A bit for each. Untouched until one is lost. */
} DamageMap;

/* Turns a scan's losses into cells. */
typedef struct {
    DamageMap *map;
    const Frame *frame;
    const Scan *scan;
} ScanDamage;

void jfif_damage_reset(DamageMap *map, const Raster *output);
void jfif_damage_mark(DamageMap *map, Fault fault, Rectangle area);

/* `damage` must outlive the listener. */
LossListener jfif_damage_listener(ScanDamage *damage);

/* Converts the rows from `top` up to `bottom`: only their lost cells, if there is a mask. */
void jfif_convert_masked(Conversion *conversion, const DamageMap *mask, int top, int bottom,
                         unsigned skip);

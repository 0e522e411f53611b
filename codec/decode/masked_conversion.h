/* Writes to the output only where a mask has lost cells, or with no mask everywhere. */
#pragma once

#include "decode/damage_map.h"
#include "pixel/converter.h"

/* The rows from `top` up to `bottom`. `skip` is as for jfif_convert(). */
void jfif_convert_masked(Conversion *conversion, const DamageMap *mask, int top, int bottom,
                         unsigned skip);

/* False if memory runs out or the threads are stopped. */
bool jfif_convert_whole(const Raster *from, const Raster *to, const DamageMap *mask,
                        Scratch *memory, const Kernels *kernels, const JfifThreads *threads);

/* Fills what is lost, by converting another picture to the output only where a mask has lost cells.
 * With no mask, the whole output is written. */
#pragma once

#include "decode/mend/damage_map.h"
#include "pixel/converter.h"

/* The rows from `top` up to `bottom`. `skip` is as for jfif_convert(). */
void jfif_convert_masked(Converter *converter, const DamageMap *mask, int top, int bottom,
                         unsigned skip);

/* These return false if memory runs out or the threads are stopped. */
bool jfif_convert_whole(const Raster *from, const Raster *to, const DamageMap *mask,
                        Scratch *memory, const Kernels *kernels, const JfifThreads *threads);
bool jfif_conceal_with_grey(const Raster *to, const DamageMap *mask, Scratch *row_memory,
                            Scratch *memory, const Kernels *kernels, const JfifThreads *threads);

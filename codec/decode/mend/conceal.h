/* Fills what is lost, by painting another picture only where a mask has lost cells. With no mask,
 * the whole output is written. */
#pragma once

#include "decode/mend/damage_map.h"
#include "pixel/painter.h"

/* As jfif_paint_rows(). */
void jfif_paint_masked(Painter *painter, const DamageMap *mask, int top, int bottom, unsigned skip);

/* These return false if memory runs out or the threads are stopped. */
bool jfif_paint_whole(Painter *painter, const Raster *from, const View *to, const DamageMap *mask,
                      const Kernels *kernels, const JfifThreads *threads);
bool jfif_conceal_with_grey(Painter *painter, const View *to, const DamageMap *mask,
                            Scratch *row_memory, const Kernels *kernels,
                            const JfifThreads *threads);

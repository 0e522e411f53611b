/* A converter that writes through a view. Rows that are to be cropped or turned wait in a ring,
 * while it is in cache, until there are enough to fill cache lines of the output. */
#pragma once

#include "pixel/converter.h"
#include "pixel/view.h"

typedef struct {
    Converter converter; /* Its `to` is the ring, or with a plain view the output. */
    const View *view;
    int first_waiting, end_waiting;
    uint8_t *woven;
    Scratch lines, ring;
} OutputStage;

/* In rows of pixels. A power of two, or 0 for a plain view. */
int jfif_output_stage_ring_rows(const View *view);

bool jfif_output_stage_start(OutputStage *stage, const ConversionPlan *plan, const Raster *from,
                             const View *view);
void jfif_output_stage_free(OutputStage *stage);

/* Outputs rows of the view's area, which must follow any that are waiting in the ring. `skip` is as
 * for jfif_convert(). Some rows may wait until jfif_output_stage_flush(). */
void jfif_output_rows(OutputStage *stage, int top, int bottom, unsigned skip);
void jfif_output_stage_flush(OutputStage *stage);

/* For samples that are all in memory. False if memory runs out or the threads are stopped. */
bool jfif_output_whole(OutputStage *stage, const Raster *from, const View *to,
                       const Kernels *kernels, const JfifThreads *threads);

/* The driver for the common case: 8 bits, one interleaved Huffman scan. While one window of the
 * scan is turned from tokens into rows of output, the next is turned into tokens. */
#pragma once

#include "decode/reconstruct/band.h"

enum { BANDS_PER_THREAD = 4, MAX_ROW_BANDS = BANDS_PER_THREAD * JFIF_MAX_THREADS };

typedef struct {
    TokenWindow *window; /* The rendering's. */
    BatchLayout layout;
    StripPlan plan;
    Scratch band_memory[MAX_ROW_BANDS];
    int band_rows[MAX_ROW_BANDS]; /* Where each band of the window starts. */
    int band_count;
} LaneDriver;

bool jfif_lane_driver_suits(const Picture *picture);
/* Like the other drivers, returns false if memory runs out or the rendering may not go on. */
bool jfif_render_with_lanes(LaneDriver *driver, const Rendering *rendering);
void jfif_lane_driver_free(LaneDriver *driver);

/* The row driver's way to pixels: the inverse DCT or lossless prediction, then the output stages.
 * The frames of a hierarchy (T.81 annex J) are first added up in whole planes. */
#pragma once

#include "decode/row_driver.h"
#include "decode/row_writer.h"
#include "pixel/plane.h"

/* It must start out zeroed. */
typedef struct {
    RowPlan plan;
    RowWriter writer;
    struct {
        const Scan *scan;
        uint16_t *rows[2]; /* The last even row and the last odd one, to predict from. */
    } lossless[MAX_COMPONENTS];
    Scratch row_memory;
    Plane planes[MAX_COMPONENTS], spare;
} PixelSink;

/* For a picture of one frame. The result has no `take` if memory runs out. */
RowSink jfif_open_pixel_sink(PixelSink *sink, const Decoding *decoding);

/* False if memory runs out or the decoding may not go on. */
bool jfif_decode_hierarchy(PixelSink *sink, RowDriver *driver, const Decoding *decoding);

void jfif_pixel_sink_free(PixelSink *sink);

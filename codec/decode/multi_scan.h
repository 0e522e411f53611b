/* The driver for every single frame that the sequential one does not take: several scans,
 * progressive, lossless, arithmetic or 12-bit. */
#pragma once

#include "decode/frame_reader.h"
#include "decode/strip_writer.h"

typedef struct {
    FrameReader reader;
    StripPlan plan;
    StripWriter writer;
} MultiScanDriver;

bool jfif_render_multi_scan(MultiScanDriver *driver, const Rendering *rendering);
void jfif_multi_scan_driver_free(MultiScanDriver *driver);

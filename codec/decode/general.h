/* The driver for every single frame that the sequential one does not take: several scans,
 * progressive, lossless, arithmetic or 12-bit. */
#pragma once

#include "decode/frame_reader.h"
#include "decode/strip_writer.h"

typedef struct {
    FrameReader reader;
    StripPlan plan;
    StripWriter writer;
} GeneralDriver;

bool jfif_render_general(GeneralDriver *driver, const Rendering *rendering);
void jfif_general_driver_free(GeneralDriver *driver);

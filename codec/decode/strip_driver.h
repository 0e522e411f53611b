/* The driver for every single frame that the lanes do not take: several scans, progressive,
 * lossless, arithmetic or 12-bit. It reads a strip of coefficients, and reconstructs it. */
#pragma once

#include "decode/reconstruct/samples.h"

typedef struct {
    FrameReader reader;
    Reconstruction reconstruction;
    StripPlan plan;
    StripWriter writer;
} StripDriver;

bool jfif_render_strips(StripDriver *driver, const Rendering *rendering);
void jfif_strip_driver_free(StripDriver *driver);

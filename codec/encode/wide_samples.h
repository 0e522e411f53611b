/* The coder for samples that the 8-bit kernels cannot take: lossless, 12-bit and hierarchical
 * pictures. A picture with no hierarchy is one with a single level. */
#pragma once

#include "encode/output.h"
#include "encode/quantisation.h"
#include "encode/strip_loader.h"
#include "pixel/plane.h"

typedef struct {
    Plane levels[JFIF_MAX_HIERARCHY_LEVELS][3]; /* From full size down. */
    Plane references[3], spare;                 /* What a decoder has so far. */
    Scratch units;
} WideCoder;

/* Writes the frame headers too. */
bool jfif_code_wide(WideCoder *coder, const Plan *plan, StripLoaders *loaders,
                    const Quantisation *quantisation, Output *output);
void jfif_wide_coder_free(WideCoder *coder);

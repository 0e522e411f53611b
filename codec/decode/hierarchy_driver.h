/* The driver for hierarchical pictures (T.81 annex J): each frame is read whole into planes, on
 * top of what the frames before it left there. */
#pragma once

#include "decode/reconstruct/samples.h"

typedef struct {
    FrameReader reader;
    Reconstruction reconstruction;
    Plane planes[MAX_COMPONENTS], spare;
    Painter painter;
} HierarchyDriver;

bool jfif_render_hierarchy(HierarchyDriver *driver, const Rendering *rendering);
void jfif_hierarchy_driver_free(HierarchyDriver *driver);

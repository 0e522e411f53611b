/* The frames of a hierarchical picture (T.81 annex J), as planes of samples. A picture with no
 * hierarchy is one with a single level. */
#pragma once

#include "encode/convert.h"

typedef struct {
    Plane levels[JFIF_MAX_HIERARCHY_LEVELS][3]; /* From full size down. */
    Plane references[3], spare;                 /* What a decoder has so far. */
} Pyramid;

typedef struct {
    Frame frame;
    const Plane *planes;
    const Plane *references; /* What a decoder will add this frame to, in a hierarchy. */
    bool has_more;           /* Another frame will be added to this one. */
} Level;

/* These return false if memory runs out or the threads are stopped. */
bool jfif_pyramid_build(Pyramid *pyramid, const Plan *plan, StripLoaders *loaders);

/* Levels must be taken from the smallest up to 0, and each made into coefficients before the next.
 */
bool jfif_pyramid_level(Pyramid *pyramid, const Plan *plan, int index, Level *level);

void jfif_pyramid_free(Pyramid *pyramid);

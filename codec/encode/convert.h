/* The convert stage. Fetches the input a strip at a time as the picture's components: converted,
 * resampled and padded to whole blocks. What needs none of that is read where it is. */
#pragma once

#include "encode/plan.h"
#include "pixel/converter.h"
#include "pixel/lookahead.h"
#include "pixel/plane.h"

typedef struct {
    Converter converter;
    unsigned direct;
    const JfifImage *watched; /* As in the plan. */
    bool alpha_varies;
    struct {
        const uint8_t *samples;
        ptrdiff_t stride;
    } loaded[3];
    BlockShares input_shares[3];
    Scratch strip, lines;
} StripLoader;

/* A loader for each thread. */
typedef struct {
    ConversionPlan conversion;
    StripLoader of[JFIF_MAX_THREADS];
} StripLoaders;

bool jfif_strip_loaders_start(StripLoaders *loaders, const Plan *plan);
void jfif_strip_loaders_free(StripLoaders *loaders);

/* Whether the plan's watched image has turned out not to be opaque. */
bool jfif_loaders_met_transparency(const StripLoaders *loaders, const Plan *plan);

/* Loads the pixels from column `left`, a multiple of the MCU's width, up to `right`. */
void jfif_load_strip(StripLoader *loader, int strip, int left, int right);

/* Loads every strip, into a plane of 16-bit samples for each component. */
bool jfif_load_planes(StripLoaders *loaders, const Plan *plan, Plane planes[3]);

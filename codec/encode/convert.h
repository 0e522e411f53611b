/* SPDX-License-Identifier: MIT */
/* The convert stage. Fetches the input an MCU row at a time as the picture's components: converted,
 * resampled and padded to whole blocks. What needs none of that is read where it is. */
#pragma once

#include "encode/plan.h"
#include "pixel/converter.h"
#include "pixel/plane.h"
#include "pixel/view.h"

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
    Scratch mcu_row;
} RowLoader;

/* A loader for each thread. */
typedef struct {
    ConversionPlan conversion;
    RowLoader of[JFIF_MAX_THREADS];
} RowLoaders;

bool jfif_row_loaders_start(RowLoaders *loaders, const Plan *plan);
void jfif_row_loaders_free(RowLoaders *loaders);

/* Whether an input that was expected to be opaque has turned out not to be. */
bool jfif_loaders_met_transparency(const RowLoaders *loaders, const Plan *plan);

/* Loads the pixels from column `left`, a multiple of the MCU's width, up to `right`. */
void jfif_load_mcu_row(RowLoader *loader, int mcu_row, int left, int right);

/* Loads every MCU row, into a plane of 16-bit samples for each component. */
bool jfif_load_planes(RowLoaders *loaders, const Plan *plan, Plane planes[3]);

/* For a plan of 8 bits in 4:4:4. False too if memory runs out or the threads are stopped. */
bool jfif_needs_full_chroma(RowLoaders *loaders, const Plan *plan);

/* SPDX-License-Identifier: MIT */
/* Converts any raster to any other of the same colour space, a row at a time: unpack, resample to
 * the output's grid, map colours, pack. A stage that has nothing to do hands its input on, and in
 * common cases one kernel does several stages. */
#pragma once

#include "pixel/fusion.h"

/* Depends only on the rasters' shapes, so threads share it. */
typedef struct {
    const Kernels *kernels;
    ColourMap colours, inks;
    /* RGB is converted to YCbCr before chroma is subsampled. Averaging then hides the rounding
     * error. */
    bool maps_early;
    ColourMap early_colours;
    int group_count;
    ChannelGroup groups[2];
    int row_step; /* Rows of the output come in multiples of this. */
    size_t line_size, sums_size;
} PassPlan;

/* One thread's state for carrying out a plan. */
typedef struct {
    const PassPlan *plan;
    Raster from, to;
    uint8_t *lines;
    int unpacked_rows[2], unpacked_right;
} Pass;

/* pixel/converter.h says what these do, for a whole chain. */
void jfif_pass_plan_init(PassPlan *plan, const Raster *from, const Raster *to,
                         const Kernels *kernels);
unsigned jfif_pass_inputs(const PassPlan *plan);
bool jfif_pass_copies(const PassPlan *plan, int c);
void jfif_pass_reach(const PassPlan *plan, int c, int y, int *first, int *last);
void jfif_run_pass(Pass *pass, Rectangle area, unsigned skip);

/* The room must have been zeroed once, since rows with a weight of 0 are still read. */
size_t jfif_pass_room(const PassPlan *plan);
void jfif_pass_start(Pass *pass, uint8_t *room, const PassPlan *plan, const Raster *from,
                     const Raster *to);

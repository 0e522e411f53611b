/* A token image's samples, of which a row of MCUs is made only when it is asked for. */
#pragma once

#include "decode/token_image.h"
#include "pixel/raster.h"

typedef struct {
    const TokenImage *image;
    const Kernels *kernels;
    BlockBatch *batches;                            /* One for each thread. */
    uint8_t *planes[MAX_COMPONENTS], *cached_parts; /* The latter by row. */
    Scratch memory;
} SampleCache;

bool jfif_sample_cache_start(SampleCache *cache, const TokenImage *image, BlockBatch *batches,
                             const Kernels *kernels);

enum { PATCH_WIDTH = 16, PATCH_HEIGHT = 8, PATCH_SIZE = PATCH_WIDTH * PATCH_HEIGHT };

/* Some samples of a first part, and where they are from. */
typedef struct {
    int left, top;
    uint8_t samples[PATCH_SIZE];
} Patch;

void jfif_take_patch(Patch *patch, const SampleCache *cache, int left, int top);

/* The sum of its differences from the samples so far to the right of its place, and below. */
int jfif_patch_distance(const Patch *patch, const SampleCache *cache, int right, int down);

/* Makes all parts of these rows of MCUs. Beyond the edges, the row at the edge is meant. */
void jfif_cache_rows(const SampleCache *cache, int top, int bottom, const JfifThreads *threads);

/* Copies a rectangle of a part's samples, which must have been made, and so on any thread. Beyond
 * the edges, those at the edge are repeated. */
void jfif_sample_cache_copy(const SampleCache *cache, int part, Rectangle area, uint8_t *out,
                            ptrdiff_t stride);

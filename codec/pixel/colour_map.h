/* SPDX-License-Identifier: MIT */
/* Applies a colour matrix to rows, by the cheapest mapping for each output channel. */
#pragma once

#include "dsp/kernels.h"
#include "pixel/raster.h"

typedef enum {
    MAPPING_CONSTANT,
    MAPPING_COPY, /* Of one channel, perhaps at another depth. */
    MAPPING_MIX,
} MappingKind;

enum { MAPPING_BITS = 24 };

typedef struct {
    MappingKind kind;
    unsigned inputs; /* A bit for each channel that it reads. */
    int constant;
    bool is_chroma;
    int64_t weights[3], offset; /* With MAPPING_BITS fractional bits. */
    bool has_mix;               /* The mix kernel can do it. */
    Mix mix;
    float terms[4]; /* As in a DeepMix. */
} Mapping;

typedef struct {
    const Kernels *kernels;
    int from_depth, to_depth;
    Mapping mappings[3];
} ColourMap;

void jfif_colour_map_init(ColourMap *map, const Raster *from, const Raster *to,
                          const Kernels *kernels);

/* Makes `count` samples of `outputs` channels, from `first` on. For a row that needs no change, the
 * result points at the input. Input rows that no mapping reads must still be readable. */
void jfif_map_colours(const ColourMap *map, int first, int outputs, const uint8_t *const in[3],
                      uint8_t *const buffers[3], const uint8_t *results[3], int count);

/* Multiplies three rows by K, which turns Adobe's inverted inks into RGB. */
void jfif_apply_black(const Kernels *kernels, uint8_t *const out[3], const uint8_t *const inks[4],
                      int depth, int count);

/* The map from the first three channels of YCCK to those inks. */
void jfif_ink_map_init(ColourMap *map, int depth, const Kernels *kernels);

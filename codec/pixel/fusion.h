/* SPDX-License-Identifier: MIT */
/* The common conversions, in which one kernel does the work of several of the converter's stages.
 */
#pragma once

#include "pixel/colour_map.h"
#include "pixel/resample.h"

typedef enum {
    FUSED_NOTHING,
    FUSED_TO_RGB,        /* Full-range YCbCr to packed RGB. */
    FUSED_FROM_RGB,      /* Packed RGB to planar 4:2:0: both groups, two rows at a time. */
    FUSED_TO_NV12,       /* The chroma of 4:2:2. */
    FUSED_LUMA_CHANGE,   /* Between matrices, with subsampled chroma. */
    FUSED_CHROMA_CHANGE, /* Between matrices, ranges or sitings. */
} FusionKind;

typedef struct {
    FusionKind kind;
    int first_chroma; /* The chroma channel, 1 or 2, that the kernel takes first. */
    bool keeps_light; /* For FUSED_FROM_RGB: downsample in linear light. */
    union {
        ToRgb to_rgb;
        FromRgb from_rgb;
        LumaChange luma;
        ChromaChange chroma;
    };
} Fusion;

/* Output channels that share a grid. */
typedef struct {
    int first, count;
    unsigned inputs;
    Resampler resamplers[MAX_CHANNELS];
    Fusion fusion;
} ChannelGroup;

/* Finds what can be fused for a group, if anything. */
Fusion jfif_plan_fusion(const ChannelGroup *group, const ColourMap *colours, const Raster *from,
                        const Raster *to);

/* The same for packed RGB, whose colours are mapped before chroma is resampled. */
Fusion jfif_plan_fusion_from_rgb(const ColourMap *colours, const Raster *from, const Raster *to);

/* Samples `left` (even) up to `right` of row y of a group. */
typedef struct {
    const ChannelGroup *group;
    const Raster *from, *to;
    RowSource source;
    int16_t *sums[2];
    int y, left, right;
    /* By channel, for the luma and chroma changes. Other fusions write to `to`. */
    uint8_t *const *buffers;
} FusedRow;

void jfif_fuse_row(const FusedRow *row);

static inline bool fusion_packs(FusionKind kind)
{
    return kind == FUSED_TO_RGB || kind == FUSED_TO_NV12;
}

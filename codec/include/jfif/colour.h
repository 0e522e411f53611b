/* SPDX-License-Identifier: MIT */
/* Colour spaces, and transforms between them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    JFIF_TRANSFER_SRGB,
    JFIF_TRANSFER_SAMPLED,
    JFIF_TRANSFER_PQ,
    JFIF_TRANSFER_HLG,
} JfifTransfer;

enum {
    JFIF_CURVE_POINTS = 4 * 255 + 1, /* So that each 8-bit level falls on a point. */
    JFIF_SDR_WHITE = 203,            /* In cd/m2, by ITU-R BT.2408. */
};

/* What a gain map means (ISO 21496-1), by colour. A sample of v, from 0 to 1, stands for
 * least + (most - least) x v^(1 / gamma) stops. HDR is (SDR + its offset) x gain - HDR's offset. */
typedef struct {
    double least[3], most[3], gamma[3], sdr_offsets[3], hdr_offsets[3];
    /* In stops: the headroom at which a display starts to apply the map, and at which it applies
     * all of it. */
    double sdr_headroom, hdr_headroom;
    /* The primaries in which the gains apply. Without an inverse, as when all zeros, they are the
     * picture's own. */
    double to_xyz[3][3];
    /* Apple's maps are linear in gain instead, from 1 to 2^most, and coded by BT.709's curve. */
    bool is_linear;
} JfifGains;

/* The brightest that a picture becomes on a display with that headroom, in cd/m2. */
double jfif_peak_with_gains(const JfifGains *gains, double headroom);

typedef struct {
    JfifTransfer transfer;
    float curves[3][JFIF_CURVE_POINTS]; /* If sampled: from signal to light, both from 0 to 1. */
    double to_xyz[3][3];                /* Adapted to one white, as ICC's colorants are. */
    double peak;                        /* Of HDR content, in cd/m2; 0 if unknown. */
    const JfifGains *gains; /* Set if the source is SDR with gain maps, and the output is HDR. */
    double headroom;
    /* A source that needs a lookup table has 3 or 4 table channels. `sample` converts its pixels to
     * signals of the space above. Both run from 0 to 65535. */
    int table_channels;
    void (*sample)(void *context, const uint16_t *pixels, uint16_t *rgb, int count);
    void *context;
} JfifColourSpace;

typedef struct JfifTransform JfifTransform;

/* HDR is tone-mapped to SDR, and SDR's white is JFIF_SDR_WHITE in HDR. Colours outside the new
 * primaries are clipped. NULL if memory runs out. Threads may share the result. */
JfifTransform *jfif_transform_new(const JfifColourSpace *from, const JfifColourSpace *to);
void jfif_transform_free(JfifTransform *transform);

/* The transform from HDR to a grey gain map that undoes jfif_transform_new()'s tone mapping. */
JfifTransform *jfif_gain_transform_new(const JfifColourSpace *from, const JfifColourSpace *to,
                                       JfifGains *gains);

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
    JFIF_CURVE_POINTS = 4 * 255 + 1, /* So that every level of 8 bits is one. */
    JFIF_SDR_WHITE = 203,            /* In cd/m2, by ITU-R BT.2408. */
};

/* What a gain map means (ISO 21496-1), by colour. A sample of v, from 0 to 1, stands for
 * least + (most - least) x v^(1 / gamma) stops. HDR is (SDR + its offset) x gain - HDR's offset. */
typedef struct {
    double least[3], most[3], gamma[3], sdr_offsets[3], hdr_offsets[3];
    double sdr_headroom,
        hdr_headroom;    /* In stops: where a display starts to use it, and uses all. */
    double to_xyz[3][3]; /* Of the primaries that it works in. All zeros for the picture's own. */
} JfifGains;

/* The brightest that a picture becomes on a display with that headroom, in cd/m2. */
double jfif_peak_with_gains(const JfifGains *gains, double headroom);

typedef struct {
    JfifTransfer transfer;
    float curves[3][JFIF_CURVE_POINTS]; /* If sampled: from signal to light, both from 0 to 1. */
    double to_xyz[3][3];                /* Adapted to one white, as ICC's colorants are. */
    double peak;                        /* Of HDR content, in cd/m2; 0 if unknown. */
    const JfifGains *gains; /* For an SDR source whose images have gain maps, on its way to HDR. */
    double headroom;
    /* A source that is more than curves and a matrix has 3 or 4 table channels. `sample` turns its
     * pixels into signals of the space above. All run from 0 to 65535. */
    int table_channels;
    void (*sample)(void *context, const uint16_t *pixels, uint16_t *rgb, int count);
    void *context;
} JfifColourSpace;

typedef struct JfifTransform JfifTransform;

/* HDR is tone-mapped to SDR, and SDR's white is JFIF_SDR_WHITE in HDR. Colours outside the new
 * primaries are clipped. NULL if memory runs out. Threads may share the result. */
JfifTransform *jfif_transform_new(const JfifColourSpace *from, const JfifColourSpace *to);
void jfif_transform_free(JfifTransform *transform);

/* From HDR to the grey gain map that undoes the tone mapping of the transform above. */
JfifTransform *jfif_gain_transform_new(const JfifColourSpace *from, const JfifColourSpace *to,
                                       JfifGains *gains);

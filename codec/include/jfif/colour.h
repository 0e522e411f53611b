/* Colour spaces, and transforms between them. */
#pragma once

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

typedef struct {
    JfifTransfer transfer;
    float curves[3][JFIF_CURVE_POINTS]; /* If sampled: from signal to light, both from 0 to 1. */
    double to_xyz[3][3];                /* Adapted to one white, as ICC's colorants are. */
    double peak;                        /* Of HDR content, in cd/m2; 0 if unknown. */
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

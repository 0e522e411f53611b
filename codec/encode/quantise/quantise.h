/* From the blocks that the DCT gives to quantised ones.
 *
 * A JPEG has one table for a whole component, so the only freedom in a block is which way to round.
 * effort=fast takes the nearest step. At effort=balanced a block's thrift widens its dead zone, and
 * at effort=best it is the price of a bit in the trellis. */
#pragma once

#include "encode/quantise/masking.h"
#include "encode/quantise/tables.h"
#include "encode/quantise/trellis.h"

/* What stays the same from one attempt at a frame to the next. */
typedef struct {
    const Frame *frame;
    JfifEffort effort;
    bool sharpens_across, sharpens_down; /* Chroma, along the axes where it was halved. */
    const Masking *masking;              /* Not read at effort=fast. */
    const Kernels *kernels;
} Rounding;

typedef struct {
    Rounding rounding;
    struct {

        float thrifts[THRIFT_LEVELS];
        Quantiser dead_zones[THRIFT_LEVELS];
        Trellis trellis;
    } components[3];
    Reciprocals reciprocals[3]; /* All that effort=fast needs. */
} Quantisation;

/* For frames of 8 bits. */
void jfif_quantisation_init(Quantisation *quantisation, const Rounding *rounding,
                            const QuantTables *tables);

/* Quantises and pads the span. `to` may be `spectrum`. */
void jfif_quantise_mcus(const Quantisation *quantisation, const Coefficients *spectrum,
                        const Coefficients *to, McuSpan span);

/* Fills the blocks that only complete an MCU with what costs least: the DC before them, alone. */
void jfif_pad_mcus(const Coefficients *coefficients, McuSpan span);

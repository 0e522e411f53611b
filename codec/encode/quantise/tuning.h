/* SPDX-License-Identifier: MIT */
/* The constants behind effort=balanced and effort=best. tests/fit/fit.py finds them. Each is a
 * natural logarithm, or a slope between two logarithms, unless it says otherwise. tuning.c must
 * list them in this order, since the script passes them as an array. */
#pragma once

#include "jfif/encoder.h"

/* Frequency is sqrt(u^2 + v^2). A curve is given at these frequencies, and is straight between. */
enum { LUMA_KNOTS = 5, FEW_KNOTS = 3 }; /* 1, 2, 3.5, 6 and 9; 1, 2.5 and 6. */

typedef struct {
    /* Steps in the middle of the quality scale, for 4:2:0. They rise with frequency, as the eye's
     * contrast sensitivity falls, and most steeply for blue. */
    double dc_steps[3];
    double luma_steps[LUMA_KNOTS], cb_steps[FEW_KNOTS], cr_steps[FEW_KNOTS];

    /* How steps follow the scale, for luma and chroma. DC follows it least, since its errors show
     * as blocking. */
    double dc_response[2], ac_response[2];
    /* Added for chroma in 4:4:4. The first two are positive, since a block covers a quarter of the
     * area. The slope is negative: fine colour is what 4:4:4 is chosen for. */
    double full_chroma_dc, full_chroma_ac, full_chroma_slope;
    /* The gain at the highest frequency of an axis, less 1. It makes up for the blur of
     * downsampling and upsampling chroma. */
    double chroma_sharpening;

    /* The frame's usual lambda: at balanced, the width added to the dead zone, in steps; at best,
     * the squared steps of error that one bit is worth. They are logarithms of fractions, and so
     * negative. */
    double luma_prices[FEW_KNOTS], chroma_price;
    double price_response; /* Positive: at a low quality, detail is dropped more readily. */
    /* These two are for best alone. The second shrinks each coefficient by so many steps before the
     * trellis. It is positive, since the eye minds ringing more than blur. */
    double dc_prices[2];
    double undershoot;

    /* The terms of a block's own lambda, which multiplies the frame's. */
    double surround;      /* Positive: contrast with the blocks around hides errors. */
    double chroma_detail; /* Negative: errors show on a coloured edge. */
} Tuning;

/* For balanced, and for best. */
extern const Tuning jfif_tunings[2];

/* For the program that fits them. */
void jfif_encoder_use_tunings(JfifEncoder *encoder, const Tuning tunings[2]);

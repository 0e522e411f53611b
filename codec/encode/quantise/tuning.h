/* The constants behind effort=balanced and effort=best. tests/fit/fit.py finds them, and says what
 * it aims for. Arrays of two are luma and chroma, and of three Y, Cb and Cr. */
#pragma once

#include "jfif/encoder.h"

typedef struct {
    /* Steps, as natural logarithms. Each moves with the logarithm of the quality's scale. */
    double dc_step[3], ac_step[3];
    double dc_response[2], ac_response[2];
    double slope[2], curve[2], diagonal[2]; /* Of AC steps, over frequency. */
    double slope_response[2];
    double chroma_sharpening; /* Makes up for the blur of halving chroma and doubling it again. */

    /* A block's thrift is how much error it would trade for a bit. Again logarithms. */
    double thrift[2], thrift_response[2];
    double own_detail, least_nearby_detail, mean_nearby_detail, brightness, extreme_brightness;
    double chroma_masking;      /* How far chroma follows luma in that. */
    double thrift_slope[2];     /* Over frequency. */
    double empty_block_bits[2]; /* Best: what a block saves by having no AC coefficients at all. */
    double rounding;            /* Balanced: how much of the dead zone also applies above 1. */
} Tuning;

/* For balanced, and for best. */
extern const Tuning jfif_tunings[2];

/* For the program that fits them. */
void jfif_encoder_use_tunings(JfifEncoder *encoder, const Tuning tunings[2]);

/* SPDX-License-Identifier: MIT */
/* Takes a picture through the stages: convert, analyse, quantise, code. Rate control repeats the
 * last two. */
#pragma once

#include "encode/analyse.h"
#include "encode/code/frame_coder.h"
#include "encode/quantise/quantise.h"
#include "encode/quantise/rate_control.h"
#include "encode/wide_coefficients.h"

/* The tables that can be left out of an abbreviated frame. Optimal ones never are. */
typedef struct {
    int quant_count, standard_huffman_classes;
    QuantTable quant[3];
} SharedTables;

/* Starts out zeroed. */
typedef struct {
    /* From one picture of a stream to the next. */
    RateControl rate;
    SharedTables sent;

    RowLoaders loaders;
    Analysis analysis;
    Pyramid pyramid;
    Quantisation quantisation;
    Coefficients quantised;
    SliceCoder coder;
    Output output; /* Holds the result. */
} PictureEncoder;

typedef struct {
    const Plan *plan;
    const JfifEncoderInput *input;
    const JfifThumbnail *thumbnail;
    const Tuning *tuning; /* NULL at effort=fast. */
} PictureOrder;

JfifStatus jfif_encode_picture(PictureEncoder *encoder, const PictureOrder *order,
                               JfifEncoded *encoded, JfifMessage *message);
void jfif_picture_encoder_free(PictureEncoder *encoder);

/* The status and message for a stage that returned false. */
static inline JfifStatus explain_failure(const Plan *plan, JfifMessage *message)
{
    return jfif_is_stopped(&plan->coding.threads) ? jfif_fail_stopped(message)
                                                  : jfif_fail_no_memory(message);
}

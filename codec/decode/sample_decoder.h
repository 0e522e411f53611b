/* SPDX-License-Identifier: MIT */
/* Turns what the row driver reads of a lossless or hierarchical picture into MCU rows of samples.
 * Lossless rows pass straight through (T.81 annex H). The frames of a hierarchy are first added up
 * in whole planes (annex J). */
#pragma once

#include "decode/row_driver.h"
#include "pixel/plane.h"

/* It must start out zeroed. */
typedef struct {
    const Decoding *decoding;
    RowSink sink;
    Coefficients samples; /* The MCU row that goes to the sink. */
    struct {
        const Scan *scan;
        uint16_t *rows[2]; /* The last even row and the last odd one, to predict from. */
    } lossless[MAX_COMPONENTS];
    Scratch row_memory;
    Plane planes[MAX_COMPONENTS], spare;
} SampleDecoder;

/* False if memory runs out or the decoding may not go on. */
bool jfif_decode_samples(SampleDecoder *decoder, RowDriver *driver, const Decoding *decoding,
                         RowSink sink);
void jfif_sample_decoder_free(SampleDecoder *decoder);

/* What the encoder's settings imply, and which of them cannot go together. */
#pragma once

#include "jfif/encoder.h"

typedef struct {
    JfifSubsampling name;
    int h, v; /* Luma's sampling factors. */
} Sampling;

Sampling jfif_sampling(JfifSubsampling name);
JfifSubsampling jfif_input_subsampling(const JfifImage *image);
int jfif_precision_for(const JfifEncoderSettings *settings, const JfifImage *image);

/* The setting, if any, under which the standard Huffman tables lack symbols or have no use. */
const char *jfif_bars_standard_tables(const JfifEncoderSettings *settings);

JfifStatus jfif_check_settings(const JfifEncoderSettings *settings, const JfifImage *image,
                               JfifMessage *message);

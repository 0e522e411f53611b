/* SPDX-License-Identifier: MIT */
/* Makes a photo's gain map, and puts the two together in one file. */
#pragma once

#include "encoder/input_colours.h"
#include "jfif/encoder.h"

typedef struct {
    JfifEncoder *codec;
    gsize map_size;
} GstJfifGainMapWriter;

void gst_jfif_gain_map_writer_clear(GstJfifGainMapWriter *writer);

/* Encodes the input's map, and sets the input's `extra_size`. */
JfifStatus gst_jfif_gain_map_writer_encode(GstJfifGainMapWriter *writer,
                                           const GstJfifInputColours *colours,
                                           const JfifEncoderSettings *settings,
                                           JfifEncoderInput *input, JfifMessage *message);

/* The file has the photo's size plus the input's `extra_size`. */
void gst_jfif_gain_map_writer_write(const GstJfifGainMapWriter *writer, JfifEncoder *photo,
                                    gsize photo_size, guint8 *file);

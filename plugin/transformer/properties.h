/* SPDX-License-Identifier: MIT */
/* jfiftran's properties, and the codec settings that they make. */
#pragma once

#include "jfif/recoder.h"
#include "reading/input_properties.h"
#include "writing/coding_properties.h"

#define GST_JFIF_TRAN_SIZE_NAME "max-input-size"

typedef struct {
    GstJfifInputProperties input;
    GstJfifCodingProperties coding;
    gint edges, mode, arithmetic, restart_interval, restart_rows, copy_metadata, max_errors;
    gboolean grey;
} GstJfifTranProperties;

/* The properties as they apply to one frame. The turn is set later, from the frame's orientation.
 */
typedef struct {
    GstJfifInputSettings input;
    JfifRecoderSettings codec;
    GstJfifCopyMetadata copy_metadata;
    int max_errors;
    /* A parser, or `pictures`, may have separated a still from its trailer. */
    gboolean may_lack_trailer;
} GstJfifTranSettings;

void gst_jfif_tran_install_properties(GObjectClass *object_class);

/* Takes the element's lock. */
GstJfifTranSettings gst_jfif_tran_settings(GstElement *element,
                                           const GstJfifTranProperties *properties);

/* SPDX-License-Identifier: MIT */
/* jfifenc's properties, and the codec settings that they make. */
#pragma once

#include "metadata/policy.h"
#include "writing/coding_properties.h"

typedef enum {
    GST_JFIF_TABLES_ALWAYS,
    GST_JFIF_TABLES_FIRST,
} GstJfifTables;

typedef enum {
    GST_JFIF_ALPHA_AUTO,
    GST_JFIF_ALPHA_BLEND,
    GST_JFIF_ALPHA_IGNORE,
} GstJfifAlpha;

typedef struct {
    gint quality;
    guint restart_interval, restart_rows, n_threads, hierarchy_levels, precision, predictor,
        point_transform, background;
    gint subsampling, mode, effort, tables, thumbnail, copy_metadata, alpha, idct_method;
    gboolean color_conversion, arithmetic, interleaved, copy_tags, gain_map, snapshot;
    GstJfifCodingProperties coding;
    char *quant_tables;
} GstJfifEncProperties;

typedef struct {
    JfifEncoderSettings codec;
    GstJfifCopyMetadata copy_metadata;
    GstJfifAlpha alpha;
    gboolean copy_tags, gain_map, snapshot, chooses_threads, adapts_subsampling;
} GstJfifEncSettings;

void gst_jfif_enc_install_properties(GObjectClass *object_class);

/* Takes the element's lock. On failure all but the quantisation tables is still filled in. */
JfifStatus gst_jfif_enc_settings(GstJfifEncSettings *settings, GstElement *element,
                                 const GstJfifEncProperties *properties, JfifMessage *message);

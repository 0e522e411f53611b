/* SPDX-License-Identifier: MIT */
/* The properties of any element that makes JPEG, where they mean the same and have the same
 * defaults. */
#pragma once

#include "jfif/encoder.h"
#include "metadata/policy.h"

#include <gst/gst.h>

typedef struct {
    gint huffman;
    guint bitrate;
    guint64 max_frame_size;
} GstJfifCodingProperties;

/* They lie at `base` in the element's properties. */
void gst_jfif_install_coding_properties(GObjectClass *object_class, size_t base);

/* Each element has its own default. */
GParamSpec *gst_jfif_copy_metadata_spec(GstJfifCopyMetadata usual);

static inline uint64_t gst_jfif_bits_per_second(const GstJfifCodingProperties *properties)
{
    return (uint64_t)properties->bitrate * 1000;
}

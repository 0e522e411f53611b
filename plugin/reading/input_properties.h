/* SPDX-License-Identifier: MIT */
/* The properties of any element that takes JPEG: limits, framing, mending, turning and cropping. */
#pragma once

#include "jfif/decoder.h"
#include "jfif/splitter.h"

#include <gst/video/video.h>

typedef struct {
    guint n_threads, max_scans, max_cost;
    gint conceal, pictures, input_model, direction;
    guint64 max_pixels, max_size;
    JfifCrop crop;
    const char *size_name; /* That of `max_size`, if it is not max-frame-size. */
} GstJfifInputProperties;

/* Those properties and the caps, as they apply to one frame. */
typedef struct {
    JfifDecoderSettings codec;
    JfifPictures pictures;
    gboolean is_still, chooses_threads;
    GstVideoOrientationMethod direction;
    JfifCrop crop;
} GstJfifInputSettings;

enum { GST_JFIF_MAX_PIXELS = 1 << 28, GST_JFIF_MAX_SCANS = 500, GST_JFIF_MAX_COST = 1200 };

/* For an element's init function. GObject gives the other properties their defaults. */
#define GST_JFIF_USUAL_DIRECTION GST_VIDEO_ORIENTATION_CUSTOM

/* They lie at `base` in the element's properties. `size_name` is for the limit on a frame's bytes.
 */
void gst_jfif_install_input_properties(GObjectClass *object_class, size_t base,
                                       const char *size_name);

/* Only those that split a byte stream: `pictures`, and the limit on a frame's bytes. */
void gst_jfif_install_framing_properties(GObjectClass *object_class, size_t base,
                                         const char *size_name);

/* Under the element's lock. */
GstJfifInputSettings gst_jfif_input_settings(const GstJfifInputProperties *properties);

/* Adds the container's height and field order. The caps may be NULL. */
void gst_jfif_describe_container(GstJfifInputSettings *settings, const GstCaps *caps);

/* The pixels' aspect ratio by a density, which may be all zeros. */
void gst_jfif_aspect_ratio_of(JfifDensity density, int *par_n, int *par_d);

/* Whether upstream's aspect ratio is just that density, as a parser has converted it. */
static inline gboolean gst_jfif_repeats_density(int par_n, int par_d, JfifDensity density)
{
    return density.x && (gint64)par_n * density.y == (gint64)par_d * density.x;
}

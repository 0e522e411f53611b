/* jfifdec's properties, and the codec settings that they make. */
#pragma once

#include "jfif/decoder.h"
#include "jfif/splitter.h"

#include <gst/video/video.h>

typedef enum {
    GST_JFIF_CONCEAL_PREVIOUS,
    GST_JFIF_CONCEAL_GREY,
} GstJfifConceal;

typedef enum {
    GST_JFIF_SEND_TAGS_AUTO,
    GST_JFIF_SEND_TAGS_ALL,
    GST_JFIF_SEND_TAGS_DISPLAY,
    GST_JFIF_SEND_TAGS_NONE,
} GstJfifSendTags;

typedef struct {
    guint n_threads, preview_scans, max_scans, max_cost;
    gint scale, conceal, send_tags, pictures, input_model, idct_method;
    gboolean thumbnail, repeat_skipped;
    char *input_colorimetry;
    guint64 max_pixels, max_frame_size;
} GstJfifDecProperties;

/* The properties as they stand for one frame. `codec` may point into it. */
typedef struct {
    JfifDecoderSettings codec;
    gboolean thumbnail, repeat_skipped, chooses_threads;
    GstJfifSendTags send_tags;
    JfifPictures pictures;
    gboolean has_frame_rate;         /* From the caps. */
    GstVideoColorimetry colorimetry; /* Of the samples. */
    JfifColour colour;
} GstJfifDecSettings;

enum { GST_JFIF_DEC_PROPERTY_STATS = 100 };

void gst_jfif_dec_install_properties(GObjectClass *object_class);

/* Takes the element's lock. Posts an error and returns false if a property makes no sense. */
gboolean gst_jfif_dec_settings(GstJfifDecSettings *settings, GstElement *element,
                               const GstJfifDecProperties *properties);

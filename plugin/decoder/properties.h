/* jfifdec's properties, and the codec settings that they make. */
#pragma once

#include "jfif/decoder.h"
#include "jfif/splitter.h"
#include "metadata/orientation.h"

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

enum { GST_JFIF_SCALE_AUTO = 0 };

/* In pixels of the upright picture, at full size. */
typedef struct {
    gint left, right, top, bottom;
} GstJfifCrop;

typedef struct {
    guint n_threads, preview_scans, max_scans, max_cost;
    gint scale, direction, conceal, send_tags, pictures, input_model, idct_method;
    gboolean thumbnail, repeat_skipped, apply_profile;
    GstJfifCrop crop;
    char *input_colorimetry;
    guint64 max_pixels, max_frame_size;
} GstJfifDecProperties;

/* The properties as they stand for one frame. `codec` may point into it. */
typedef struct {
    JfifDecoderSettings codec;
    gboolean thumbnail, repeat_skipped, chooses_threads, apply_profile;
    int scale; /* As the property has it. */
    GstVideoOrientationMethod direction;
    GstJfifCrop crop;
    const GstJfifOrientation *container_orientation; /* From upstream's tag, or NULL. */
    GstJfifSendTags send_tags;
    JfifPictures pictures;
    gboolean has_frame_rate, is_interlaced; /* From the caps. */
    GstVideoColorimetry colorimetry;        /* Of the samples. */
    JfifColour colour;
} GstJfifDecSettings;

static inline gboolean gst_jfif_crops(GstJfifCrop crop)
{
    return crop.left || crop.right || crop.top || crop.bottom;
}

static inline gboolean gst_jfif_turns(GstVideoOrientationMethod direction)
{
    return direction != GST_VIDEO_ORIENTATION_IDENTITY && direction != GST_VIDEO_ORIENTATION_CUSTOM;
}

enum { GST_JFIF_DEC_PROPERTY_STATS = 100 };

void gst_jfif_dec_install_properties(GObjectClass *object_class);

/* Takes the element's lock. Posts an error and returns false if a property makes no sense. */
gboolean gst_jfif_dec_settings(GstJfifDecSettings *settings, GstElement *element,
                               const GstJfifDecProperties *properties);

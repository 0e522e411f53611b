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
} GstJfifInputProperties;

/* Those properties and the caps, as they apply to one frame. */
typedef struct {
    JfifDecoderSettings codec;
    JfifPictures pictures;
    gboolean has_frame_rate, is_live, chooses_threads;
    GstVideoOrientationMethod direction;
    JfifCrop crop;
} GstJfifInputSettings;

/* The id of `stats`, which the element must answer itself. */
enum { GST_JFIF_PROPERTY_STATS = 100 };

/* They lie at `base` in the element's properties. `size_name` is for the limit on a frame's bytes.
 */
void gst_jfif_install_input_properties(GObjectClass *object_class, size_t base,
                                       const char *size_name);

/* Under the element's lock. */
GstJfifInputSettings gst_jfif_input_settings(const GstJfifInputProperties *properties);

/* Adds the container's frame rate, height and field order. The caps may be NULL. */
void gst_jfif_describe_container(GstJfifInputSettings *settings, const GstCaps *caps);

static inline gboolean gst_jfif_is_still(const GstJfifInputSettings *settings)
{
    return !settings->has_frame_rate && !settings->is_live;
}

/* Timestamps make a stream video even with no frame rate. But a time of 0 proves nothing: a source
 * gives a file's first buffer a DTS of 0, and a parser a PTS of 0. The latter may still open a
 * clip, so it is kept as a reference. */
static inline void gst_jfif_note_times(GstJfifInputSettings *settings, GstClockTime pts,
                                       GstClockTime dts)
{
    settings->codec.is_video = !gst_jfif_is_still(settings) ||
                               (GST_CLOCK_TIME_IS_VALID(pts) && pts > 0) ||
                               (GST_CLOCK_TIME_IS_VALID(dts) && dts > 0);
    settings->codec.conceal_from_previous &= settings->codec.is_video || pts == 0;
}

/* Whether upstream's aspect ratio is just that density, as a parser has converted it. */
static inline gboolean gst_jfif_repeats_density(int par_n, int par_d, JfifDensity density)
{
    return density.x && (gint64)par_n * density.y == (gint64)par_d * density.x;
}

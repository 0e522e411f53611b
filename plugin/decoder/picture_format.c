/* SPDX-License-Identifier: MIT */
#include "decoder/picture_format.h"

#include "common/caps_fields.h"
#include "common/raw_formats.h"

GstJfifPictureFormat gst_jfif_picture_format(const GstJfifPictureSource *source,
                                             const GstJfifView *view,
                                             const GstJfifDecSettings *settings)
{
    const JfifInfo *shown = &source->shown;
    gboolean swaps = view->geometry.turn.swaps;
    GstJfifPictureFormat picture = {
        .scale = settings->scale,
        .model = shown->model,
        .precision = shown->precision,
        .subsample_x = swaps ? shown->subsample_y : shown->subsample_x,
        .subsample_y = swaps ? shown->subsample_x : shown->subsample_y,
        .lossless = shown->lossless,
        .fields = swaps ? JFIF_FIELDS_NONE : shown->fields,
        .is_thumbnail = source->shown_decoder != source->decoder,
        .is_rearranged = jfif_geometry_moves(&view->geometry),
        .is_sideways = swaps,
        .pq_peak = (int)(gst_jfif_picture_source_peak(source, GST_VIDEO_TRANSFER_SMPTE2084) + 0.5),
        .hlg_peak =
            (int)(gst_jfif_picture_source_peak(source, GST_VIDEO_TRANSFER_ARIB_STD_B67) + 0.5),
        /* Converting lossless samples would lose bits, so they are labelled instead. */
        .colorimetry = shown->lossless ? settings->colorimetry : GST_JFIF_COLORIMETRY,
    };
    for (int i = 0; i < GST_JFIF_SCALE_COUNT; i++) {
        picture.extents[i] = gst_jfif_extent_at(view, 1 << i);
        picture.extents[i].swaps_fields &= settings->is_interlaced || picture.fields;
    }
    gst_jfif_aspect_ratio_of(source->picture.density, &picture.par_n, &picture.par_d);
    picture.false_density = source->picture.false_density;
    return picture;
}

gboolean gst_jfif_same_layout(const GstJfifPictureFormat *a, const GstJfifPictureFormat *b)
{
    return a->model == b->model && a->precision == b->precision &&
           a->subsample_x == b->subsample_x && a->subsample_y == b->subsample_y &&
           a->lossless == b->lossless &&
           memcmp(&a->colorimetry, &b->colorimetry, sizeof a->colorimetry) == 0;
}

void gst_jfif_mark_fields(GstVideoCodecFrame *frame, const GstJfifPictureFormat *picture, int scale,
                          const GstVideoInfo *output)
{
    guint flags = GST_VIDEO_BUFFER_FLAG_INTERLACED | GST_VIDEO_BUFFER_FLAG_TFF;
    if (picture->fields == JFIF_FIELDS_BOTTOM_FIRST)
        flags = GST_VIDEO_BUFFER_FLAG_INTERLACED;
    /* With one picture to a frame, only upstream's flags give the field order. */
    else if (picture->fields == JFIF_FIELDS_NONE)
        flags &= GST_VIDEO_INFO_IS_INTERLACED(output) ? GST_BUFFER_FLAGS(frame->input_buffer) : 0;
    if (GST_VIDEO_INFO_IS_INTERLACED(output) && gst_jfif_format_extent(picture, scale).swaps_fields)
        flags ^= GST_VIDEO_BUFFER_FLAG_TFF;
    GST_BUFFER_FLAG_SET(frame->output_buffer, flags);
}

static gboolean takes(GstCaps *allowed, const GstJfifPictureFormat *picture, int scale)
{
    GstJfifExtent extent = gst_jfif_format_extent(picture, scale);
    g_autoptr(GstCaps) narrow = gst_caps_ref(allowed);
    return gst_jfif_narrow_caps(&narrow, "width", G_TYPE_INT, extent.width, "height", G_TYPE_INT,
                                extent.height, NULL);
}

static int nearest(const GstStructure *wish, const char *field, int size)
{
    g_autoptr(GstStructure) fixed = gst_structure_copy(wish);
    gst_structure_fixate_field_nearest_int(fixed, field, size);
    gst_structure_get_int(fixed, field, &size);
    return size;
}

/* Whether an extent is large enough for downstream's caps. A side with a range need only reach its
 * minimum, if the other side then sets the size: 4000x3000 fits a box of 1000x1000 as 1000x750,
 * which a scale of 4 covers. */
static gboolean covers(const GstStructure *wish, GstJfifExtent full, GstJfifExtent extent)
{
    gboolean is_wide_enough = extent.width >= nearest(wish, "width", full.width),
             is_high_enough = extent.height >= nearest(wish, "height", full.height);
    gboolean any_width = gst_structure_has_field_typed(wish, "width", GST_TYPE_INT_RANGE) &&
                         extent.width >= nearest(wish, "width", 1),
             any_height = gst_structure_has_field_typed(wish, "height", GST_TYPE_INT_RANGE) &&
                          extent.height >= nearest(wish, "height", 1);
    return (is_wide_enough && (is_high_enough || any_height)) || (is_high_enough && any_width);
}

int gst_jfif_least_scale_taken(const GstJfifPictureFormat *picture, GstCaps *allowed)
{
    for (int scale = 1; scale <= GST_JFIF_LARGEST_SCALE; scale *= 2)
        if ((picture->scale <= 1 || scale == picture->scale) && takes(allowed, picture, scale))
            return scale;
    return G_MAXINT;
}

/* A scaler lists first the sizes that pass through it, and then every size. */
int gst_jfif_choose_scale(const GstJfifPictureFormat *picture, GstCaps *allowed)
{
    if (picture->scale > 1 || gst_caps_is_empty(allowed))
        return MAX(picture->scale, 1);
    for (int scale = GST_JFIF_LARGEST_SCALE; picture->scale == GST_JFIF_SCALE_AUTO && scale > 1;
         scale /= 2)
        if (covers(gst_caps_get_structure(allowed, 0), gst_jfif_format_extent(picture, 1),
                   gst_jfif_format_extent(picture, scale)) &&
            takes(allowed, picture, scale))
            return scale;
    int least = gst_jfif_least_scale_taken(picture, allowed);
    return least <= GST_JFIF_LARGEST_SCALE ? least : 1;
}

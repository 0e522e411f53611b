#include "decoder/shape.h"

#include "common/caps_fields.h"
#include "common/raw_formats.h"

GstJfifShape gst_jfif_shape(const GstJfifPictureSource *source, const GstJfifGeometry *geometry,
                            const GstJfifDecSettings *settings)
{
    const JfifInfo *picture = &source->shown;
    gboolean swaps = geometry->turn.swaps;
    GstJfifShape shape = {
        .scale = settings->scale,
        .model = picture->model,
        .precision = picture->precision,
        .subsample_x = swaps ? picture->subsample_y : picture->subsample_x,
        .subsample_y = swaps ? picture->subsample_x : picture->subsample_y,
        .lossless = picture->lossless,
        .fields = swaps ? JFIF_FIELDS_NONE : picture->fields,
        .is_thumbnail = source->shown_decoder != source->decoder,
        .is_rearranged = gst_jfif_geometry_rearranges(geometry),
        .is_sideways = swaps,
        .pq_peak = (int)(gst_jfif_picture_source_peak(source, GST_VIDEO_TRANSFER_SMPTE2084) + 0.5),
        .hlg_peak =
            (int)(gst_jfif_picture_source_peak(source, GST_VIDEO_TRANSFER_ARIB_STD_B67) + 0.5),
        /* Converting lossless samples would lose bits, so they are labelled instead. */
        .colorimetry = picture->lossless ? settings->colorimetry : GST_JFIF_COLORIMETRY,
    };
    for (int i = 0; i < GST_JFIF_SCALE_COUNT; i++) {
        shape.extents[i] = gst_jfif_extent_at(geometry, 1 << i);
        shape.extents[i].swaps_fields &= settings->is_interlaced || shape.fields;
    }
    gst_jfif_aspect_ratio_of(source->picture.metadata.density, &shape.par_n, &shape.par_d);
    shape.false_density = source->picture.false_density;
    return shape;
}

gboolean gst_jfif_same_layout(const GstJfifShape *a, const GstJfifShape *b)
{
    return a->model == b->model && a->precision == b->precision &&
           a->subsample_x == b->subsample_x && a->subsample_y == b->subsample_y &&
           a->lossless == b->lossless &&
           memcmp(&a->colorimetry, &b->colorimetry, sizeof a->colorimetry) == 0;
}

void gst_jfif_mark_fields(GstVideoCodecFrame *frame, const GstJfifShape *shape, int scale,
                          const GstVideoInfo *output)
{
    guint flags = GST_VIDEO_BUFFER_FLAG_INTERLACED | GST_VIDEO_BUFFER_FLAG_TFF;
    if (shape->fields == JFIF_FIELDS_BOTTOM_FIRST)
        flags = GST_VIDEO_BUFFER_FLAG_INTERLACED;
    /* With one picture to a frame, only upstream's flags give the field order. */
    else if (shape->fields == JFIF_FIELDS_NONE)
        flags &= GST_VIDEO_INFO_IS_INTERLACED(output) ? GST_BUFFER_FLAGS(frame->input_buffer) : 0;
    if (GST_VIDEO_INFO_IS_INTERLACED(output) && gst_jfif_shape_at(shape, scale).swaps_fields)
        flags ^= GST_VIDEO_BUFFER_FLAG_TFF;
    GST_BUFFER_FLAG_SET(frame->output_buffer, flags);
}

static gboolean takes(GstCaps *allowed, const GstJfifShape *shape, int scale)
{
    GstJfifExtent extent = gst_jfif_shape_at(shape, scale);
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

int gst_jfif_least_scale_taken(const GstJfifShape *shape, GstCaps *allowed)
{
    for (int scale = 1; scale <= GST_JFIF_LARGEST_SCALE; scale *= 2)
        if ((shape->scale <= 1 || scale == shape->scale) && takes(allowed, shape, scale))
            return scale;
    return G_MAXINT;
}

/* A scaler lists first the sizes that pass through it, and then every size. */
int gst_jfif_choose_scale(const GstJfifShape *shape, GstCaps *allowed)
{
    if (shape->scale > 1 || gst_caps_is_empty(allowed))
        return MAX(shape->scale, 1);
    for (int scale = GST_JFIF_LARGEST_SCALE; shape->scale == GST_JFIF_SCALE_AUTO && scale > 1;
         scale /= 2)
        if (covers(gst_caps_get_structure(allowed, 0), gst_jfif_shape_at(shape, 1),
                   gst_jfif_shape_at(shape, scale)) &&
            takes(allowed, shape, scale))
            return scale;
    int least = gst_jfif_least_scale_taken(shape, allowed);
    return least <= GST_JFIF_LARGEST_SCALE ? least : 1;
}

#include "decoder/shape.h"

#include "common/raw_formats.h"

GstJfifShape gst_jfif_shape(const GstJfifPictureSource *source, const GstJfifGeometry *geometry,
                            const GstJfifDecSettings *settings)
{
    const JfifInfo *picture = &source->shown;
    JfifDensity density = source->picture.metadata.density;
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
        /* Converting lossless samples would lose bits; naming what they are does not. */
        .colorimetry = picture->lossless ? settings->colorimetry : GST_JFIF_COLORIMETRY,
    };
    for (int i = 0; i < GST_JFIF_SCALE_COUNT; i++) {
        shape.extents[i] = gst_jfif_extent_at(geometry, 1 << i);
        shape.extents[i].swaps_fields &= settings->is_interlaced || shape.fields;
    }
    if (density.x) {
        int divisor = gst_util_greatest_common_divisor(density.x, density.y);
        shape.par_n = (density.units == JFIF_UNITS_NONE ? density.x : density.y) / divisor;
        shape.par_d = (density.units == JFIF_UNITS_NONE ? density.y : density.x) / divisor;
    }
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
    else if (shape->fields == JFIF_FIELDS_NONE) /* Then only upstream can know. */
        flags &= GST_VIDEO_INFO_IS_INTERLACED(output) ? GST_BUFFER_FLAGS(frame->input_buffer) : 0;
    if (GST_VIDEO_INFO_IS_INTERLACED(output) && gst_jfif_shape_at(shape, scale).swaps_fields)
        flags ^= GST_VIDEO_BUFFER_FLAG_TFF;
    GST_BUFFER_FLAG_SET(frame->output_buffer, flags);
}

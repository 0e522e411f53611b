#include "decoder/shape.h"

#include "common/raw_formats.h"

GstJfifShape gst_jfif_shape(const GstJfifPictureSource *source, GstVideoColorimetry stored)
{
    const JfifInfo *picture = &source->shown;
    JfifDensity density = source->picture.metadata.density;
    GstJfifShape shape = {
        .width = picture->width,
        .height = picture->height,
        .model = picture->model,
        .precision = picture->precision,
        .subsample_x = picture->subsample_x,
        .subsample_y = picture->subsample_y,
        .lossless = picture->lossless,
        .fields = picture->fields,
        .is_resized = source->scale > 1 || source->shown_decoder != source->decoder,
        /* Converting lossless samples would lose bits; naming what they are does not. */
        .colorimetry = picture->lossless ? stored : GST_JFIF_COLORIMETRY,
    };
    if (density.x) {
        int divisor = gst_util_greatest_common_divisor(density.x, density.y);
        shape.par_n = (density.units == JFIF_UNITS_NONE ? density.x : density.y) / divisor;
        shape.par_d = (density.units == JFIF_UNITS_NONE ? density.y : density.x) / divisor;
    }
    return shape;
}

gboolean gst_jfif_same_layout(const GstJfifShape *a, const GstJfifShape *b)
{
    return a->model == b->model && a->precision == b->precision &&
           a->subsample_x == b->subsample_x && a->subsample_y == b->subsample_y &&
           a->lossless == b->lossless &&
           memcmp(&a->colorimetry, &b->colorimetry, sizeof a->colorimetry) == 0;
}

void gst_jfif_mark_fields(GstVideoCodecFrame *frame, const GstJfifShape *shape,
                          const GstVideoInfo *output)
{
    guint flags = GST_VIDEO_BUFFER_FLAG_INTERLACED | GST_VIDEO_BUFFER_FLAG_TFF;
    if (shape->fields == JFIF_FIELDS_BOTTOM_FIRST)
        flags = GST_VIDEO_BUFFER_FLAG_INTERLACED;
    else if (shape->fields == JFIF_FIELDS_NONE) /* Then only upstream can know. */
        flags &= GST_VIDEO_INFO_IS_INTERLACED(output) ? GST_BUFFER_FLAGS(frame->input_buffer) : 0;
    GST_BUFFER_FLAG_SET(frame->output_buffer, flags);
}

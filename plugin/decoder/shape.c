#include "decoder/shape.h"

#include "common/raw_formats.h"

GstJfifShape gst_jfif_shape(const JfifInfo *picture, JfifDensity density,
                            GstVideoColorimetry stored)
{
    GstJfifShape shape = {
        .width = picture->width,
        .height = picture->height,
        .model = picture->model,
        .precision = picture->precision,
        .subsample_x = picture->subsample_x,
        .subsample_y = picture->subsample_y,
        .lossless = picture->lossless,
        .fields = picture->fields,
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

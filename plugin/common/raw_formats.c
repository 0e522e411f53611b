/* SPDX-License-Identifier: MIT */
#include "common/raw_formats.h"

JfifColour gst_jfif_colour(const GstVideoColorimetry *colorimetry)
{
    JfifColour colour = {.limited_range = colorimetry->range == GST_VIDEO_COLOR_RANGE_16_235};
    if (!gst_video_color_matrix_get_Kr_Kb(colorimetry->matrix, &colour.kr, &colour.kb))
        colour.kr = colour.kb = 0;
    return colour;
}

void gst_jfif_set_siting(JfifColour *colour, GstVideoChromaSite site)
{
    colour->cosited_x = site & GST_VIDEO_CHROMA_SITE_H_COSITED;
    colour->cosited_y = site & GST_VIDEO_CHROMA_SITE_V_COSITED;
}

JfifImage gst_jfif_image(const GstVideoInfo *info, const GstVideoFrame *frame)
{
    const GstVideoFormatInfo *format = info->finfo;
    JfifImage image = {
        .model = GST_VIDEO_INFO_IS_GRAY(info)  ? JFIF_MODEL_GREY
                 : GST_VIDEO_INFO_IS_RGB(info) ? JFIF_MODEL_RGB
                                               : JFIF_MODEL_YCBCR,
        .width = info->width,
        .height = info->height,
        .depth = (int)format->depth[0],
        .shift = (int)format->shift[0],
        .subsample_x = 1 << format->w_sub[1],
        .subsample_y = 1 << format->h_sub[1],
        .colour = gst_jfif_colour(&info->colorimetry),
        .has_alpha = GST_VIDEO_INFO_HAS_ALPHA(info),
    };
    gst_jfif_set_siting(&image.colour, info->chroma_site);
    int sample_size = image.depth > 8 ? 2 : 1;
    /* Rounded up, since GStreamer gives P010's Cr an offset of one byte where it has two. */
    for (guint c = 0; c < MIN(format->n_components, 3); c++) {
        image.channels[c] = (JfifChannel){
            .plane = frame ? frame->data[format->plane[c]] : NULL,
            .stride = frame ? frame->info.stride[format->plane[c]] : 0,
            .offset = ((int)format->poffset[c] + sample_size - 1) / sample_size,
            .step = format->pixel_stride[c] / sample_size,
        };
    }
    return image;
}

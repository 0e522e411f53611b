#include "raw_formats.h"

JfifColour gst_jfif_colour(const GstVideoColorimetry *colorimetry)
{
    JfifColour colour = {.limited_range = colorimetry->range == GST_VIDEO_COLOR_RANGE_16_235};
    if (!gst_video_color_matrix_get_Kr_Kb(colorimetry->matrix, &colour.kr, &colour.kb))
        colour.kr = colour.kb = 0;
    return colour;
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
        .subsample_x = 1 << format->w_sub[1],
        .subsample_y = 1 << format->h_sub[1],
        .colour = gst_jfif_colour(&info->colorimetry),
    };
    image.colour.cosited_x = info->chroma_site & GST_VIDEO_CHROMA_SITE_H_COSITED;
    image.colour.cosited_y = info->chroma_site & GST_VIDEO_CHROMA_SITE_V_COSITED;
    int sample_size = image.depth > 8 ? 2 : 1;
    for (guint c = 0; c < MIN(format->n_components, 3); c++) {
        image.channels[c] = (JfifChannel){
            .plane = frame ? frame->data[format->plane[c]] : NULL,
            .stride = frame ? frame->info.stride[format->plane[c]] : 0,
            .offset = (int)format->poffset[c] / sample_size,
            .step = format->pixel_stride[c] / sample_size,
        };
    }
    return image;
}

void gst_jfif_clear_padding(GstVideoFrame *frame)
{
    const GstVideoInfo *info = &frame->info;
    GstVideoInfo plain;
    gst_video_info_set_format(&plain, GST_VIDEO_INFO_FORMAT(info), (guint)info->width,
                              (guint)info->height);
    guint planes = GST_VIDEO_INFO_N_PLANES(info);
    /* Any other layout is downstream's own, and so is what lies between its rows. */
    if (gst_buffer_n_memory(frame->buffer) != 1 ||
        gst_buffer_get_size(frame->buffer) < plain.size ||
        memcmp(plain.stride, info->stride, planes * sizeof *plain.stride) != 0 ||
        memcmp(plain.offset, info->offset, planes * sizeof *plain.offset) != 0)
        return;
    for (guint plane = 0; plane < planes; plane++) {
        gint components[GST_VIDEO_MAX_COMPONENTS];
        gst_video_format_info_component(info->finfo, plane, components);
        gsize used = (gsize)GST_VIDEO_INFO_COMP_WIDTH(info, components[0]) *
                     (gsize)GST_VIDEO_INFO_COMP_PSTRIDE(info, components[0]);
        gsize stride = (gsize)plain.stride[plane],
              rows = (gsize)GST_VIDEO_INFO_COMP_HEIGHT(info, components[0]);
        gsize size =
            (plane + 1 < planes ? plain.offset[plane + 1] : plain.size) - plain.offset[plane];
        guint8 *data = frame->data[plane];
        for (gsize y = 0; y < rows && used < stride; y++)
            memset(data + y * stride + used, 0, stride - used);
        memset(data + rows * stride, 0, size - rows * stride);
    }
}

GstCaps *gst_jfif_proxy_caps(GstCaps *own, GstPad *other_pad, const char *const *fields,
                             gboolean only_fixed, GstCaps *filter)
{
    g_autoptr(GstCaps) other_template = gst_pad_get_pad_template_caps(other_pad);
    g_autoptr(GstCaps) peer = gst_pad_peer_query_caps(other_pad, NULL);
    g_autoptr(GstCaps) usable =
        gst_caps_intersect_full(peer, other_template, GST_CAPS_INTERSECT_FIRST);
    g_autoptr(GstCaps) limits = gst_caps_new_empty();
    for (guint i = 0; i < gst_caps_get_size(usable); i++) {
        GstStructure *limit =
            gst_structure_new_empty(gst_structure_get_name(gst_caps_get_structure(own, 0)));
        for (const char *const *field = fields; *field; field++) {
            const GValue *value =
                gst_structure_get_value(gst_caps_get_structure(usable, i), *field);
            if (value && (!only_fixed || gst_value_is_fixed(value)))
                gst_structure_set_value(limit, *field, value);
        }
        limits = gst_caps_merge_structure(limits, limit);
    }
    if (only_fixed)
        limits = gst_caps_simplify(limits);
    g_autoptr(GstCaps) result = gst_caps_intersect_full(limits, own, GST_CAPS_INTERSECT_FIRST);
    return filter ? gst_caps_intersect_full(filter, result, GST_CAPS_INTERSECT_FIRST)
                  : g_steal_pointer(&result);
}

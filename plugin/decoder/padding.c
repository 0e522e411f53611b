#include "decoder/padding.h"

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

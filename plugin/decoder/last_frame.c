#include "decoder/last_frame.h"

static gboolean is_same_kind(const GstVideoInfo *a, const GstVideoInfo *b)
{
    return a->finfo == b->finfo && a->width == b->width && a->height == b->height &&
           gst_video_colorimetry_is_equal(&a->colorimetry, &b->colorimetry);
}

void gst_jfif_last_frame_keep(GstJfifLastFrame *last, const GstVideoFrame *frame)
{
    const GstVideoInfo *info = &frame->info;
    if (!last->buffer || !is_same_kind(&last->info, info)) {
        gst_jfif_last_frame_clear(last);
        gst_video_info_set_format(&last->info, GST_VIDEO_INFO_FORMAT(info), (guint)info->width,
                                  (guint)info->height);
        last->info.colorimetry = info->colorimetry;
        gpointer memory = g_try_malloc(last->info.size);
        last->buffer = memory ? gst_buffer_new_wrapped(memory, last->info.size) : NULL;
    }
    GstVideoFrame copy;
    if (last->buffer && gst_video_frame_map(&copy, &last->info, last->buffer, GST_MAP_WRITE)) {
        gst_video_frame_copy(&copy, frame);
        gst_video_frame_unmap(&copy);
    }
}

void gst_jfif_last_frame_clear(GstJfifLastFrame *last)
{
    gst_clear_buffer(&last->buffer);
}

gboolean gst_jfif_last_frame_copy(const GstJfifLastFrame *last, GstVideoFrame *frame)
{
    GstVideoFrame kept;
    if (!last->buffer || !is_same_kind(&last->info, &frame->info) ||
        !gst_video_frame_map(&kept, &last->info, last->buffer, GST_MAP_READ))
        return FALSE;
    gboolean is_copied = gst_video_frame_copy(frame, &kept);
    gst_video_frame_unmap(&kept);
    return is_copied;
}

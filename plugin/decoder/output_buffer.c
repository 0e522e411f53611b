/* SPDX-License-Identifier: MIT */
#include "decoder/output_buffer.h"

#include "common/allocator.h"

/* Any other kind of pool has memory of its own, and may refuse a foreign allocator. */
static gboolean is_plain(GstBufferPool *pool)
{
    return G_OBJECT_TYPE(pool) == GST_TYPE_VIDEO_BUFFER_POOL ||
           G_OBJECT_TYPE(pool) == GST_TYPE_BUFFER_POOL;
}

static void choose_memory(GstQuery *query, GstBufferPool *pool, GstAllocator *allocator)
{
    enum { CACHE_LINE_MASK = 63 };
    GstAllocationParams params = {.align = CACHE_LINE_MASK};
    g_autoptr(GstAllocator) offered = NULL;
    if (gst_query_get_n_allocation_params(query) == 0)
        gst_query_add_allocation_param(query, NULL, &params);
    gst_query_parse_nth_allocation_param(query, 0, &offered, &params);
    if (is_plain(pool) && gst_jfif_allocator_replaces(offered))
        gst_query_set_nth_allocation_param(query, 0, allocator, &params);
}

/* The DMABuf pool of GStreamer 1.28 refuses a configuration that lacks either option, so they are
 * added before the base class configures it. A pool keeps a configuration even if it asks for
 * changes. */
static void allow_any_strides(GstBufferPool *pool, GstCaps *caps, guint size)
{
    GstStructure *config = gst_buffer_pool_get_config(pool);
    gst_buffer_pool_config_set_params(config, caps, size, 0, 0);
    gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
    if (gst_buffer_pool_has_option(pool, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT) &&
        !gst_buffer_pool_config_has_option(config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT)) {
        gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);
        gst_buffer_pool_config_set_video_alignment(config, &(GstVideoAlignment){0});
    }
    gst_buffer_pool_set_config(pool, config);
}

void gst_jfif_prepare_pool(GstQuery *query, GstAllocator *allocator)
{
    GstCaps *caps;
    GstVideoInfo info;
    gst_query_parse_allocation(query, &caps, NULL);
    if (!caps || !gst_video_info_from_caps(&info, caps))
        return;
    g_autoptr(GstBufferPool) pool = NULL;
    guint size, least, most;
    if (gst_query_get_n_allocation_pools(query) == 0)
        gst_query_add_allocation_pool(query, NULL, 0, 0, 0);
    gst_query_parse_nth_allocation_pool(query, 0, &pool, &size, &least, &most);
    if (!pool) {
        pool = gst_video_buffer_pool_new();
        gst_query_set_nth_allocation_pool(query, 0, pool, size, least, most);
    }
    choose_memory(query, pool, allocator);
    if (gst_query_find_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL) &&
        !gst_buffer_pool_is_active(pool))
        allow_any_strides(pool, caps, MAX(size, (guint)info.size));
}

void gst_jfif_clear_padding(GstVideoFrame *frame)
{
    const GstVideoInfo *info = &frame->info;
    GstVideoInfo plain;
    gst_video_info_set_format(&plain, GST_VIDEO_INFO_FORMAT(info), (guint)info->width,
                              (guint)info->height);
    guint planes = GST_VIDEO_INFO_N_PLANES(info);
    /* Any other layout is downstream's, and its padding is not ours to write. */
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

#include "decoder/pool.h"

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

/* The DMABuf pool of GStreamer 1.28 refuses a configuration that lacks either option, so they must
 * be there before the base class tries. A pool keeps a configuration even if it asks for changes.
 */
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

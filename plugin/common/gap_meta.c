#include "common/gap_meta.h"

static const char meta_name[] = "GstJfifGapMeta";

/* The meta has a tag of our own, so that no decoder or encoder copies it. */
void gst_jfif_gap_meta_register(void)
{
    gst_meta_register_custom(meta_name, (const char *[]){"jpeg-bytes", NULL}, NULL, NULL, NULL);
}

void gst_jfif_attach_gaps(GstBuffer *frame, JfifGaps gaps)
{
    g_autoptr(GBytes) offsets = g_bytes_new(gaps.offsets, (gsize)gaps.count * sizeof *gaps.offsets);
    gst_structure_set(gst_custom_meta_get_structure(gst_buffer_add_custom_meta(frame, meta_name)),
                      "offsets", G_TYPE_BYTES, offsets, "size", G_TYPE_UINT64,
                      (guint64)gst_buffer_get_size(frame), NULL);
}

/* An element that has rewritten the frame may still have copied the meta. */
JfifGaps gst_jfif_gaps_of(GstBuffer *frame, JfifBytes data)
{
    GstCustomMeta *meta = gst_buffer_get_custom_meta(frame, meta_name);
    g_autoptr(GBytes) offsets = NULL;
    guint64 size;
    if (!meta ||
        !gst_structure_get(gst_custom_meta_get_structure(meta), "offsets", G_TYPE_BYTES, &offsets,
                           "size", G_TYPE_UINT64, &size, NULL) ||
        size != data.size)
        return (JfifGaps){0};
    return (JfifGaps){data.data, g_bytes_get_data(offsets, NULL),
                      (int)(g_bytes_get_size(offsets) / sizeof(uint32_t))};
}

/* SPDX-License-Identifier: MIT */
#include "common/rtp_meta.h"

static const char meta_name[] = "GstJfifRtpMeta";

/* The meta has a tag of our own, so that no decoder or encoder copies it. */
void gst_jfif_rtp_meta_register(void)
{
    gst_meta_register_custom(meta_name, (const char *[]){"jpeg-bytes", NULL}, NULL, NULL, NULL);
}

void gst_jfif_add_rtp_meta(GstBuffer *frame, guint32 source, JfifGaps gaps)
{
    g_autoptr(GBytes) offsets = g_bytes_new(gaps.offsets, (gsize)gaps.count * sizeof *gaps.offsets);
    gst_structure_set(gst_custom_meta_get_structure(gst_buffer_add_custom_meta(frame, meta_name)),
                      "source", G_TYPE_UINT, source, "gaps", G_TYPE_BYTES, offsets, "size",
                      G_TYPE_UINT64, (guint64)gst_buffer_get_size(frame), NULL);
}

/* An element that has rewritten the frame may still have copied the meta. */
void gst_jfif_read_rtp_meta(JfifDecoderSettings *settings, GstBuffer *frame, JfifBytes data)
{
    GstCustomMeta *meta = gst_buffer_get_custom_meta(frame, meta_name);
    g_autoptr(GBytes) offsets = NULL;
    guint64 size;
    if (meta &&
        gst_structure_get(gst_custom_meta_get_structure(meta), "source", G_TYPE_UINT,
                          &settings->source, "gaps", G_TYPE_BYTES, &offsets, "size", G_TYPE_UINT64,
                          &size, NULL) &&
        size == data.size)
        settings->gaps = (JfifGaps){data.data, g_bytes_get_data(offsets, NULL),
                                    (int)(g_bytes_get_size(offsets) / sizeof(uint32_t))};
}

/* SPDX-License-Identifier: MIT */
#include "depayloader/frame.h"

#include "common/metas.h"
#include "common/rtp_meta.h"

#include <gst/video/video.h>

/* In an RTP header (RFC 3550 5.1, 5.3.1). */
enum {
    HAS_PADDING = 0x20,
    HAS_EXTENSION = 0x10,
    CSRC_COUNT = 0x0f,
    FIXED_SIZE = 12,
    EXTENSION_HEAD = 4
};

void gst_jfif_rtp_frame_clear(GstJfifRtpFrame *frame)
{
    gst_clear_buffer(&frame->buffer);
    g_clear_pointer(&frame->header, g_byte_array_unref);
    g_clear_pointer(&frame->gaps, g_array_unref);
    *frame = (GstJfifRtpFrame){0};
}

/* GStreamer's macro for this draws a conversion warning on ARM. */
static void write_be16(guint8 *to, guint16 number)
{
    memcpy(to, &(guint16){GUINT16_TO_BE(number)}, 2);
}

static guint extension_start(const guint8 *header)
{
    return FIXED_SIZE + 4 * (guint)(header[0] & CSRC_COUNT);
}

/* Extensions of RFC 8285 are lists, so two of the same profile join into one. */
static void add_extension(GByteArray *header, JfifBytes extension)
{
    guint start = extension_start(header->data), size = (guint)extension.size - EXTENSION_HEAD;
    const guint8 *elements = extension.data + EXTENSION_HEAD;
    if (header->len == start)
        g_byte_array_append(header, extension.data, EXTENSION_HEAD);
    header->data[0] |= HAS_EXTENSION;
    guint held = header->len - start - EXTENSION_HEAD;
    gboolean is_repeat =
        held >= size && memcmp(header->data + header->len - size, elements, size) == 0;
    if (!is_repeat && memcmp(header->data + start, extension.data, 2) == 0 &&
        (held + size) / 4 <= G_MAXUINT16) {
        g_byte_array_append(header, elements, size);
        write_be16(header->data + start + 2, (guint16)((held + size) / 4));
    }
}

/* Every packet may repeat a meta, so each kind comes from the first packet that has it. */
static void add_metas(GstBuffer *frame, GstBuffer *packet)
{
    g_autoptr(GSList) fresh = NULL;
    gpointer state = NULL;
    for (GstMeta *meta; (meta = gst_buffer_iterate_meta(packet, &state));)
        if (!gst_buffer_get_meta(frame, meta->info->api))
            fresh = g_slist_append(fresh, meta);
    for (const GSList *item = fresh; item; item = item->next)
        gst_jfif_copy_meta(frame, packet, item->data,
                           (const char *[]){GST_META_TAG_VIDEO_STR, NULL});
}

void gst_jfif_rtp_frame_note_packet(GstJfifRtpFrame *frame, GstRTPBuffer *rtp,
                                    const JfifPacket *packet)
{
    if (!frame->buffer) {
        *frame = (GstJfifRtpFrame){gst_buffer_new(), g_byte_array_new(),
                                   g_array_new(FALSE, FALSE, sizeof(guint32)), packet->source};
        g_byte_array_append(frame->header, rtp->data[0], extension_start(rtp->data[0]));
        frame->header->data[0] &= (guint8) ~(HAS_PADDING | HAS_EXTENSION);
    }
    if (packet->extension.size)
        add_extension(frame->header, packet->extension);
    add_metas(frame->buffer, rtp->buffer);
    GST_BUFFER_PTS(frame->buffer) = GST_BUFFER_PTS(rtp->buffer);
    GST_BUFFER_DTS(frame->buffer) = GST_BUFFER_DTS(rtp->buffer);
    GST_BUFFER_DURATION(frame->buffer) = GST_BUFFER_DURATION(rtp->buffer);
}

void gst_jfif_rtp_frame_prepend(GstJfifRtpFrame *frame, const JfifRtpFrame *picture)
{
    gpointer bytes = g_memdup2(picture->bytes.data, picture->bytes.size);
    gsize size = picture->bytes.size;
    gst_buffer_prepend_memory(frame->buffer,
                              gst_memory_new_wrapped(0, bytes, size, 0, size, bytes, g_free));
    for (guint i = 0; i < frame->gaps->len; i++)
        g_array_index(frame->gaps, guint32, i) += (guint32)size;
    g_array_prepend_vals(frame->gaps, picture->gaps.offsets, (guint)picture->gaps.count);
    frame->width = picture->width;
    frame->height = picture->height;
}

GstBuffer *gst_jfif_rtp_frame_packet(const GstJfifRtpFrame *frame, guint16 sequence)
{
    write_be16(frame->header->data + 2, sequence);
    GstBuffer *packet = gst_buffer_new_memdup(frame->header->data, frame->header->len);
    gst_buffer_copy_into(packet, frame->buffer, GST_BUFFER_COPY_TIMESTAMPS, 0, (gsize)-1);
    return packet;
}

GstBuffer *gst_jfif_rtp_frame_finish(GstJfifRtpFrame *frame)
{
    if (gst_jfif_rtp_frame_is_damaged(frame))
        GST_BUFFER_FLAG_SET(frame->buffer, GST_BUFFER_FLAG_CORRUPTED);
    gst_jfif_add_rtp_meta(
        frame->buffer, frame->source,
        (JfifGaps){.offsets = (gconstpointer)frame->gaps->data, (int)frame->gaps->len});
    return g_steal_pointer(&frame->buffer);
}

#include "decoder/byte_stream.h"

#include "jfif/foreign_formats.h"

enum { CHUNK_SIZE = 64 << 10 };

gboolean gst_jfif_byte_stream_init(GstJfifByteStream *stream)
{
    *stream = (GstJfifByteStream){.splitter = jfif_splitter_new()};
    return stream->splitter != NULL;
}

void gst_jfif_byte_stream_clear(GstJfifByteStream *stream)
{
    jfif_splitter_free(stream->splitter);
    g_free(stream->data);
    *stream = (GstJfifByteStream){0};
}

void gst_jfif_byte_stream_flush(GstJfifByteStream *stream)
{
    if (stream->splitter)
        jfif_splitter_reset(stream->splitter);
    stream->size = stream->start = stream->scanned = stream->copied = 0;
}

void gst_jfif_byte_stream_forget_opening(GstJfifByteStream *stream)
{
    stream->opening_size = 0;
}

static gboolean make_room(GstJfifByteStream *stream, gsize size)
{
    if (stream->start > 0) {
        memmove(stream->data, stream->data + stream->start, stream->size - stream->start);
        stream->size -= stream->start;
        stream->scanned -= stream->start;
        stream->start = 0;
    }
    if (size <= stream->capacity - stream->size)
        return TRUE;
    gsize capacity = (stream->size + size) / 4 * 5 + CHUNK_SIZE;
    guint8 *data = g_try_realloc(stream->data, capacity);
    if (data) {
        stream->data = data;
        stream->capacity = capacity;
    }
    return data != NULL;
}

static gboolean copy_chunk(GstJfifByteStream *stream, GstAdapter *adapter, gsize size)
{
    gsize opening = MIN(size, sizeof stream->opening - stream->opening_size);
    if (opening > 0)
        gst_adapter_copy(adapter, stream->opening + stream->opening_size, stream->copied, opening);
    stream->opening_size += opening;
    if (!make_room(stream, size))
        return FALSE;
    gst_adapter_copy(adapter, stream->data + stream->size, stream->copied, size);
    stream->size += size;
    stream->copied += size;
    return TRUE;
}

/* The base class calls parse() only while its adapter holds something, even at the end of the
 * stream. So the adapter keeps the bytes that are still to be scanned, and while waiting for
 * more, one byte of any that `data` holds. */
static gsize spent_bytes(const GstJfifByteStream *stream, gboolean is_starved)
{
    gsize unscanned = stream->size - stream->scanned;
    gsize kept = is_starved ? 1 : MAX(unscanned, 1);
    if (stream->size == stream->start)
        kept = 0;
    return stream->copied - MIN(kept, stream->copied);
}

static JfifSplitAction scan(GstJfifByteStream *stream, gboolean at_end, guint64 max_frame_size,
                            JfifBytes *frame)
{
    if (!stream->data)
        return JFIF_SPLIT_MORE;
    JfifSplit split = jfif_splitter_next(stream->splitter, stream->data + stream->scanned,
                                         stream->size - stream->scanned, at_end, max_frame_size);
    stream->scanned += split.size;
    if (split.action == JFIF_SPLIT_END)
        *frame = (JfifBytes){stream->data + stream->start, stream->scanned - stream->start};
    if (split.action != JFIF_SPLIT_PART && split.action != JFIF_SPLIT_MORE)
        stream->start = stream->scanned;
    return split.action;
}

JfifStatus gst_jfif_byte_stream_next(GstJfifByteStream *stream, GstVideoDecoder *decoder,
                                     GstAdapter *adapter, gboolean at_end, guint64 max_frame_size,
                                     JfifBytes *frame, JfifMessage *message)
{
    *frame = (JfifBytes){0};
    for (;;) {
        gsize fresh = gst_adapter_available(adapter) - stream->copied;
        JfifSplitAction action = scan(stream, at_end && fresh == 0, max_frame_size, frame);
        gsize spent = spent_bytes(stream, action == JFIF_SPLIT_MORE);
        stream->copied -= spent;
        if (action == JFIF_SPLIT_END) {
            /* These bytes give the frame their buffer's timestamp and metas. */
            gst_video_decoder_add_to_frame(decoder, (int)spent);
            return JFIF_OK;
        }
        gst_adapter_flush(adapter, spent);
        if (action == JFIF_SPLIT_OVERSIZED)
            return jfif_fail(message, JFIF_TOO_MANY_BYTES,
                             "a frame is over max-frame-size (%" G_GUINT64_FORMAT " bytes)",
                             max_frame_size);
        if (action == JFIF_SPLIT_MORE && fresh == 0)
            return JFIF_OK;
        if (action == JFIF_SPLIT_MORE && !copy_chunk(stream, adapter, MIN(fresh, CHUNK_SIZE))) {
            gst_adapter_flush(adapter, stream->copied + MIN(fresh, CHUNK_SIZE));
            gst_jfif_byte_stream_flush(stream);
            return jfif_fail_no_memory(message);
        }
    }
}

gboolean gst_jfif_byte_stream_explain(const GstJfifByteStream *stream, JfifMessage *message)
{
    if (jfif_name_foreign_format((JfifBytes){stream->opening, stream->opening_size}, message))
        return TRUE;
    jfif_fail(message, JFIF_NOT_JPEG, "%s",
              stream->opening_size ? "the data has no JPEG start marker" : "the stream is empty");
    return FALSE;
}

#include "reading/byte_stream.h"

#include "jfif/foreign_formats.h"

enum { CHUNK_SIZE = 64 << 10 };

gboolean gst_jfif_byte_stream_init(GstJfifByteStream *stream, JfifCpu cpu)
{
    *stream = (GstJfifByteStream){.cpu = cpu, .splitter = jfif_splitter_new()};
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
    stream->size = stream->start = stream->scanned = stream->copied = stream->known =
        stream->awaited = 0;
}

void gst_jfif_byte_stream_restart(GstJfifByteStream *stream)
{
    stream->opening_size = 0;
    stream->is_cut_up = FALSE;
}

void gst_jfif_byte_stream_note_caps(GstJfifByteStream *stream, const GstCaps *caps)
{
    stream->is_said_to_be_framed = FALSE;
    gst_structure_get_boolean(gst_caps_get_structure(caps, 0), "parsed",
                              &stream->is_said_to_be_framed);
}

void gst_jfif_byte_stream_ask_source(GstJfifByteStream *stream, GstPad *sink_pad)
{
    g_autoptr(GstQuery) query = gst_query_new_latency();
    stream->is_live = FALSE;
    if (gst_pad_peer_query(sink_pad, query))
        gst_query_parse_latency(query, &stream->is_live, NULL, NULL);
}

static void drop_dealt_bytes(GstJfifByteStream *stream)
{
    if (stream->start == 0)
        return;
    memmove(stream->data, stream->data + stream->start, stream->size - stream->start);
    stream->size -= stream->start;
    stream->scanned -= stream->start;
    stream->start = 0;
}

static gboolean resize(GstJfifByteStream *stream, gsize capacity)
{
    guint8 *data = g_try_realloc(stream->data, capacity);
    if (data) {
        stream->data = data;
        stream->capacity = capacity;
    }
    return data != NULL;
}

static gboolean make_room(GstJfifByteStream *stream, gsize size)
{
    drop_dealt_bytes(stream);
    return size <= stream->capacity - stream->size ||
           resize(stream, (stream->size + size) / 4 * 5 + CHUNK_SIZE);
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

/* How many bytes to flush from the adapter. The base class calls parse() only while the adapter is
 * not empty, even at EOS. So the unscanned bytes stay in it, or one byte while we wait for more. */
static gsize spent_bytes(const GstJfifByteStream *stream, gboolean is_starved)
{
    gsize unscanned = stream->size - stream->scanned;
    gsize kept = is_starved ? 1 : MAX(unscanned, 1);
    if (stream->size == stream->start)
        kept = 0;
    return stream->copied - MIN(kept, stream->copied);
}

static gboolean may_be_framed(const GstJfifByteStream *stream)
{
    return stream->is_said_to_be_framed && !stream->is_cut_up;
}

/* The base class calls parse() after each buffer, so the adapter's new bytes are one buffer. */
static void note_buffer(GstJfifByteStream *stream, GstAdapter *adapter)
{
    guint8 opening[2] = {0};
    gsize size = gst_adapter_available(adapter) - stream->known;
    if (size == 0)
        return;
    jfif_splitter_note_buffer(stream->splitter,
                              stream->size - stream->scanned + stream->known - stream->copied);
    /* If buffers are frames, each starts with SOI, even after a truncated one. */
    gst_adapter_copy(adapter, opening, stream->known, MIN(size, sizeof opening));
    stream->is_cut_up |= stream->size > stream->start && (opening[0] != 0xff || opening[1] != 0xd8);
}

/* A whole frame with no EOI looks like the first read of a file. Only counting its MCUs tells them
 * apart. */
static gboolean holds_whole_frame(const GstJfifByteStream *stream, JfifDecoderSettings settings)
{
    JfifBytes bytes = {stream->data + stream->start, stream->size - stream->start};
    JfifDecoder *decoder = jfif_decoder_new(stream->cpu);
    JfifInfo info;
    JfifMessage ignored;
    settings.preview_scans = 0;
    gboolean is_whole = decoder &&
                        jfif_decoder_read(decoder, &settings, bytes, &info, &ignored) == JFIF_OK &&
                        jfif_decoder_has_all_data(decoder);
    jfif_decoder_free(decoder);
    return is_whole;
}

/* Waits for the bytes of a frame's trailer. They are also scanned afterwards, like any other
 * trailer. */
static JfifSplitAction await_trailer(GstJfifByteStream *stream, gboolean at_end, JfifBytes *frame)
{
    gsize size = MIN(stream->size - stream->start, stream->awaited);
    if (size < stream->awaited && !at_end)
        return JFIF_SPLIT_MORE;
    *frame = (JfifBytes){stream->data + stream->start, size};
    stream->start = stream->scanned;
    stream->awaited = 0;
    return JFIF_SPLIT_END;
}

static JfifSplitAction scan(GstJfifByteStream *stream, gboolean at_end,
                            const GstJfifInputSettings *settings, JfifBytes *frame)
{
    if (!stream->data)
        return JFIF_SPLIT_MORE;
    if (stream->awaited)
        return await_trailer(stream, at_end, frame);
    JfifSplitterSettings splitting = {
        .max_frame_size = settings->codec.max_frame_size,
        .container_height = may_be_framed(stream) ? settings->codec.container_height : 0,
        .pictures = settings->pictures,
        .has_frame_rate = settings->has_frame_rate};
    JfifBytes rest = {stream->data + stream->scanned, stream->size - stream->scanned};
    JfifSplit split = jfif_splitter_next(stream->splitter, &splitting, rest, at_end);
    stream->scanned += split.size;
    if (split.action == JFIF_SPLIT_END) {
        JfifBytes picture = {stream->data + stream->start, stream->scanned - stream->start};
        guint64 trailer =
            stream->measure_trailer ? stream->measure_trailer(stream->context, picture) : 0;
        stream->awaited =
            MAX(picture.size, (gsize)MIN(picture.size + trailer, gst_jfif_most_dropped(settings)));
        return await_trailer(stream, at_end, frame);
    }
    if (stream->dropped &&
        (split.action == JFIF_SPLIT_DISCARD || split.action == JFIF_SPLIT_DROP)) {
        gsize room = gst_jfif_most_dropped(settings) + 1;
        g_byte_array_append(
            stream->dropped, stream->data + stream->start,
            (guint)MIN(stream->scanned - stream->start, room - MIN(room, stream->dropped->len)));
    }
    if (split.action != JFIF_SPLIT_PART && split.action != JFIF_SPLIT_MORE)
        stream->start = stream->scanned;
    return split.action;
}

/* Replaces the first `spent` bytes of the adapter with the whole frame, as one buffer with their
 * metas. The base class can then take the frame as usual. */
static gboolean put_back(GstAdapter *adapter, gsize spent, JfifBytes frame)
{
    guint8 *copy = g_try_malloc(frame.size);
    if (!copy) {
        gst_adapter_flush(adapter, spent);
        return FALSE;
    }
    GstBuffer *buffer = spent
                            ? gst_buffer_make_writable(gst_adapter_take_buffer_fast(adapter, spent))
                            : gst_buffer_new();
    gst_buffer_replace_all_memory(buffer,
                                  gst_memory_new_wrapped(0, memcpy(copy, frame.data, frame.size),
                                                         frame.size, 0, frame.size, copy, g_free));
    GList *buffers =
        g_list_prepend(gst_adapter_take_list(adapter, gst_adapter_available(adapter)), buffer);
    for (const GList *item = buffers; item; item = item->next)
        gst_adapter_push(adapter, item->data);
    g_list_free(buffers);
    return TRUE;
}

/* Frees our copy, so that a huge photo is not held twice while it is decoded. */
static void give_up_room(GstJfifByteStream *stream)
{
    enum { WORTH_KEEPING = 16 << 20 };
    if (stream->capacity <= WORTH_KEEPING)
        return;
    drop_dealt_bytes(stream);
    resize(stream, stream->size + CHUNK_SIZE);
}

static JfifStatus gather(GstJfifByteStream *stream, GstAdapter *adapter, gboolean at_end,
                         const GstJfifInputSettings *settings, gsize *frame_size,
                         JfifMessage *message)
{
    for (;;) {
        JfifBytes frame = {0};
        gsize fresh = gst_adapter_available(adapter) - stream->copied;
        JfifSplitAction action = scan(stream, at_end && fresh == 0, settings, &frame);
        if (action == JFIF_SPLIT_MORE && fresh == 0 && stream->size > stream->start &&
            may_be_framed(stream) && holds_whole_frame(stream, settings->codec))
            action = scan(stream, TRUE, settings, &frame);
        gsize spent = spent_bytes(stream, action == JFIF_SPLIT_MORE);
        stream->copied -= spent;
        if (action == JFIF_SPLIT_END) {
            *frame_size = put_back(adapter, spent, frame) ? frame.size : 0;
            give_up_room(stream);
            return *frame_size ? JFIF_OK : jfif_fail_no_memory(message);
        }
        gst_adapter_flush(adapter, spent);
        if (action == JFIF_SPLIT_OVERSIZED)
            return jfif_fail(
                message, JFIF_TOO_MANY_BYTES, "a frame is over %s (%" G_GUINT64_FORMAT " bytes)",
                jfif_size_limit_name(&settings->codec), settings->codec.max_frame_size);
        if (action == JFIF_SPLIT_MORE && fresh == 0)
            return JFIF_OK;
        if (action == JFIF_SPLIT_MORE && !copy_chunk(stream, adapter, MIN(fresh, CHUNK_SIZE))) {
            gst_adapter_flush(adapter, stream->copied + MIN(fresh, CHUNK_SIZE));
            gst_jfif_byte_stream_flush(stream);
            return jfif_fail_no_memory(message);
        }
    }
}

JfifStatus gst_jfif_byte_stream_next(GstJfifByteStream *stream, GstAdapter *adapter,
                                     gboolean at_end, const GstJfifInputSettings *settings,
                                     gsize *frame_size, JfifMessage *message)
{
    *frame_size = 0;
    note_buffer(stream, adapter);
    JfifStatus status = gather(stream, adapter, at_end, settings, frame_size, message);
    stream->known = gst_adapter_available(adapter) - *frame_size;
    return status;
}

/* jpegparse gives each piece of a file its offset, and a timestamp only to the first. A slideshow
 * through it looks the same, but has no size in bytes. */
gboolean gst_jfif_byte_stream_is_parsed_trailer(GstJfifByteStream *stream, GstPad *sink_pad,
                                                const GstJfifInputSettings *settings,
                                                GstBuffer *buffer, JfifBytes data)
{
    guint64 offset = GST_BUFFER_OFFSET(buffer);
    gint64 file_size;
    return stream->is_said_to_be_framed && !settings->has_frame_rate &&
           GST_BUFFER_OFFSET_IS_VALID(buffer) &&
           (offset == 0 || !GST_BUFFER_PTS_IS_VALID(buffer)) &&
           jfif_splitter_is_trailer(stream->splitter,
                                    &(JfifSplitterSettings){.pictures = settings->pictures}, data,
                                    offset) &&
           gst_pad_peer_query_duration(sink_pad, GST_FORMAT_BYTES, &file_size) && file_size > 0;
}

void gst_jfif_byte_stream_explain(const GstJfifByteStream *stream, GstJfifReport *report)
{
    JfifMessage message;
    gboolean is_certain =
        jfif_name_foreign_format((JfifBytes){stream->opening, stream->opening_size}, &message);
    if (!is_certain)
        jfif_fail(&message, JFIF_NOT_JPEG, "%s",
                  stream->opening_size ? "the data has no JPEG start marker"
                                       : "the stream is empty");
    gst_jfif_report_not_jpeg(report, &message, is_certain);
}

#include "transformer/framer.h"

#include "metadata/segment_kind.h"

gboolean gst_jfif_framer_init(GstJfifFramer *framer, JfifCpu cpu)
{
    *framer = (GstJfifFramer){.adapter = gst_adapter_new(), .trailer = g_byte_array_new()};
    return gst_jfif_byte_stream_init(&framer->byte_stream, cpu);
}

static void unref_event(gpointer event)
{
    gst_event_unref(event);
}

void gst_jfif_framer_clear(GstJfifFramer *framer)
{
    gst_jfif_byte_stream_clear(&framer->byte_stream);
    g_clear_object(&framer->adapter);
    gst_clear_caps(&framer->caps);
    gst_clear_buffer(&framer->still);
    g_clear_pointer(&framer->trailer, g_byte_array_unref);
    g_queue_clear_full(&framer->held_events, unref_event);
}

void gst_jfif_framer_flush(GstJfifFramer *framer)
{
    gst_jfif_byte_stream_flush(&framer->byte_stream);
    gst_adapter_clear(framer->adapter);
    gst_clear_buffer(&framer->still);
    g_byte_array_set_size(framer->trailer, 0);
    framer->byte_stream.dropped = NULL;
}

void gst_jfif_framer_set_caps(GstJfifFramer *framer, GstCaps *caps)
{
    gst_caps_replace(&framer->caps, caps);
    gst_jfif_byte_stream_note_caps(&framer->byte_stream, caps);
}

GstEvent *gst_jfif_framer_set_segment(GstJfifFramer *framer, GstEvent *event)
{
    GstSegment segment;
    gst_event_copy_segment(event, &segment);
    framer->is_framed = segment.format == GST_FORMAT_TIME;
    framer->frames = 0;
    framer->position = segment.start;
    if (framer->is_framed)
        return event;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    GstEvent *in_time = gst_event_new_segment(&segment);
    gst_event_set_seqnum(in_time, gst_event_get_seqnum(event));
    gst_event_unref(event);
    return in_time;
}

void gst_jfif_framer_rate(const GstJfifFramer *framer, int *fps_n, int *fps_d)
{
    *fps_n = 0;
    *fps_d = 1;
    if (framer->caps)
        gst_structure_get_fraction(gst_caps_get_structure(framer->caps, 0), "framerate", fps_n,
                                   fps_d);
}

/* A frame that starts a buffer keeps its timestamp. Others get theirs from the frame rate. */
static void give_time(GstJfifFramer *framer, GstBuffer *frame)
{
    int fps_n, fps_d;
    gst_jfif_framer_rate(framer, &fps_n, &fps_d);
    guint64 index = framer->frames++;
    GST_BUFFER_DTS(frame) = GST_BUFFER_DURATION(frame) = GST_CLOCK_TIME_NONE;
    if (GST_BUFFER_PTS_IS_VALID(frame) || fps_n <= 0)
        return;
    GST_BUFFER_PTS(frame) = gst_util_uint64_scale_int(index * GST_SECOND, fps_d, fps_n);
    GST_BUFFER_DURATION(frame) =
        gst_util_uint64_scale_int((index + 1) * GST_SECOND, fps_d, fps_n) - GST_BUFFER_PTS(frame);
}

void gst_jfif_framer_push(GstJfifFramer *framer, GstBuffer *buffer)
{
    framer->last_size = gst_buffer_get_size(buffer);
    framer->position += framer->last_size;
    gst_adapter_push(framer->adapter, buffer);
}

static JfifStatus take_picture(GstJfifFramer *framer, gboolean at_end,
                               const GstJfifInputSettings *settings, GstBuffer **picture,
                               JfifMessage *message)
{
    gsize size = 0;
    JfifStatus status = gst_adapter_available(framer->adapter) == 0
                            ? JFIF_OK
                            : gst_jfif_byte_stream_next(&framer->byte_stream, framer->adapter,
                                                        at_end, settings, &size, message);
    if (status != JFIF_OK || size == 0)
        return status;
    GstClockTime pts = gst_adapter_prev_pts(framer->adapter, NULL);
    gboolean is_own = (framer->frames == 0 && !framer->still) || pts != framer->last_pts;
    framer->last_pts = pts;
    *picture = gst_buffer_make_writable(gst_adapter_take_buffer(framer->adapter, size));
    GST_BUFFER_PTS(*picture) = is_own ? pts : GST_CLOCK_TIME_NONE;
    return JFIF_OK;
}

static gboolean has_photo_metadata(GstBuffer *picture)
{
    GstMapInfo map;
    if (!gst_buffer_map(picture, &map, GST_MAP_READ))
        return FALSE;
    gboolean has = FALSE;
    for (GstJfifSegmentWalk walk = gst_jfif_walk_segments((JfifBytes){map.data, map.size});
         !has && gst_jfif_next_segment(&walk);)
        has = walk.kind == SEGMENT_EXIF || walk.kind == SEGMENT_XMP || walk.kind == SEGMENT_MPF;
    gst_buffer_unmap(picture, &map);
    return has;
}

/* Whether a still and its trailer seem complete. A trailer has no end marker, but a program that
 * pushes one file and waits for the result must get it without EOS. So must a reader of a camera's
 * pipe. */
static gboolean has_all_of_still(const GstJfifFramer *framer, GstPad *sink_pad)
{
    const GstJfifByteStream *stream = &framer->byte_stream;
    const GByteArray *trailer = framer->trailer;
    gint64 file_size;
    if (stream->size > stream->start ||
        (gst_pad_peer_query_duration(sink_pad, GST_FORMAT_BYTES, &file_size) &&
         file_size > (gint64)framer->position))
        return FALSE;
    if (gst_buffer_get_size(framer->still) + trailer->len > framer->last_size)
        return trailer->len == 0 && !has_photo_metadata(framer->still);
    return stream->is_said_to_be_framed || trailer->len == 0 ||
           (trailer->len > 2 && memcmp(trailer->data + trailer->len - 2, "\xff\xd9", 2) == 0);
}

/* NULL if no still is waiting. */
static GstBuffer *release_still(GstJfifFramer *framer)
{
    GstBuffer *still = g_steal_pointer(&framer->still);
    if (framer->trailer->len == 0)
        return still;
    g_autoptr(GBytes) trailer = g_byte_array_free_to_bytes(framer->trailer);
    framer->byte_stream.dropped = framer->trailer = g_byte_array_new();
    framer->has_lost_trailer |= !still;
    return still ? gst_buffer_append(still, gst_buffer_new_wrapped_bytes(trailer)) : NULL;
}

JfifStatus gst_jfif_framer_next(GstJfifFramer *framer, GstPad *sink_pad, gboolean at_end,
                                const GstJfifInputSettings *settings, GstBuffer **frame,
                                JfifMessage *message)
{
    gboolean has_trailers =
        gst_jfif_is_still(settings) && settings->pictures != JFIF_PICTURES_FIRST;
    for (*frame = NULL; !*frame;) {
        GstBuffer *picture = NULL;
        JfifStatus status = take_picture(framer, at_end, settings, &picture, message);
        gboolean is_oversized =
            framer->still && framer->trailer->len > gst_jfif_most_dropped(settings);
        if (status != JFIF_OK) {
            framer->byte_stream.dropped = NULL;
            return status;
        }
        if (!picture && framer->still && !at_end && !is_oversized &&
            !has_all_of_still(framer, sink_pad))
            return JFIF_OK;
        *frame = release_still(framer);
        if (picture && !has_trailers && !*frame)
            *frame = picture;
        else
            framer->still = picture;
        if (picture || is_oversized)
            framer->byte_stream.dropped = picture && has_trailers ? framer->trailer : NULL;
        if (is_oversized) {
            gst_clear_buffer(frame);
            return jfif_fail(
                message, JFIF_TOO_MANY_BYTES, "a photo's trailer is over %s (%u bytes)",
                jfif_size_limit_name(&settings->codec), gst_jfif_most_dropped(settings));
        }
        if (!picture && !*frame)
            return JFIF_OK;
    }
    give_time(framer, *frame);
    return JFIF_OK;
}

gboolean gst_jfif_framer_forward(GstJfifFramer *framer, GstPad *source_pad, GstEvent *event)
{
    if (gst_pad_has_current_caps(source_pad))
        return gst_pad_push_event(source_pad, event);
    g_queue_push_tail(&framer->held_events, event);
    return TRUE;
}

void gst_jfif_framer_send_held(GstJfifFramer *framer, GstPad *source_pad)
{
    for (GstEvent *event; (event = g_queue_pop_head(&framer->held_events));)
        gst_pad_push_event(source_pad, event);
}

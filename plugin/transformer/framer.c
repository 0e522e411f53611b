#include "transformer/framer.h"

gboolean gst_jfif_framer_init(GstJfifFramer *framer, JfifCpu cpu)
{
    *framer = (GstJfifFramer){.adapter = gst_adapter_new()};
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
    g_queue_clear_full(&framer->held_events, unref_event);
}

void gst_jfif_framer_flush(GstJfifFramer *framer)
{
    gst_jfif_byte_stream_flush(&framer->byte_stream);
    gst_adapter_clear(framer->adapter);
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

/* A frame keeps the time of a buffer that it opens. Others are counted out from the frame rate. */
static void give_time(GstJfifFramer *framer, GstBuffer *frame, GstClockTime own)
{
    int fps_n, fps_d;
    gst_jfif_framer_rate(framer, &fps_n, &fps_d);
    guint64 index = framer->frames++;
    GST_BUFFER_PTS(frame) = own;
    GST_BUFFER_DTS(frame) = GST_BUFFER_DURATION(frame) = GST_CLOCK_TIME_NONE;
    if (GST_CLOCK_TIME_IS_VALID(own) || fps_n <= 0)
        return;
    GST_BUFFER_PTS(frame) = gst_util_uint64_scale_int(index * GST_SECOND, fps_d, fps_n);
    GST_BUFFER_DURATION(frame) =
        gst_util_uint64_scale_int((index + 1) * GST_SECOND, fps_d, fps_n) - GST_BUFFER_PTS(frame);
}

JfifStatus gst_jfif_framer_next(GstJfifFramer *framer, gboolean at_end,
                                const GstJfifInputSettings *settings, GstBuffer **frame,
                                JfifMessage *message)
{
    gsize size;
    *frame = NULL;
    JfifStatus status = gst_jfif_byte_stream_next(&framer->byte_stream, framer->adapter, at_end,
                                                  settings, &size, message);
    if (status != JFIF_OK || size == 0)
        return status;
    GstClockTime pts = gst_adapter_prev_pts(framer->adapter, NULL);
    gboolean is_own = framer->frames == 0 || pts != framer->last_pts;
    framer->last_pts = pts;
    *frame = gst_buffer_make_writable(gst_adapter_take_buffer(framer->adapter, size));
    give_time(framer, *frame, is_own ? pts : GST_CLOCK_TIME_NONE);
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

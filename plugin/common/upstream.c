/* SPDX-License-Identifier: MIT */
#include "common/upstream.h"

#include "common/links.h"

#include <gst/base/gstbasesrc.h>

void gst_jfif_frame_rate(const GstCaps *caps, int *fps_n, int *fps_d)
{
    *fps_n = 0;
    *fps_d = 1;
    if (caps)
        gst_structure_get_fraction(gst_caps_get_structure(caps, 0), "framerate", fps_n, fps_d);
}

/* do-timestamp=true puts any source in time, and caps from a filter or a typefinder say nothing of
 * its buffers. A camera states its own caps, with a size. */
static GstJfifBuffers buffers_of_source(GstElement *source, GstPad *pad)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);
    if (!caps)
        return source && (gst_jfif_is_of_kind(source, "Network") ||
                          gst_jfif_is_of_kind(source, "File"))
                   ? GST_JFIF_BUFFERS_READS
                   : GST_JFIF_BUFFERS_UNKNOWN;
    return GST_IS_BASE_SRC(source) && gst_base_src_get_do_timestamp(GST_BASE_SRC(source)) &&
                   !gst_structure_has_field(gst_caps_get_structure(caps, 0), "width")
               ? GST_JFIF_BUFFERS_UNKNOWN
               : GST_JFIF_BUFFERS_FRAMES;
}

static gboolean is_live(GstPad *sink_pad)
{
    g_autoptr(GstQuery) query = gst_query_new_latency();
    gboolean live = FALSE;
    if (gst_pad_peer_query(sink_pad, query))
        gst_query_parse_latency(query, &live, NULL, NULL);
    return live;
}

/* Where several streams meet, this follows the first. */
static GstJfifUpstream follow(GstPad *sink_pad)
{
    enum { MOST_LINKS = 256 }; /* They may form a loop. */
    GstJfifUpstream found = {0};
    g_autoptr(GstPad) pad = gst_pad_get_peer(sink_pad);
    for (int i = 0; pad && !found.is_video && i < MOST_LINKS; i++) {
        g_autoptr(GstElement) element = gst_pad_get_parent_element(pad);
        g_autoptr(GPtrArray) inputs = gst_jfif_pads_across(pad, element);
        found.is_video = element && (gst_jfif_is_of_kind(element, "Demuxer") ||
                                     gst_jfif_is_of_kind(element, "Depayloader"));
        if (!found.buffers && element &&
            (found.is_video || gst_jfif_is_of_kind(element, "Parser") ||
             gst_jfif_is_of_kind(element, "Encoder"))) {
            found.buffers = GST_JFIF_BUFFERS_FRAMES;
            found.has_own_parser = g_str_equal(G_OBJECT_TYPE_NAME(element), "GstJfifParse");
        }
        if (!found.buffers && inputs->len == 0)
            found.buffers = buffers_of_source(element, pad);
        /* A source with no frame rate may not answer a latency query. */
        found.is_video |= GST_IS_BASE_SRC(element) && gst_base_src_is_live(GST_BASE_SRC(element));
        gst_object_unref(pad);
        pad = inputs->len ? gst_pad_get_peer(inputs->pdata[0]) : NULL;
    }
    return found;
}

GstJfifUpstream gst_jfif_upstream(GstPad *sink_pad, const GstCaps *caps)
{
    int fps_n, fps_d;
    gst_jfif_frame_rate(caps, &fps_n, &fps_d);
    GstJfifUpstream found = follow(sink_pad);
    found.is_video = found.is_video || fps_n > 0 || is_live(sink_pad);
    return found;
}

static gboolean is_after_0(GstClockTime time)
{
    return GST_CLOCK_TIME_IS_VALID(time) && time > 0;
}

/* A time of 0 proves nothing: a source gives a file's first buffer a DTS of 0, and a parser gives
 * it a PTS of 0. Programs also stamp the photos of a slideshow, which must not lose their turn or
 * their trailer from the second on. */
gboolean gst_jfif_is_still(const GstJfifUpstream *upstream, const GstBuffer *frame,
                           gboolean is_photo)
{
    gboolean has_time =
        is_after_0(frame->pts) || is_after_0(frame->dts) || is_after_0(frame->duration);
    return !upstream->is_video && (is_photo || !has_time);
}

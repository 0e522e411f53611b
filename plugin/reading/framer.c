/* SPDX-License-Identifier: MIT */
#include "reading/framer.h"

#include "common/rtp_meta.h"
#include "jfif/foreign_formats.h"
#include "metadata/trailer.h"

enum { CHUNK_SIZE = 64 << 10, LARGE_FRAME = 16 << 20 };

static GstElement *element_of(const GstJfifFramer *framer)
{
    return GST_PAD_PARENT(framer->sink_pad);
}

gboolean gst_jfif_framer_init(GstJfifFramer *framer, const GstJfifFramerClient *client,
                              GstPad *sink_pad, const GstJfifInputProperties *properties,
                              JfifCpu cpu)
{
    *framer = (GstJfifFramer){client, sink_pad, properties, cpu, jfif_splitter_new()};
    return framer->splitter != NULL;
}

void gst_jfif_framer_jump(GstJfifFramer *framer, guint64 position)
{
    if (framer->splitter)
        jfif_splitter_reset(framer->splitter);
    for (int i = 0; i < 2; i++)
        gst_clear_buffer(&framer->labels[i]);
    gst_clear_buffer(&framer->open_label);
    gst_clear_buffer(&framer->held.label);
    framer->held.size = framer->start = framer->open = framer->scanned = framer->size = 0;
    framer->may_lose_trailer = FALSE;
    framer->position = position;
}

void gst_jfif_framer_clear(GstJfifFramer *framer)
{
    gst_jfif_framer_jump(framer, 0);
    jfif_splitter_free(framer->splitter);
    gst_clear_caps(&framer->caps);
    g_free(framer->data);
    *framer = (GstJfifFramer){0};
}

GstJfifInputSettings gst_jfif_framer_settings(const GstJfifFramer *framer)
{
    GST_OBJECT_LOCK(element_of(framer));
    GstJfifInputSettings settings = gst_jfif_input_settings(framer->properties);
    GST_OBJECT_UNLOCK(element_of(framer));
    gst_jfif_describe_container(&settings, framer->caps);
    return settings;
}

static gboolean starts_with_soi(JfifBytes bytes)
{
    return bytes.size >= 2 && bytes.data[0] == 0xff && bytes.data[1] == 0xd8;
}

static gboolean has_photo_metadata(JfifBytes picture)
{
    if (!starts_with_soi(picture))
        return FALSE;
    JfifBytes rest = jfif_after_soi(picture);
    for (JfifSegment segment; jfif_next_segment(&rest, &segment);)
        if (segment.kind == JFIF_SEGMENT_EXIF || segment.kind == JFIF_SEGMENT_XMP ||
            segment.kind == JFIF_SEGMENT_MPF)
            return TRUE;
    return FALSE;
}

/* A stream's first picture has nothing to be filled from, and is kept in case it opens a clip. */
void gst_jfif_framer_describe(const GstJfifFramer *framer, GstJfifInputSettings *settings,
                              GstBuffer *frame, JfifBytes data)
{
    settings->is_still = gst_jfif_is_still(&framer->upstream, frame,
                                           !framer->upstream.is_video && has_photo_metadata(data));
    settings->codec.is_video = !settings->is_still;
    settings->codec.conceal_from_previous &= !settings->is_still || framer->frames == 1;
    gst_jfif_read_rtp_meta(&settings->codec, frame, data);
}

void gst_jfif_framer_take_for_clip(GstJfifFramer *framer)
{
    framer->is_clip = framer->upstream.is_video = TRUE;
}

gboolean gst_jfif_framer_is_framed(const GstJfifFramer *framer)
{
    if (framer->upstream.buffers != GST_JFIF_BUFFERS_UNKNOWN)
        return framer->is_in_time && framer->upstream.buffers == GST_JFIF_BUFFERS_FRAMES;
    return framer->is_in_time &&
           (framer->is_parsed || (framer->gives_frames && !framer->is_cut_up));
}

/* Whether a buffer that holds a whole frame ends it. */
static gboolean may_be_framed(const GstJfifFramer *framer)
{
    return (framer->is_parsed || framer->is_in_time) && !framer->is_cut_up;
}

JfifSplitterSettings gst_jfif_framer_splitting(const GstJfifFramer *framer,
                                               const GstJfifInputSettings *settings)
{
    return (JfifSplitterSettings){.max_frame_size = settings->codec.max_frame_size,
                                  .container_height =
                                      may_be_framed(framer) ? settings->codec.container_height : 0,
                                  .pictures = settings->pictures,
                                  .is_video = framer->upstream.is_video};
}

/* One unlinked branch must not cost the others the rest of a buffer. */
static gboolean goes_on(GstFlowReturn flow)
{
    return flow == GST_FLOW_OK || flow == GST_FLOW_NOT_LINKED;
}

static GstFlowReturn give(GstJfifFramer *framer, GstBuffer *frame)
{
    framer->frames++;
    return framer->client->take_frame(element_of(framer), frame);
}

static GstFlowReturn lose_for_want_of_memory(GstJfifFramer *framer)
{
    JfifMessage message;
    return framer->client->lose_frame(element_of(framer), jfif_fail_no_memory(&message), &message);
}

static guint64 place_in_stream(const GstJfifFramer *framer, gsize at)
{
    return framer->position - (framer->size - at);
}

static void drop_spent_bytes(GstJfifFramer *framer)
{
    if (framer->start == 0)
        return;
    memmove(framer->data, framer->data + framer->start, framer->size - framer->start);
    framer->size -= framer->start;
    framer->scanned -= framer->start;
    framer->open -= framer->start;
    framer->start = 0;
}

static gboolean resize(GstJfifFramer *framer, gsize capacity)
{
    guint8 *data = g_try_realloc(framer->data, capacity);
    if (data) {
        framer->data = data;
        framer->capacity = capacity;
    }
    return data != NULL;
}

/* Gives the client the held picture, with so much of its trailer as has come. */
static GstFlowReturn release(GstJfifFramer *framer)
{
    if (!framer->held.size)
        return GST_FLOW_OK;
    gsize size = framer->held.awaited ? framer->open - framer->start : framer->held.size;
    g_autoptr(GstBuffer) frame = framer->held.label ? framer->held.label : gst_buffer_new();
    guint8 *copy = g_try_malloc(size);
    if (copy)
        gst_buffer_append_memory(
            frame, gst_memory_new_wrapped(0, memcpy(copy, framer->data + framer->start, size), size,
                                          0, size, copy, g_free));
    GST_BUFFER_OFFSET(frame) = place_in_stream(framer, framer->start);
    framer->held = (GstJfifHeldPicture){0};
    framer->start = framer->open;
    /* So that a huge photo is not in memory twice while it is decoded. */
    if (framer->capacity > LARGE_FRAME) {
        drop_spent_bytes(framer);
        resize(framer, framer->size + CHUNK_SIZE);
    }
    return copy ? give(framer, g_steal_pointer(&frame)) : lose_for_want_of_memory(framer);
}

JfifBytes gst_jfif_framer_next_picture(const GstJfifFramer *framer)
{
    return (JfifBytes){framer->data + framer->open, framer->scanned - framer->open};
}

/* A picture has the times of the buffer in which it starts, unless an earlier one took them. */
static void claim_label(GstJfifFramer *framer)
{
    for (int i = 0; i < 2 && !framer->open_label; i++)
        if (framer->labels[i] &&
            GST_BUFFER_OFFSET(framer->labels[i]) <= place_in_stream(framer, framer->open)) {
            framer->open_label = g_steal_pointer(&framer->labels[i]);
            gst_clear_buffer(&framer->labels[1]);
        }
}

/* For the open picture, which has ended. */
static void hold(GstJfifFramer *framer, const GstJfifInputSettings *settings)
{
    const GstJfifFramerClient *client = framer->client;
    JfifBytes picture = gst_jfif_framer_next_picture(framer);
    GstJfifHeldPicture held = {picture.size, 0, has_photo_metadata(picture),
                               g_steal_pointer(&framer->open_label)};
    guint64 listed = held.is_photo ? gst_jfif_listed_trailer_size(picture) : 0;
    if (client->wants_whole_trailer && !framer->upstream.is_video &&
        settings->pictures != JFIF_PICTURES_FIRST)
        held.awaited = G_MAXSIZE;
    else if (listed && client->wants_listed_trailer &&
             client->wants_listed_trailer(element_of(framer)))
        held.awaited = (gsize)MIN(listed, G_MAXINT);
    /* The times of reads are those of their arrival, and a frame has arrived with its last byte. */
    if (framer->is_in_time && framer->is_cut_up && framer->last_arrival != GST_CLOCK_TIME_NONE) {
        held.label = held.label ? held.label : gst_buffer_new();
        GST_BUFFER_PTS(held.label) = GST_BUFFER_DTS(held.label) = framer->last_arrival;
    }
    framer->held = held;
    framer->open = framer->scanned;
    framer->may_lose_trailer = FALSE;
}

static gsize trailer_size(const GstJfifFramer *framer)
{
    return framer->open - framer->start - framer->held.size;
}

/* For bytes that are in no picture of their own. */
static GstFlowReturn pass_over(GstJfifFramer *framer, const GstJfifInputSettings *settings)
{
    guint64 most = settings->codec.max_frame_size ? settings->codec.max_frame_size : G_MAXINT;
    gst_clear_buffer(&framer->open_label);
    framer->open = framer->scanned;
    if (framer->may_lose_trailer && framer->client->lose_trailer)
        framer->client->lose_trailer(element_of(framer));
    framer->may_lose_trailer = FALSE;
    if (!framer->held.size)
        framer->start = framer->open;
    if (trailer_size(framer) <= most)
        return GST_FLOW_OK;
    if (framer->held.awaited != G_MAXSIZE)
        return release(framer);
    JfifMessage message;
    gst_clear_buffer(&framer->held.label);
    framer->held.size = 0;
    framer->start = framer->open;
    jfif_fail(&message, JFIF_TOO_MANY_BYTES,
              "a photo's trailer is over %s (%" G_GUINT64_FORMAT " bytes)",
              jfif_size_limit_name(&settings->codec), most);
    return framer->client->lose_frame(element_of(framer), JFIF_TOO_MANY_BYTES, &message);
}

static GstFlowReturn refuse_oversized(GstJfifFramer *framer, const GstJfifInputSettings *settings)
{
    JfifMessage message;
    gst_clear_buffer(&framer->open_label);
    framer->start = framer->open = framer->scanned;
    jfif_fail(&message, JFIF_TOO_MANY_BYTES, "a frame is over %s (%" G_GUINT64_FORMAT " bytes)",
              jfif_size_limit_name(&settings->codec), settings->codec.max_frame_size);
    return framer->client->lose_frame(element_of(framer), JFIF_TOO_MANY_BYTES, &message);
}

/* Scans all that has been gathered. With `at_end`, no picture stays open. */
static GstFlowReturn scan(GstJfifFramer *framer, const GstJfifInputSettings *settings,
                          gboolean at_end)
{
    GstFlowReturn flow = GST_FLOW_OK;
    while (framer->data && goes_on(flow)) {
        JfifSplitterSettings splitting = gst_jfif_framer_splitting(framer, settings);
        JfifSplit split = jfif_splitter_next(
            framer->splitter, &splitting,
            (JfifBytes){framer->data + framer->scanned, framer->size - framer->scanned}, at_end);
        if (split.action == JFIF_SPLIT_MORE)
            break;
        if (split.action != JFIF_SPLIT_DISCARD && framer->scanned == framer->open)
            claim_label(framer);
        framer->scanned += split.size;
        if (split.action == JFIF_SPLIT_DISCARD || split.action == JFIF_SPLIT_DROP) {
            GstFlowReturn passed = pass_over(framer, settings);
            flow = passed == GST_FLOW_OK ? flow : passed;
        } else if (split.action != JFIF_SPLIT_PART) {
            flow = release(framer);
            if (split.action == JFIF_SPLIT_END)
                hold(framer, settings);
            else if (goes_on(flow))
                flow = refuse_oversized(framer, settings);
        }
        if (goes_on(flow) && framer->held.size && trailer_size(framer) >= framer->held.awaited)
            flow = release(framer);
    }
    return flow;
}

/* A whole frame with no EOI looks like the first read of a file. Only counting its MCUs tells them
 * apart. */
static gboolean has_whole_frame_open(const GstJfifFramer *framer, JfifDecoderSettings settings)
{
    JfifDecoder *decoder = jfif_decoder_new(framer->cpu);
    JfifInfo info;
    JfifMessage ignored;
    JfifBytes bytes = {framer->data + framer->open, framer->size - framer->open};
    gboolean is_whole = decoder &&
                        jfif_decoder_read(decoder, &settings, bytes, &info, &ignored) == JFIF_OK &&
                        jfif_decoder_has_all_data(decoder);
    jfif_decoder_free(decoder);
    return is_whole;
}

/* Whether the held still and its trailer seem complete. A trailer has no end marker, but a program
 * that pushes one file and waits for the result must get it without EOS. So must a reader of a
 * camera's pipe. */
static gboolean has_all_of_still(const GstJfifFramer *framer)
{
    gsize trailer = trailer_size(framer);
    gint64 file_size;
    if (framer->size > framer->open ||
        (gst_pad_peer_query_duration(framer->sink_pad, GST_FORMAT_BYTES, &file_size) &&
         file_size > (gint64)framer->position))
        return FALSE;
    if (framer->held.size + trailer > framer->last_size)
        return trailer == 0 && !framer->held.is_photo;
    return may_be_framed(framer) || trailer == 0 ||
           (trailer > 2 && memcmp(framer->data + framer->open - 2, "\xff\xd9", 2) == 0);
}

static GstFlowReturn end_buffer(GstJfifFramer *framer, const GstJfifInputSettings *settings,
                                GstFlowReturn flow)
{
    if (may_be_framed(framer) && framer->size > framer->open &&
        has_whole_frame_open(framer, settings->codec))
        flow = scan(framer, settings, TRUE);
    if (goes_on(flow) && framer->held.size && framer->held.awaited == G_MAXSIZE &&
        has_all_of_still(framer)) {
        flow = release(framer);
        framer->may_lose_trailer = TRUE;
    }
    /* An unknown source that has given a whole frame is taken for a camera. */
    framer->gives_frames = framer->frames && framer->size == framer->start;
    return flow;
}

static void note_buffer(GstJfifFramer *framer, GstBuffer *buffer, JfifBytes bytes)
{
    gsize opening = MIN(bytes.size, sizeof framer->opening - framer->opening_size);
    memcpy(framer->opening + framer->opening_size, bytes.data, opening);
    framer->opening_size += opening;
    framer->last_size = bytes.size;
    framer->last_arrival =
        GST_BUFFER_PTS_IS_VALID(buffer) ? GST_BUFFER_PTS(buffer) : GST_BUFFER_DTS(buffer);
    jfif_splitter_note_buffer(framer->splitter, framer->size - framer->scanned);
    if (!GST_CLOCK_TIME_IS_VALID(framer->last_arrival) &&
        !gst_buffer_iterate_meta(buffer, &(gpointer){NULL}))
        return;
    GstBuffer *label = gst_buffer_new();
    gst_buffer_copy_into(label, buffer, GST_BUFFER_COPY_TIMESTAMPS | GST_BUFFER_COPY_META, 0,
                         (gsize)-1);
    GST_BUFFER_OFFSET(label) = framer->position;
    GST_BUFFER_DURATION(label) = GST_CLOCK_TIME_NONE;
    gst_clear_buffer(&framer->labels[1]);
    framer->labels[1] = framer->labels[0];
    framer->labels[0] = label;
}

/* A chunk at a time, so that a buffer of many frames is never copied whole. */
static GstFlowReturn gather(GstJfifFramer *framer, GstBuffer *buffer, JfifBytes bytes)
{
    GstJfifInputSettings settings = gst_jfif_framer_settings(framer);
    GstFlowReturn flow = GST_FLOW_OK;
    note_buffer(framer, buffer, bytes);
    for (gsize done = 0, size; done < bytes.size && goes_on(flow); done += size) {
        size = MIN(bytes.size - done, CHUNK_SIZE);
        drop_spent_bytes(framer);
        if (size > framer->capacity - framer->size &&
            !resize(framer, (framer->size + size) / 4 * 5 + CHUNK_SIZE)) {
            gst_jfif_framer_jump(framer, framer->position + size);
            flow = lose_for_want_of_memory(framer);
            continue;
        }
        memcpy(framer->data + framer->size, bytes.data + done, size);
        framer->size += size;
        framer->position += size;
        flow = scan(framer, &settings, FALSE);
    }
    return goes_on(flow) ? end_buffer(framer, &settings, flow) : flow;
}

/* jpegparse gives each piece of a file its offset, and a timestamp only to the first. A slideshow
 * through it looks the same, but has no size in bytes. */
static gboolean is_parsed_trailer(GstJfifFramer *framer, GstBuffer *buffer, JfifBytes bytes)
{
    guint64 offset = GST_BUFFER_OFFSET(buffer);
    gint64 file_size;
    return framer->is_parsed && !framer->upstream.is_video && GST_BUFFER_OFFSET_IS_VALID(buffer) &&
           (offset == 0 || !GST_BUFFER_PTS_IS_VALID(buffer)) &&
           jfif_splitter_is_trailer(
               framer->splitter,
               &(JfifSplitterSettings){.pictures = gst_jfif_framer_settings(framer).pictures},
               bytes, offset) &&
           gst_pad_peer_query_duration(framer->sink_pad, GST_FORMAT_BYTES, &file_size) &&
           file_size > 0;
}

GstFlowReturn gst_jfif_framer_push(GstJfifFramer *framer, GstBuffer *buffer)
{
    GstMapInfo map;
    if (!gst_buffer_map(buffer, &map, GST_MAP_READ))
        return give(framer, buffer); /* The client says what is wrong with it. */
    JfifBytes bytes = {map.data, map.size};
    /* If buffers are frames, each starts with SOI, even after one that was cut short. */
    framer->is_cut_up |= bytes.size && !starts_with_soi(bytes) &&
                         (framer->is_in_time || framer->size > framer->open);
    GstFlowReturn flow = GST_FLOW_OK;
    gboolean passes = gst_jfif_framer_is_framed(framer);
    if (passes && is_parsed_trailer(framer, buffer, bytes)) {
        passes = FALSE;
        if (framer->client->lose_trailer)
            framer->client->lose_trailer(element_of(framer));
    } else if (!passes && bytes.size) {
        flow = gather(framer, buffer, bytes);
    }
    gst_buffer_unmap(buffer, &map);
    if (passes)
        return give(framer, buffer);
    gst_buffer_unref(buffer);
    return flow;
}

GstFlowReturn gst_jfif_framer_drain(GstJfifFramer *framer)
{
    GstJfifInputSettings settings = gst_jfif_framer_settings(framer);
    GstFlowReturn flow = scan(framer, &settings, TRUE);
    if (goes_on(flow) && framer->held.size)
        flow = release(framer);
    gst_jfif_framer_jump(framer, framer->position);
    return flow;
}

static void note_caps(GstJfifFramer *framer, GstEvent *event)
{
    GstCaps *caps;
    gst_event_parse_caps(event, &caps);
    gst_caps_replace(&framer->caps, caps);
    framer->is_parsed = FALSE;
    gst_structure_get_boolean(gst_caps_get_structure(caps, 0), "parsed", &framer->is_parsed);
}

static void note_segment(GstJfifFramer *framer, GstEvent *event)
{
    const GstSegment *segment;
    gst_event_parse_segment(event, &segment);
    framer->is_in_time = segment->format == GST_FORMAT_TIME;
    framer->position = segment->format == GST_FORMAT_BYTES ? segment->start : 0;
    framer->frames = 0;
}

GstFlowReturn gst_jfif_framer_note_event(GstJfifFramer *framer, GstEvent *event)
{
    GstEventType type = GST_EVENT_TYPE(event);
    GstFlowReturn flow = GST_FLOW_OK;
    if (type == GST_EVENT_STREAM_START || type == GST_EVENT_SEGMENT || type == GST_EVENT_EOS ||
        type == GST_EVENT_SEGMENT_DONE || type == GST_EVENT_STREAM_GROUP_DONE)
        flow = gst_jfif_framer_drain(framer);
    if (flow == GST_FLOW_NOT_NEGOTIATED || flow == GST_FLOW_NOT_LINKED)
        GST_ELEMENT_FLOW_ERROR(element_of(framer), flow);
    if (type == GST_EVENT_FLUSH_STOP) {
        gst_jfif_framer_jump(framer, 0);
    } else if (type == GST_EVENT_STREAM_START) {
        framer->opening_size = 0;
        framer->gives_frames = framer->is_cut_up = framer->is_clip = FALSE;
    } else if (type == GST_EVENT_CAPS || type == GST_EVENT_SEGMENT) {
        (type == GST_EVENT_CAPS ? note_caps : note_segment)(framer, event);
        framer->upstream = gst_jfif_upstream(framer->sink_pad, framer->caps);
        framer->upstream.is_video |= framer->is_clip;
    }
    return flow;
}

void gst_jfif_framer_explain(const GstJfifFramer *framer, GstJfifReport *report)
{
    if (gst_jfif_framer_is_framed(framer) || (framer->is_in_time && !framer->opening_size))
        return;
    JfifMessage message;
    gboolean is_certain =
        jfif_name_foreign_format((JfifBytes){framer->opening, framer->opening_size}, &message);
    if (!is_certain)
        jfif_fail(&message, JFIF_NOT_JPEG, "%s",
                  framer->opening_size ? "the data has no JPEG start marker"
                                       : "the stream is empty");
    gst_jfif_report_not_jpeg(report, &message, is_certain);
}

GstEvent *gst_jfif_event_in_time(GstEvent *event)
{
    GstSegment segment = {.format = GST_FORMAT_TIME};
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT)
        gst_event_copy_segment(event, &segment);
    if (segment.format == GST_FORMAT_TIME)
        return event;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    GstEvent *in_time = gst_event_new_segment(&segment);
    gst_event_set_seqnum(in_time, gst_event_get_seqnum(event));
    gst_event_unref(event);
    return in_time;
}

void gst_jfif_give_time(GstBuffer *frame, const GstCaps *caps, guint64 number)
{
    int fps_n, fps_d;
    gst_jfif_frame_rate(caps, &fps_n, &fps_d);
    GST_BUFFER_DTS(frame) = GST_CLOCK_TIME_NONE;
    if (GST_BUFFER_PTS_IS_VALID(frame) || fps_n <= 0)
        return;
    GST_BUFFER_PTS(frame) = gst_util_uint64_scale_int(number * GST_SECOND, fps_d, fps_n);
    GST_BUFFER_DURATION(frame) =
        gst_util_uint64_scale_int((number + 1) * GST_SECOND, fps_d, fps_n) - GST_BUFFER_PTS(frame);
}

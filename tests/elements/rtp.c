/* SPDX-License-Identifier: MIT */
/* rtpjfifdepay, on packets that the tests cut up themselves. */
#include "elements/runs.h"

#include "common/rtp_meta.h"
#include "support/film.h"
#include "syntax/markers.h"

#include <gst/rtp/rtp.h>

#define RTP_CAPS "application/x-rtp,media=video,clock-rate=90000,encoding-name=JPEG,payload=26"
#define TO_PLANES "jfifdec ! video/x-raw,format=Y42B"
#define NTP_URI "urn:ietf:params:rtp-hdrext:ntp-64"

enum { FRAMES = 3, MOST_FRAMES = 6, PIECE = 300, MOST_PACKETS = 400 };

typedef enum { BY_Q, IN_BAND, WIDE_TABLES, RESTARTS, WHOLE_FILE, ONVIF, KIND_COUNT } Kind;
typedef enum { TIME_BY_FRAME, TIME_BY_PACKET, TIME_CONSTANT } Timing;

/* Zeros give an ordinary camera. */
typedef struct {
    Kind kind;
    int quality, width, height, frames;
    gboolean is_420, states_no_size, has_own_codes;
    Timing timing;
    const char *fields; /* Each picture's type-specific byte, as a digit. */
    guint32 source;
} Camera;

typedef struct {
    Camera camera;
    File files[MOST_FRAMES];
    File payloads[MOST_FRAMES][MOST_PACKETS];
    int counts[MOST_FRAMES];
} Stream;

static void append_tables(File *payload, File file, gboolean is_wide)
{
    append(payload,
           (JfifBytes){(uint8_t[]){0, is_wide ? 3 : 0, is_wide ? 1 : 0, is_wide ? 0 : 128}, 4});
    for (int i = 0; i < 128; i++) {
        size_t second = find_marker(file, MARKER_DQT, 1), first = find_marker(file, MARKER_DQT, 0);
        uint8_t step[2] = {0, file.data[(i < 64   ? first + 5
                                         : second ? second + 5
                                                  : first + 70) +
                                        (size_t)i % 64]};
        append(payload, (JfifBytes){step + !is_wide, is_wide ? 2 : 1});
    }
}

static File payload_of(const Camera *camera, File file, int frame, size_t at, size_t size)
{
    Kind kind = camera->kind;
    gboolean has_tables = kind == IN_BAND || kind == WIDE_TABLES,
             has_size = kind != ONVIF && !camera->states_no_size;
    File payload = copy_file(
        (JfifBytes){(uint8_t[]){camera->fields ? (uint8_t)(camera->fields[frame] - '0') : 0,
                                (uint8_t)(at >> 16), (uint8_t)(at >> 8), (uint8_t)at,
                                (uint8_t)((kind == RESTARTS ? 64 : 0) + camera->is_420),
                                has_tables      ? 255
                                : kind == ONVIF ? 0
                                                : (uint8_t)camera->quality,
                                has_size ? (uint8_t)(camera->width / 8) : 0,
                                has_size ? (uint8_t)(camera->height / 8) : 0, 0, 10, 0xff, 0xff},
                    kind == RESTARTS ? 12 : 8});
    if (has_tables && at == 0)
        append_tables(&payload, file, kind == WIDE_TABLES);
    append(&payload,
           (JfifBytes){file.data + (kind == WHOLE_FILE ? 0 : scan_data_start(file)) + at, size});
    return keep_file(payload);
}

/* It lasts until the next call for the same source, 0 or 1. */
static const Stream *stream_of(Camera camera)
{
    static Stream streams[2];
    Stream *stream = &streams[camera.source];
    camera.quality = camera.quality ? camera.quality : 80;
    camera.width = camera.width ? camera.width : 320;
    camera.height = camera.height ? camera.height : 240;
    camera.frames = camera.fields   ? (int)strlen(camera.fields)
                    : camera.frames ? camera.frames
                                    : FRAMES;
    stream->camera = camera;
    for (int n = 0; n < camera.frames; n++) {
        JfifImage *image = keep_image(
            film_frame((Film){1 + camera.source, 2, 6}, n, Y42B, camera.width, camera.height));
        File file = stream->files[n] = keep_file(encode(
            (JfifEncoderSettings){camera.quality, .subsampling = camera.is_420 ? 420 : 422,
                                  .coding.huffman = camera.has_own_codes ? JFIF_HUFFMAN_OPTIMAL
                                                                         : JFIF_HUFFMAN_STANDARD,
                                  .coding.restart_interval = camera.kind == RESTARTS ? 10
                                                             : camera.kind == ONVIF  ? 7
                                                                                     : 0},
            image));
        size_t end = file.size - (camera.kind == WHOLE_FILE ? 0 : scan_data_start(file));
        stream->counts[n] = 0;
        for (size_t at = 0, size; at < end; at += size) {
            size = MIN(at || camera.timing ? PIECE : 3 * PIECE, end - at);
            CHECK(stream->counts[n] < MOST_PACKETS);
            stream->payloads[n][stream->counts[n]++] = payload_of(&camera, file, n, at, size);
        }
    }
    return stream;
}

/* All of the file's segments but its scan header, with fill bytes up to a whole word. */
static void add_onvif_extension(GstRTPBuffer *rtp, File file)
{
    guint size = (guint)find_marker(file, MARKER_SOS, 0) - 2, words = (size + 3) / 4;
    gpointer data;
    CHECK(gst_rtp_buffer_set_extension_data(rtp, 0xffd8, (guint16)words));
    CHECK(gst_rtp_buffer_get_extension_data(rtp, NULL, &data, NULL));
    memset(data, 0xff, 4 * (size_t)words);
    memcpy(data, file.data + 2, size);
}

static GstBuffer *packet_of(const Stream *stream, int frame, int index)
{
    File payload = stream->payloads[frame][index];
    Timing timing = stream->camera.timing;
    GstBuffer *buffer = gst_rtp_buffer_new_allocate((guint)payload.size, 0, 0);
    GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
    int sequence = 65500 + index;
    for (int n = 0; n < frame; n++)
        sequence += stream->counts[n];
    CHECK(gst_rtp_buffer_map(buffer, GST_MAP_READWRITE, &rtp));
    memcpy(gst_rtp_buffer_get_payload(&rtp), payload.data, payload.size);
    gst_rtp_buffer_set_payload_type(&rtp, 26);
    gst_rtp_buffer_set_ssrc(&rtp, 100 + stream->camera.source);
    gst_rtp_buffer_set_seq(&rtp, (guint16)sequence);
    /* Frames are over a second apart by this clock. */
    gst_rtp_buffer_set_timestamp(
        &rtp,
        timing == TIME_CONSTANT ? 7 : (guint)(100000 * frame + (timing == TIME_BY_PACKET) * index));
    gst_rtp_buffer_set_marker(&rtp, index == stream->counts[frame] - 1);
    if (stream->camera.kind == ONVIF && index == 0)
        add_onvif_extension(&rtp, stream->files[frame]);
    gst_rtp_buffer_unmap(&rtp);
    GST_BUFFER_PTS(buffer) = (guint)frame * FRAME_TIME;
    return buffer;
}

static Run *tune_in(const char *more_caps, const char *chain)
{
    Run *run =
        prepare("appsrc name=src format=time max-bytes=0 ! rtpjfifdepay name=depay ! %s !", chain);
    g_autofree char *text = g_strconcat(RTP_CAPS, more_caps, NULL);
    g_autoptr(GstCaps) caps = gst_caps_from_string(text);
    gst_app_src_set_caps(GST_APP_SRC(element(run, "src")), caps);
    gst_element_set_state(run->pipeline, GST_STATE_PAUSED);
    return run;
}

static void send_packet(Run *run, GstBuffer *packet)
{
    gst_app_src_push_buffer(GST_APP_SRC(element(run, "src")), packet);
}

/* From `first` up to `end`, or to the frame's end. */
static void send_packets(Run *run, const Stream *stream, int frame, int first, int end)
{
    for (int i = first; i < MIN(end, stream->counts[frame]); i++)
        send_packet(run, packet_of(stream, frame, i));
}

static void send_frames(Run *run, const Stream *stream, int first, int end)
{
    for (int n = first; n < end; n++)
        send_packets(run, stream, n, 0, MOST_PACKETS);
}

static Run *hang_up(Run *run)
{
    gst_app_src_end_of_stream(GST_APP_SRC(element(run, "src")));
    return finish(run);
}

static void expect_as_sent(const Run *run, const Stream *stream)
{
    int count = stream->camera.frames;
    g_autoptr(Run) sent = feed(FRAMED, stream->files, count, TO_PLANES);
    expect_frames(run, count);
    for (int n = 0; n < count; n++) {
        CHECK(largest_difference(image_at(run, n), image_at(sent, n)) == 0);
        CHECK(!is_corrupted(buffer_at(run, n)));
        CHECK(GST_BUFFER_PTS(buffer_at(run, n)) == (guint)n * FRAME_TIME);
    }
    CHECK(stat_of(element(run, "depay"), "packets-lost") == 0);
    CHECK(!run->warnings);
}

/* The middle frame loses the packets that `lost` has bits for, and with bit 63 its last. If it
 * `is_shuffled`, it comes backwards and twice. */
static Run *receive(const Stream *stream, guint64 lost, gboolean is_shuffled, const char *chain)
{
    Run *run = tune_in("", chain);
    for (int n = 0; n < stream->camera.frames; n++) {
        int count = stream->counts[n], times = n == 1 && is_shuffled ? 2 : 1;
        for (int k = 0; k < times * count; k++) {
            int i = times == 2 ? count - 1 - k / 2 : k;
            if (n != 1 || !(lost >> (i == count - 1 ? 63 : MIN(i, 62)) & 1))
                send_packet(run, packet_of(stream, n, i));
        }
    }
    return hang_up(run);
}

ELEMENT_TEST(every_kind_of_payload_gives_the_senders_pictures_in_any_order)
{
    static const int qualities[] = {80, 20, 49, 95, 50};
    for (int i = 0; i < 6 * KIND_COUNT; i++) {
        Camera camera = {(Kind)(i / 6), qualities[i % 5], .is_420 = i % 4 > 1,
                         .has_own_codes = i / 6 >= WHOLE_FILE, .timing = (Timing)(i / 2 % 3)};
        note("kind %d, Q %d, timing %d, shuffled %d", camera.kind, camera.quality, camera.timing,
             i % 2);
        const Stream *stream = stream_of(camera);
        g_autoptr(Run) run = receive(stream, 0, i % 2, TO_PLANES);
        expect_as_sent(run, stream);
    }
}

ELEMENT_TEST(a_frame_that_loses_packets_is_mended)
{
    static const guint64 losses[] = {1, 1 << 9, 1 << 4 | 1 << 10 | 1 << 16, 1ULL << 63};
    for (size_t i = 0; i < KIND_COUNT * G_N_ELEMENTS(losses); i++) {
        const Stream *stream =
            stream_of((Camera){(Kind)(i % KIND_COUNT), .timing = (Timing)(i / KIND_COUNT % 3)});
        guint64 lost = losses[i / KIND_COUNT];
        g_autoptr(Run) run = receive(stream, lost, FALSE, TO_PLANES),
                       sent = feed(FRAMED, stream->files, FRAMES, TO_PLANES);
        expect_frames(run, FRAMES);
        double mended = psnr(image_at(run, 1), image_at(sent, 1)),
               repeated = psnr(image_at(sent, 0), image_at(sent, 1));
        note("case %zu: %.1f dB, and %.1f for the frame before", i, mended, repeated);
        CHECK(mended > repeated + 9 && is_corrupted(buffer_at(run, 1)) &&
              GST_BUFFER_PTS(buffer_at(run, 1)) == FRAME_TIME);
        CHECK(stat_of(element(run, "depay"), "packets-lost") == (guint)__builtin_popcountll(lost) &&
              stat_of(element(run, "depay"), "frames-damaged") == 1);
    }
}

ELEMENT_TEST(only_an_element_that_mends_gets_a_damaged_frame)
{
    static const struct {
        const char *chain, *needs;
        int frames;
    } cases[] = {
        {"identity", "identity", 2},
        {"jpegdec", "jpegdec", 2},
        {"queue ! jpegparse ! jfifdec", "jpegparse", 3},
        {"decodebin", "decodebin", 3},
        {"tee name=t ! queue ! jfiftran ! fakesink async=false t. ! queue ! jfifdec", "tee", 3},
        {"tee name=t ! queue ! jfifdec ! fakesink async=false t. ! queue", "tee", 2},
        {"jpegdec ! jfifenc ! jfifdec", "jpegdec", 2},
        {"jfiftran ! jpegdec", "jpegdec", 3}};
    const Stream *stream = stream_of((Camera){BY_Q});
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        if (!have_element(cases[i].needs))
            continue;
        g_autoptr(Run) run = receive(stream, 1 << 9, FALSE, cases[i].chain);
        expect_frames(run, cases[i].frames);
    }
    g_autoptr(Run) recorded = receive(stream, 1 << 9, FALSE, "jfiftran");
    File file = file_at(recorded, 1);
    g_autoptr(Run) played = feed(FRAMED, &file, 1, "jfifdec");
    CHECK(!is_corrupted(buffer_at(played, 0)));
}

static void report_loss(GstHarness *harness, GstClockTime time)
{
    CHECK(gst_harness_push_event(
        harness,
        gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM,
                             gst_structure_new("GstRTPPacketLost", "timestamp", G_TYPE_UINT64, time,
                                               "duration", G_TYPE_UINT64, (guint64)0, NULL))));
}

ELEMENT_TEST(a_frame_leaves_as_soon_as_no_more_of_it_can_come)
{
    const Stream *stream = stream_of((Camera){BY_Q});
    GstHarness *harness = gst_harness_new_parse("rtpjfifdepay ! jfifdec");
    gst_harness_set_src_caps_str(harness, RTP_CAPS);
    for (int n = 0; n < FRAMES; n++) {
        for (int i = 0; i < stream->counts[n]; i++) {
            CHECK(gst_harness_buffers_received(harness) == (guint)n);
            if (n == 1 && i == 5)
                report_loss(harness, FRAME_TIME);
            else if (n == 2 && i == stream->counts[n] - 1)
                report_loss(harness, 3 * FRAME_TIME);
            else
                CHECK(gst_harness_push(harness, packet_of(stream, n, i)) == GST_FLOW_OK);
        }
    }
    CHECK(gst_harness_buffers_received(harness) == FRAMES);
    gst_harness_teardown(harness);
}

static GstPadProbeReturn keep_buffer(GstPad *pad, GstPadProbeInfo *info, gpointer kept)
{
    (void)pad;
    gst_buffer_replace((GstBuffer **)kept, GST_PAD_PROBE_INFO_BUFFER(info));
    return GST_PAD_PROBE_OK;
}

ELEMENT_TEST(the_meta_says_where_the_gaps_are)
{
    const Stream *stream = stream_of((Camera){BY_Q});
    g_autoptr(Run) run = tune_in("", "identity name=tap ! jfifdec");
    static GstBuffer *damaged;
    g_autoptr(GstPad) pad = gst_element_get_static_pad(element(run, "tap"), "src");
    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, keep_buffer, (gpointer)&damaged, NULL);
    send_packets(run, stream, 0, 0, 2);
    send_packets(run, stream, 0, 3, 7);
    send_packets(run, stream, 0, 9, MOST_PACKETS);
    expect_frames(hang_up(run), 1);
    GstMapInfo map;
    JfifDecoderSettings told = {0};
    CHECK(gst_buffer_map(damaged, &map, GST_MAP_READ));
    gst_jfif_read_rtp_meta(&told, damaged, (JfifBytes){map.data, map.size});
    CHECK(told.gaps.count == 2);
    CHECK(told.source == 100);
    for (int i = 0; i < 2; i++)
        CHECK(memcmp(map.data + told.gaps.offsets[i], stream->payloads[0][3 + 6 * i].data + 8,
                     PIECE) == 0);
    gst_buffer_unmap(damaged, &map);
    gst_clear_buffer(&damaged);
}

ELEMENT_TEST(wrong_offsets_in_unbroken_packets_cost_nothing)
{
    static const int errors[] = {-256, -1, 1, 0xf00000};
    for (size_t i = 0; i < G_N_ELEMENTS(errors); i++) {
        const Stream *stream = stream_of((Camera){BY_Q});
        uint8_t *offset = stream->payloads[1][5].data + 1;
        GST_WRITE_UINT24_BE(offset, (guint32)((int)GST_READ_UINT24_BE(offset) + errors[i]));
        g_autoptr(Run) run = receive(stream, 0, FALSE, TO_PLANES);
        expect_as_sent(run, stream);
    }
}

ELEMENT_TEST(tables_that_are_for_one_frame_are_not_used_for_the_next)
{
    for (int q = 254; q <= 255; q++) {
        Stream *stream = (Stream *)stream_of((Camera){IN_BAND});
        File bare = copy_file(bytes_of(stream->payloads[1][0]));
        splice(&bare, 11, 1 + 128, (JfifBytes){(uint8_t[]){0}, 1});
        stream->payloads[1][0] = keep_file(bare);
        for (int i = 0; i < FRAMES; i++)
            stream->payloads[i][0].data[5] = (uint8_t)q;
        g_autoptr(Run) run = receive(stream, 0, FALSE, TO_PLANES);
        if (q == 254) {
            expect_as_sent(run, stream);
        } else {
            expect_frames(run, 2);
            CHECK(run->warnings == 1 && strstr(run->warning, "Q=255"));
            CHECK(stat_of(element(run, "depay"), "frames-dropped") == 1);
        }
    }
}

ELEMENT_TEST(a_size_that_the_packets_cannot_state_comes_from_elsewhere_or_is_warned_of)
{
    static const struct {
        Camera camera;
        const char *caps;
        gboolean warns;
    } cases[] = {
        {{ONVIF, .width = 2560, .height = 32}, ""},
        {{ONVIF, .width = 150, .height = 90}, ",x-dimensions=(string)\"640,480\""},
        {{.width = 2560, .height = 32, .states_no_size = TRUE}, ",a-framesize=(string)2560-32"},
        {{.width = 32, .height = 2100, .states_no_size = TRUE},
         ",a-framesize=(string)\"26 32-2100\""},
        {{.width = 2560, .height = 32}, ",x-dimensions=(string)\"2560,32\""},
        {{.width = 150, .height = 99}, ",x-dimensions=(string)\"150,99\""},
        {{.width = 2048, .height = 16}, ""},
        {{BY_Q}, ",x-dimensions=(string)\"640,480\""},
        {{RESTARTS}, ",a-framesize=(string)-"},
        {{.width = 2560, .height = 32}, "", TRUE},
        {{RESTARTS, .width = 2560, .height = 32}, "", TRUE},
        {{.width = 2560, .height = 32, .states_no_size = TRUE}, "", TRUE},
        {{.width = 150, .height = 96, .is_420 = TRUE}, "", TRUE},
        {{.width = 150, .height = 72}, "", TRUE}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        note("case %zu", i);
        const Stream *stream = stream_of(cases[i].camera);
        g_autoptr(Run) run = tune_in(cases[i].caps, cases[i].warns ? "identity" : TO_PLANES);
        send_frames(run, stream, 0, FRAMES);
        hang_up(run);
        if (cases[i].warns)
            CHECK(run->warnings == 1 && strstr(run->warning, "x-dimensions"));
        else
            expect_as_sent(run, stream);
    }
}

static int rows_unlike(const JfifImage *frame, const JfifImage *field, int parity)
{
    int count = 0;
    for (int y = 0; y < field->height; y++)
        count += get(frame, 0, y, 2 * y + parity) != get(field, 0, y, y);
    return count;
}

ELEMENT_TEST(fields_are_woven_unless_their_marks_never_change)
{
    static const struct {
        const char *fields;
        int frames, upper, lower; /* The pictures in the last frame. Equal if it is not woven. */
        gboolean is_doubled;
    } cases[] = {{"1212", 2, 3, 2, TRUE},
                 {"21212", 3, 4, 3, TRUE},
                 {"33", 2, 1, 1, TRUE},
                 {"1111", 4, 3, 3},
                 {"99", 2, 1, 1}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        note("%s", cases[i].fields);
        const Stream *stream = stream_of(
            (Camera){.fields = cases[i].fields, .timing = i ? TIME_BY_FRAME : TIME_CONSTANT});
        g_autoptr(Run) run = receive(stream, 0, FALSE, TO_PLANES),
                       sent = feed(FRAMED, stream->files, stream->camera.frames, TO_PLANES);
        expect_frames(run, cases[i].frames);
        int last = cases[i].frames - 1;
        const JfifImage *frame = image_at(run, last);
        CHECK(!is_corrupted(buffer_at(run, last)));
        CHECK(frame->height == 240 << cases[i].is_doubled);
        CHECK(GST_BUFFER_PTS(buffer_at(run, last)) == (guint)cases[i].lower * FRAME_TIME);
        CHECK(!cases[i].is_doubled || !rows_unlike(frame, image_at(sent, cases[i].upper), 0));
        CHECK(!cases[i].is_doubled || !rows_unlike(frame, image_at(sent, cases[i].lower), 1));
    }
}

ELEMENT_TEST(a_field_that_is_lost_or_damaged_leaves_the_other_as_it_is)
{
    const Stream *stream = stream_of((Camera){.fields = "121212"});
    g_autoptr(Run) sent = feed(FRAMED, stream->files, 6, TO_PLANES);
    for (int i = 0; i < 4; i++) {
        int hit = 2 + i % 2, spared = 5 - hit;
        g_autoptr(Run) run = tune_in("", TO_PLANES);
        send_frames(run, stream, 0, hit);
        send_packets(run, stream, hit, 0, i < 2 ? 0 : 9);
        send_packets(run, stream, hit, 10, i < 2 ? 0 : MOST_PACKETS);
        send_frames(run, stream, hit + 1, 6);
        note("case %d", i);
        expect_frames(hang_up(run), 3);
        CHECK(is_corrupted(buffer_at(run, 1)));
        CHECK(!rows_unlike(image_at(run, 1), image_at(sent, spared), spared == 2));
        CHECK(i < 2 || rows_unlike(image_at(run, 1), image_at(sent, hit), hit == 2) < 40);
    }
}

ELEMENT_TEST(late_packets_cost_nothing_and_a_sender_may_start_again)
{
    const Stream *stream = stream_of((Camera){.frames = 4});
    for (int late = 0; late < 3; late++) {
        g_autoptr(Run) run = tune_in("", TO_PLANES);
        send_frames(run, stream, 0, 3);
        send_packets(run, stream, 3, 0, 5);
        send_packets(run, stream, 0, late == 1 ? 4 : 0, late == 2 ? MOST_PACKETS : 6);
        send_packets(run, stream, 3, 5, MOST_PACKETS);
        expect_as_sent(hang_up(run), stream);
    }
    g_autoptr(Run) run = tune_in("", TO_PLANES);
    send_frames(run, stream, 0, 4);
    send_frames(run, stream, 0, 4);
    expect_frames(hang_up(run), 8);
    for (int n = 0; n < 4; n++)
        CHECK(largest_difference(image_at(run, n), image_at(run, n + 4)) == 0);
}

static GstBuffer *renumbered(GstBuffer *packet, int steps)
{
    GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
    CHECK(gst_rtp_buffer_map(packet, GST_MAP_READWRITE, &rtp));
    gst_rtp_buffer_set_seq(&rtp, (guint16)(gst_rtp_buffer_get_seq(&rtp) + steps));
    gst_rtp_buffer_unmap(&rtp);
    return packet;
}

ELEMENT_TEST(packets_of_padding_are_not_lost_ones)
{
    const Stream *stream = stream_of((Camera){BY_Q});
    g_autoptr(Run) run = tune_in("", TO_PLANES);
    for (int n = 0, added = 0; n < FRAMES; n++) {
        for (int i = 0; i < stream->counts[n]; i++) {
            send_packet(run, renumbered(packet_of(stream, n, i), added));
            if (i == 4 || i == stream->counts[n] - 1) {
                GstBuffer *padding = renumbered(packet_of(stream, n, i), ++added);
                gst_buffer_set_size(padding, 12 + 4);
                gst_buffer_memset(padding, 0, 0xa0, 1);
                gst_buffer_memset(padding, 12, 4, 4);
                send_packet(run, padding);
            }
        }
    }
    expect_as_sent(hang_up(run), stream);
}

ELEMENT_TEST(a_burst_of_loss_does_not_splice_frames_that_share_a_timestamp)
{
    const Stream *stream = stream_of((Camera){.frames = 4, .timing = TIME_CONSTANT});
    for (int i = 0; i < 6; i++) {
        int frame = i % 2, resumed = 15 + 2 * (i / 2 - 1);
        g_autoptr(Run) run = tune_in("", TO_PLANES);
        send_frames(run, stream, 0, frame);
        send_packets(run, stream, frame, 0, 15);
        send_packets(run, stream, frame + 1, resumed, MOST_PACKETS);
        send_frames(run, stream, frame + 2, 4);
        note("case %d", i);
        expect_frames(hang_up(run), 4);
        for (int n = 0; n < 4; n++)
            CHECK(is_corrupted(buffer_at(run, n)) == (n == frame || n == frame + 1));
    }
}

ELEMENT_TEST(a_new_camera_is_not_mended_with_the_old_ones_picture)
{
    const Stream *old = stream_of((Camera){BY_Q}), *new = stream_of((Camera){.source = 1});
    for (int i = 0; i < 2; i++) {
        const char *chain = i ? "jfiftran ! " TO_PLANES : TO_PLANES;
        g_autoptr(Run) after = tune_in("", chain), alone = tune_in("", chain);
        send_frames(after, old, 0, 2);
        send_packets(after, new, 2, 0, new->counts[2] / 2);
        send_packets(alone, new, 2, 0, new->counts[2] / 2);
        expect_frames(hang_up(after), 3);
        CHECK(largest_difference(image_at(after, 2), image_at(hang_up(alone), 0)) == 0);
    }
}

/* The camera's clock is on the first packet alone, in a meta or in a header extension. */
ELEMENT_TEST(a_frame_has_its_own_packets_metas_and_header_extensions)
{
    g_autoptr(GstCaps) clock = gst_caps_new_empty_simple("timestamp/x-ntp");
    const Stream *stream = stream_of((Camera){BY_Q});
    for (int i = 0; i < (have_element("rtphdrextntp64") ? 4 : 2); i++) {
        g_autoptr(Run) run = tune_in(",extmap-3=(string)\"" NTP_URI "\"", TO_PLANES);
        for (int n = 0; n < FRAMES; n++) {
            GstBuffer *first = packet_of(stream, n, 0);
            GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
            CHECK(gst_rtp_buffer_map(first, GST_MAP_READWRITE, &rtp));
            CHECK(i < 2 || gst_rtp_buffer_add_extension_onebyte_header(
                               &rtp, 3, (guint8[8]){[3] = (guint8)(n + 1)}, 8));
            gst_rtp_buffer_unmap(&rtp);
            if (i < 2)
                gst_buffer_add_reference_timestamp_meta(first, clock, (guint)(n + 1) * GST_SECOND,
                                                        GST_CLOCK_TIME_NONE);
            send_packet(run, first);
            send_packets(run, stream, n, 1, stream->counts[n] - (i % 2 && n == 1));
        }
        note("case %d", i);
        expect_frames(hang_up(run), FRAMES);
        for (int n = 0; n < FRAMES; n++) {
            const GstReferenceTimestampMeta *meta =
                gst_buffer_get_reference_timestamp_meta(buffer_at(run, n), clock);
            CHECK(meta && meta->timestamp == (guint)(n + 1) * GST_SECOND);
            CHECK(gst_buffer_get_n_meta(buffer_at(run, n), GST_REFERENCE_TIMESTAMP_META_API_TYPE) ==
                  1);
        }
    }
}

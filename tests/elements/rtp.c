/* rtpjfifdepay, on packets that the tests cut up themselves. */
#include "elements/runs.h"

#include "support/film.h"
#include "syntax/markers.h"

#include <gst/rtp/rtp.h>

#define RTP_CAPS "application/x-rtp,media=video,clock-rate=90000,encoding-name=JPEG,payload=26"
#define TO_PLANES "jfifdec ! video/x-raw,format=Y42B"

enum { WIDTH = 320, HEIGHT = 240, FRAMES = 3, PIECE = 300, QUALITY = 80, MOST_PACKETS = 200 };

typedef enum { BY_Q, IN_BAND, WIDE_TABLES, RESTARTS, WHOLE_FILE, KIND_COUNT } Kind;

typedef struct {
    File files[FRAMES];
    File payloads[FRAMES][MOST_PACKETS];
    int counts[FRAMES];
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

static const Stream *stream_of(Kind kind)
{
    static Stream stream;
    for (int n = 0; n < FRAMES; n++) {
        JfifImage *image = keep_image(film_frame((Film){1, 2, 6}, n, Y42B, WIDTH, HEIGHT));
        File file = stream.files[n] = keep_file(encode(
            (JfifEncoderSettings){QUALITY, .restart_interval = kind == RESTARTS ? 10 : 0}, image));
        size_t start = kind == WHOLE_FILE ? 0 : scan_data_start(file), at = 0;
        gboolean has_tables = kind == IN_BAND || kind == WIDE_TABLES;
        for (stream.counts[n] = 0; start + at < file.size; stream.counts[n]++) {
            size_t size = MIN(at ? PIECE : 3 * PIECE, file.size - start - at);
            const uint8_t header[] = {0,
                                      0,
                                      (uint8_t)(at >> 8),
                                      (uint8_t)at,
                                      kind == RESTARTS ? 64 : 0,
                                      has_tables ? 255 : QUALITY,
                                      WIDTH / 8,
                                      HEIGHT / 8,
                                      0,
                                      10,
                                      0xff,
                                      0xff};
            File payload = copy_file((JfifBytes){header, kind == RESTARTS ? 12 : 8});
            if (has_tables && at == 0)
                append_tables(&payload, file, kind == WIDE_TABLES);
            append(&payload, (JfifBytes){file.data + start + at, size});
            CHECK(stream.counts[n] < MOST_PACKETS);
            stream.payloads[n][stream.counts[n]] = keep_file(payload);
            at += size;
        }
    }
    return &stream;
}

static GstBuffer *packet_of(const Stream *stream, int frame, int index)
{
    File payload = stream->payloads[frame][index];
    GstBuffer *buffer = gst_rtp_buffer_new_allocate((guint)payload.size, 0, 0);
    GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
    int sequence = 65500 + index;
    for (int n = 0; n < frame; n++)
        sequence += stream->counts[n];
    CHECK(gst_rtp_buffer_map(buffer, GST_MAP_WRITE, &rtp));
    memcpy(gst_rtp_buffer_get_payload(&rtp), payload.data, payload.size);
    gst_rtp_buffer_set_payload_type(&rtp, 26);
    gst_rtp_buffer_set_seq(&rtp, (guint16)sequence);
    gst_rtp_buffer_set_timestamp(&rtp, 3600 * (guint)frame);
    gst_rtp_buffer_set_marker(&rtp, index == stream->counts[frame] - 1);
    gst_rtp_buffer_unmap(&rtp);
    GST_BUFFER_PTS(buffer) = (guint)frame * FRAME_TIME;
    return buffer;
}

/* The middle frame loses the packets that `lost` has bits for, and with bit 63 its last. If it
 * `is_shuffled`, it comes backwards and twice. */
static Run *receive(const Stream *stream, guint64 lost, gboolean is_shuffled, const char *chain)
{
    Run *run = prepare("appsrc name=src format=time max-bytes=0 caps=" RTP_CAPS
                       " ! rtpjfifdepay name=depay ! %s !",
                       chain);
    GstAppSrc *source = GST_APP_SRC(element(run, "src"));
    gst_element_set_state(run->pipeline, GST_STATE_PAUSED);
    for (int n = 0; n < FRAMES; n++) {
        int count = stream->counts[n], times = n == 1 && is_shuffled ? 2 : 1;
        for (int k = 0; k < times * count; k++) {
            int i = times == 2 ? count - 1 - k / 2 : k;
            if (n != 1 || !(lost >> (i == count - 1 ? 63 : MIN(i, 62)) & 1))
                gst_app_src_push_buffer(source, packet_of(stream, n, i));
        }
    }
    gst_app_src_end_of_stream(source);
    return finish(run);
}

ELEMENT_TEST(every_kind_of_payload_gives_the_senders_pictures_in_any_order)
{
    for (int i = 0; i < 2 * KIND_COUNT; i++) {
        note("kind %d", i / 2);
        const Stream *stream = stream_of((Kind)(i / 2));
        g_autoptr(Run) run = receive(stream, 0, i % 2, TO_PLANES),
                       sent = feed(FRAMED, stream->files, FRAMES, TO_PLANES);
        expect_frames(run, FRAMES);
        for (int n = 0; n < FRAMES; n++)
            CHECK(largest_difference(image_at(run, n), image_at(sent, n)) == 0 &&
                  !is_corrupted(buffer_at(run, n)) &&
                  GST_BUFFER_PTS(buffer_at(run, n)) == (guint)n * FRAME_TIME);
        CHECK(stat_of(element(run, "depay"), "packets-lost") == 0 && !run->warnings);
    }
}

ELEMENT_TEST(a_frame_that_loses_packets_is_mended)
{
    static const guint64 losses[] = {1, 1 << 9, 1 << 4 | 1 << 10 | 1 << 16, 1ULL << 63};
    for (size_t i = 0; i < KIND_COUNT * G_N_ELEMENTS(losses); i++) {
        const Stream *stream = stream_of((Kind)(i % KIND_COUNT));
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
    const Stream *stream = stream_of(BY_Q);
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
    const Stream *stream = stream_of(BY_Q);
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

ELEMENT_TEST(a_bad_offset_costs_only_its_frame)
{
    for (int way = 0; way < 2; way++) {
        const Stream *stream = stream_of(BY_Q);
        uint8_t *offset = stream->payloads[1][5].data + 1;
        if (way)
            memset(offset, 0xff, 3);
        else
            offset[1]--;
        g_autoptr(Run) run = receive(stream, 0, FALSE, TO_PLANES);
        expect_frames(run, 2);
        CHECK(run->warnings == 1 && strstr(run->warning, way ? "16 MiB" : "overlap") &&
              stat_of(element(run, "depay"), "frames-dropped") == 1);
    }
}

/* SPDX-License-Identifier: MIT */
/* jfifdec: where frames begin and end, and frames of two fields. */
#include "elements/runs.h"

#include "syntax/markers.h"

ELEMENT_TEST(a_byte_stream_may_be_cut_anywhere_and_change_at_every_frame)
{
    const File frames[] = {sample_jpeg(I420, 64, 48, 1), sample_jpeg(Y42B, 33, 17, 2),
                           sample_jpeg(GRAY8, 5, 90, 3), sample_jpeg(I420, 64, 48, 4)};
    static const char *const caps[] = {("video/x-raw,format=I420,width=64," JFIF_COLOUR),
                                       "video/x-raw,format=Y42B,height=17",
                                       "video/x-raw,format=GRAY8", "video/x-raw,format=I420"};
    static const Layout layouts[] = {I420, Y42B, GRAY8, I420};
    File stream = {0};
    /* Every other one lacks its EOI. */
    for (int i = 0; i < 4; i++)
        append(&stream, (JfifBytes){frames[i].data, frames[i].size - (size_t)(i % 2 * 2)});
    write_file("stream", keep_file(stream));
    for (int size = 1; size < 100000; size *= 7) {
        g_autoptr(Run) run = launch("filesrc location=stream blocksize=%d %s ! jfifdec !", size,
                                    size % 3 == 1 && size > 1 ? "! " FRAMED : "");
        expect_frames(run, 4);
        for (int i = 0; i < 4; i++) {
            CHECK(caps_match(run, i, caps[i]) && !is_corrupted(buffer_at(run, i)) &&
                  run->warnings == 0);
            CHECK(largest_difference(image_at(run, i),
                                     keep_image(decode_whole(frames[i], layouts[i]))) == 0);
            CHECK(size == 1 || GST_BUFFER_PTS(buffer_at(run, i)) == (guint64)i * FRAME_TIME);
        }
    }
}

ELEMENT_TEST(a_frame_leaves_at_its_eoi_and_no_buffer_is_held)
{
    for (int framed = 0; framed < 2; framed++) {
        GstHarness *harness =
            decoder_harness("image/jpeg,width=64,height=48,framerate=30/1,pixel-aspect-ratio=1/1,"
                            "colorimetry=2:4:7:1,interlace-mode=progressive",
                            framed ? GST_FORMAT_TIME : GST_FORMAT_BYTES);
        for (guint i = 1; i <= 3; i++) {
            g_autoptr(GstBuffer) buffer = buffer_of(sample_jpeg(Y42B, 64, 48, 1));
            GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_CORRUPTED);
            CHECK(gst_harness_push(harness, gst_buffer_ref(buffer)) == GST_FLOW_OK &&
                  gst_harness_buffers_received(harness) == i);
            g_autoptr(GstBuffer) output = gst_harness_pull(harness);
            CHECK(GST_MINI_OBJECT_REFCOUNT_VALUE(buffer) == 1 &&
                  gst_buffer_is_all_memory_writable(buffer) && !is_corrupted(output));
        }
        g_autoptr(GstCaps) caps = gst_pad_get_current_caps(harness->sinkpad);
        CHECK(g_str_equal(gst_structure_get_string(gst_caps_get_structure(caps, 0), "colorimetry"),
                          "1:4:7:1"));
        CHECK(gst_harness_query_latency(harness) == 0);
        gst_harness_teardown(harness);
    }
}

ELEMENT_TEST(parsed_caps_do_not_make_a_frame_of_each_read)
{
    File stream = {0}, frame = sample_jpeg(I420, 160, 120, 1);
    for (int i = 0; i < 4; i++)
        append(&stream, bytes_of(frame));
    write_file("stream", keep_file(stream));
    const size_t sizes[] = {1, 300, 4096, frame.size - 2, frame.size, frame.size + 1, stream.size};
    for (size_t i = 0; i < G_N_ELEMENTS(sizes); i++) {
        g_autoptr(Run) run = launch("filesrc location=stream blocksize=%zu ! " FRAMED
                                    ",parsed=true,width=160,height=120 ! jfifdec !",
                                    sizes[i]);
        expect_frames(run, 4);
        CHECK(run->warnings == 0 && GST_BUFFER_PTS(buffer_at(run, 3)) == 3 * FRAME_TIME);
    }
}

ELEMENT_TEST(a_trailer_is_silent_and_a_slideshow_keeps_every_file)
{
    File photo = copy_file(bytes_of(sample_jpeg(I420, 160, 120, 1))),
         small = sample_jpeg(I420, 32, 24, 2);
    insert_segment(&photo, 2, MARKER_APP1, TEXT("Exif\0\0II*\0\x08\0\0\0\0\0\0\0\0\0"));
    while (photo.size % 512) /* Cameras align their previews, as a file's reads are. */
        append(&photo, TEXT("\0"));
    append(&photo, bytes_of(small));
    write_file("plain.jpg", photo);
    append(&photo, TEXT("ftypmp42\xff\xd8\x37\x91\xff\xc1\0\x04noise"));
    write_file("0.jpg", keep_file(photo));
    write_file("1.jpg", small);
    write_file("2.jpg", photo);
    static const struct {
        const char *source, *properties;
        int frames;
    } cases[] = {
        {"filesrc location=0.jpg", "", 1},
        {"filesrc location=0.jpg blocksize=512", "", 1},
        {"filesrc location=0.jpg", "pictures=all", 2},
        {"filesrc location=0.jpg ! " FRAMED, "pictures=first", 1},
        {"multifilesrc location=%d.jpg", "", 3},
        {"multifilesrc location=%d.jpg", "pictures=first", 3},
        {"multifilesrc location=%d.jpg caps=" FRAMED, "pictures=first", 3},
        {"filesrc location=plain.jpg ! jpegparse", "", 1},
        {"filesrc location=plain.jpg ! jpegparse", "pictures=all", 2},
        {"multifilesrc location=plain.jpg num-buffers=2 ! jpegparse", "", 4},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        if (strstr(cases[i].source, "jpegparse") && !have_element("jpegparse"))
            continue;
        g_autoptr(Run) run =
            launch("%s ! jfifdec max-errors=0 %s !", cases[i].source, cases[i].properties);
        expect_frames(run, cases[i].frames);
        CHECK(run->warnings == 0);
    }
}

static File field_pair(int height, JfifBytes first_mark, JfifBytes second_mark)
{
    File pair = {0};
    for (int i = 0; i < 2; i++) {
        File field = copy_file(bytes_of(sample_jpeg(Y42B, 64, height, 1 + i)));
        if (first_mark.size)
            insert_segment(&field, 2, MARKER_APP0, i ? second_mark : first_mark);
        append(&pair, bytes_of(keep_file(field)));
    }
    return keep_file(pair);
}

ELEMENT_TEST(whole_frames_in_parsed_caps_leave_at_once_whatever_the_segment)
{
    const File whole = sample_jpeg(Y42B, 64, 48, 1), no_eoi = {whole.data, whole.size - 2};
    File padded = copy_file(bytes_of(whole));
    append(&padded, TEXT("\0\0\0\xff"));
    const File frames[] = {no_eoi,
                           whole,
                           keep_file(padded),
                           no_eoi,
                           sample_jpeg(Y42B, 64, 24, 1),
                           field_pair(24, TEXT(""), TEXT("")),
                           field_pair(24, TEXT("AVI1\1"), TEXT("AVI1\2"))};
    GstHarness *harness =
        decoder_harness(FRAMED ",parsed=true,width=64,height=48", GST_FORMAT_BYTES);
    for (guint i = 0; i < G_N_ELEMENTS(frames); i++) {
        note("frame %u", i);
        CHECK(gst_harness_push(harness, buffer_of(frames[i])) == GST_FLOW_OK &&
              gst_harness_buffers_received(harness) == i + 1);
        g_autoptr(GstBuffer) output = gst_harness_pull(harness);
        CHECK(!is_corrupted(output) &&
              gst_buffer_get_size(output) == (i == 4 ? 24U : 48U) * 64 * 2);
    }
    gst_harness_teardown(harness);
}

ELEMENT_TEST(two_fields_take_the_containers_height_and_order)
{
    const File plain = field_pair(248, TEXT(""), TEXT("")),
               marked = field_pair(248, TEXT("AVI1\1"), TEXT("AVI1\2"));
    const struct {
        File pair;
        const char *container, *order;
        int height, first_row; /* Of the picture that comes first. */
    } cases[] = {
        {plain, "height=496", "top", 496, 0},
        {plain, "height=486", "top", 486, 0},
        {plain, "height=500", "top", 496, 0},
        {plain, "height=486,interlace-mode=interleaved,field-order=bottom-field-first", "bottom",
         486, 1},
        {marked, "height=485,field-order=bottom-field-first", "bottom", 485, 0},
    };
    const JfifImage *first = keep_image(decode_whole(sample_jpeg(Y42B, 64, 248, 1), Y42B));
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *input = g_strconcat(FRAMED ",width=64,", cases[i].container, NULL);
        g_autofree char *output = g_strdup_printf(
            "video/x-raw,height=%d,interlace-mode=interleaved,field-order=%s-field-first",
            cases[i].height, cases[i].order);
        g_autoptr(Run) run = feed(input, &cases[i].pair, 1, "jfifdec");
        CHECK(caps_match(run, 0, output) && !is_corrupted(buffer_at(run, 0)));
        CHECK(GST_BUFFER_FLAG_IS_SET(buffer_at(run, 0), GST_VIDEO_BUFFER_FLAG_TFF) ==
              (*cases[i].order == 't'));
        const JfifImage *woven = image_at(run, 0);
        for (int y = cases[i].first_row; y < cases[i].height; y += 2)
            for (int x = 0; x < 64; x++)
                CHECK(get(woven, 0, x, y) == get(first, 0, x, y / 2));
    }
}

static GstPadProbeReturn count_buffer(GstPad *pad, GstPadProbeInfo *info, gpointer count)
{
    (void)pad, (void)info;
    g_atomic_int_inc((int *)count);
    return GST_PAD_PROBE_OK;
}

ELEMENT_TEST(reads_with_timestamps_are_a_byte_stream)
{
    static const char *const readers[] = {"jfifdec", "jfiftran ! jfifdec", "jfifparse ! jfifdec"};
    static const char *const filters[] = {"identity", FRAMED, "image/jpeg,parsed=true"};
    const File frame = sample_jpeg(I420, 160, 120, 1);
    File stream = {0};
    for (int i = 0; i < 4; i++)
        append(&stream, bytes_of(frame));
    write_file("stream", keep_file(stream));
    const size_t sizes[] = {100, 1460, frame.size + 7, 3 * frame.size};
    for (size_t i = 0; i < 36; i++) {
        g_autoptr(Run) run =
            launch("filesrc location=stream do-timestamp=true blocksize=%zu ! %s ! queue ! %s !",
                   sizes[i % 4], filters[i / 4 % 3], readers[i / 12]);
        expect_frames(run, 4);
        CHECK(run->warnings == 0);
    }
}

/* Pushes each piece, and checks how many frames have then come out. */
static void expect_counts(const char *source, const char *reader, const File *pieces,
                          const int *counts, int size)
{
    g_autoptr(Run) run = prepare(
        "appsrc name=src is-live=true %s ! identity name=in ! %s name=reader !", source, reader);
    int taken = 0, given = 0;
    gst_pad_add_probe(element(run, "reader")->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER,
                      count_buffer, &given, NULL);
    gst_pad_add_probe(element(run, "in")->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, count_buffer,
                      &taken, NULL);
    gst_element_set_state(run->pipeline, GST_STATE_PLAYING);
    for (int i = 0; i < size; i++) {
        gst_app_src_push_buffer(GST_APP_SRC(element(run, "src")), buffer_of(pieces[i]));
        while (g_atomic_int_get(&taken) <= i)
            g_usleep(100);
        /* The streaming thread holds this lock until it has dealt with the buffer. */
        GST_PAD_STREAM_LOCK(element(run, "in")->sinkpads->data);
        GST_PAD_STREAM_UNLOCK(element(run, "in")->sinkpads->data);
        note("%s ! %s, piece %d", source, reader, i);
        CHECK(g_atomic_int_get(&given) == counts[i]);
    }
}

ELEMENT_TEST(a_cameras_frame_leaves_at_once_even_if_it_is_cut_and_a_relayed_read_waits)
{
    static const char *const readers[] = {"jfifdec", "jfiftran", "jfifparse"};
    const File whole = sample_jpeg(I420, 160, 120, 1), head = {whole.data, whole.size / 2},
               tail = {whole.data + head.size, whole.size - head.size};
    for (int i = 0; i < 3; i++) {
        expect_counts("do-timestamp=true format=time caps=image/jpeg,width=160,height=120",
                      readers[i], (File[]){head, whole, head}, (int[]){1, 2, 3}, 3);
        expect_counts("do-timestamp=true format=time", readers[i],
                      (File[]){whole, head, head, whole}, (int[]){1, 2, 3, 4}, 4);
        expect_counts("do-timestamp=true format=time caps=image/jpeg", readers[i],
                      (File[]){head, tail, head, tail}, (int[]){0, 1, 1, 2}, 4);
    }
}

/* Whether the second of two pictures, which is cut short, was filled from the first. */
static gboolean is_filled(const Run *run)
{
    expect_frames(run, 2);
    const JfifImage *first = image_at(run, 0), *second = image_at(run, 1);
    int x = first->width - 1, y = first->height - 1;
    CHECK(ABS(get(first, 0, x, y) - 128) > 4);
    return ABS(get(first, 0, x, y) - get(second, 0, x, y)) <= 2;
}

ELEMENT_TEST(video_is_filled_from_the_frame_before_and_stills_are_not)
{
    const File plain = sample_jpeg(I420, 160, 120, 1);
    File photo = copy_file(bytes_of(plain));
    insert_segment(&photo, 2, MARKER_APP1, TEXT("Exif\0\0II*\0\x08\0\0\0\0\0\0\0\0\0"));
    keep_file(photo);
    const struct {
        const char *source;
        File file;
        GstClockTime times[2];
        gboolean is_video;
    } cases[] = {
        {"caps=image/jpeg", plain, {GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE}, FALSE},
        {"caps=image/jpeg", plain, {0, 0}, FALSE},
        {"caps=image/jpeg", plain, {0, GST_SECOND}, TRUE},
        {"caps=image/jpeg", photo, {0, GST_SECOND}, FALSE},
        {"caps=image/jpeg is-live=true", photo, {GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE}, TRUE},
        {"caps=" FRAMED, photo, {GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE}, TRUE},
        {"caps=image/jpeg ! multipartmux ! multipartdemux",
         photo,
         {GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE},
         TRUE},
    };
    static const char *const readers[] = {"jfifdec", "jfiftran ! jfifdec conceal=grey",
                                          "jfifparse ! jfifdec"};
    for (size_t i = 0; i < 3 * G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run =
            prepare("appsrc name=src format=time %s ! %s !", cases[i / 3].source, readers[i % 3]);
        for (size_t n = 0; n < 2; n++) {
            File file = cases[i / 3].file;
            GstBuffer *buffer = buffer_of((File){file.data, file.size * (4 - n) / 4});
            GST_BUFFER_PTS(buffer) = cases[i / 3].times[n];
            gst_app_src_push_buffer(GST_APP_SRC(element(run, "src")), buffer);
        }
        gst_app_src_end_of_stream(GST_APP_SRC(element(run, "src")));
        CHECK(is_filled(finish(run)) == cases[i / 3].is_video);
    }
}

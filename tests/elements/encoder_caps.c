/* SPDX-License-Identifier: MIT */
/* jfifenc: its caps, and the say that downstream has. */
#include "elements/runs.h"

#include "syntax/markers.h"

ELEMENT_TEST(caps_are_truthful_and_downstream_has_a_say)
{
    static const struct {
        const char *input, *chain;
        int sof;
        const char *caps;
    } cases[] = {
        {"I420", "", 0,
         "sampling=YCbCr-4:2:0,colorspace=sYUV,parsed=true,width=96,framerate=25/"
         "1,pixel-aspect-ratio=1/1,colorimetry=1:4:7:1"},
        {"YUY2", "", 0, "sampling=YCbCr-4:2:2"},
        {"BGRx", "", 0, "sampling=YCbCr-4:2:0"},
        {"GRAY8", "", 0, "sampling=GRAYSCALE,colorspace=GRAY"},
        {"I420", "subsampling=410", 0, "sampling=YCbCr-4:1:0"},
        {"I420", "precision=12", 1, "parsed=true"},
        {"I420", "hierarchy-levels=2 mode=progressive arithmetic=true", 10, "parsed=true"},
        {"RGB", "mode=lossless", 3, "sampling=RGB,colorspace=sRGB"},
        {"Y444", "! image/jpeg,sampling=YCbCr-4:2:2", 0, "sampling=YCbCr-4:2:2"},
        {"I420", "! image/jpeg,sof-marker=1", 1, "parsed=true"},
        {"I420", "! image/jpeg,sof-marker=2", 2, "parsed=true"},
        {"I420", "! image/jpeg,sof-marker=9", 9, "parsed=true"},
        {"GRAY8", "! image/jpeg,sof-marker=11", 11, "parsed=true"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run =
            launch(RAW_CLIP(2, "%s") " ! jfifenc %s !", cases[i].input, cases[i].chain);
        expect_frames(run, 2);
        g_autofree char *caps =
            g_strdup_printf("image/jpeg,sof-marker=%d,%s", cases[i].sof, cases[i].caps);
        CHECK(caps_match(run, 0, caps) &&
              find_marker(file_at(run, 0), MARKER_SOF0 + cases[i].sof, 0));
        GstBuffer *buffer = buffer_at(run, 1);
        CHECK(GST_BUFFER_PTS(buffer) == FRAME_TIME && GST_BUFFER_DTS(buffer) == FRAME_TIME);
        CHECK(GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_MARKER) &&
              !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT));
    }
}

ELEMENT_TEST(samples_are_stored_in_the_colorimetry_that_downstream_names)
{
    static const struct {
        const char *named, *chosen;
        int red[3];
        gboolean reads_back; /* With no word to the decoder. */
    } cases[] = {
        {"1:4:7:1", "1:4:7:1", {76, 85, 255}, TRUE},
        {"2:4:7:1", "2:4:7:1", {81, 90, 240}, TRUE},
        {"bt709", "bt709", {63, 102, 240}, FALSE},
        {"2:3:5:1", "2:3:5:1", {63, 102, 240}, FALSE},
        {"{bt709,2:4:7:1,1:4:7:1}", "1:4:7:1", {76, 85, 255}, TRUE},
    };
    static const char *const inputs[] = {"BGRx", "I420,colorimetry=bt709",
                                         "YUY2,colorimetry=bt601"};
    for (size_t n = 0; n < G_N_ELEMENTS(inputs) * G_N_ELEMENTS(cases); n++) {
        size_t i = n / G_N_ELEMENTS(inputs);
        g_autoptr(Run) run = launch("videotestsrc num-buffers=1 pattern=red ! "
                                    "video/x-raw,format=%s ! jfifenc quality=100 ! "
                                    "image/jpeg,parsed=true,colorimetry=%s !",
                                    inputs[n % G_N_ELEMENTS(inputs)], cases[i].named);
        g_autofree char *caps = g_strconcat("image/jpeg,colorimetry=", cases[i].chosen, NULL);
        CHECK(!run->error && caps_match(run, 0, caps));
        File file = file_at(run, 0);
        g_autoptr(Run) stored = feed(FRAMED, &file, 1, "jfifdec input-colorimetry=1:4:0:0");
        for (int c = 0; c < 3; c++)
            CHECK(ABS(get(image_at(stored, 0), c, 9, 9) - cases[i].red[c]) <= 1);
        CHECK((get(keep_image(decode_whole(file, RGB)), 0, 9, 9) >= 252) == cases[i].reads_back);
    }
    g_autoptr(Run) kept = launch("videotestsrc num-buffers=1 ! jfifenc color-conversion=false ! "
                                 "image/jpeg,colorimetry=bt709,parsed=false !");
    expect_frames(kept, 1);
}

ELEMENT_TEST(chroma_is_sited_where_downstream_names)
{
    const char *source = "videotestsrc num-buffers=1 ! video/x-raw,format=I420,colorimetry=bt709,"
                         "chroma-site=mpeg2 ! jfifenc quality=100";
    g_autoptr(Run) kept = launch("%s color-conversion=false !", source);
    g_autoptr(Run) named = launch("%s ! image/jpeg,colorimetry=bt709,chroma-site=mpeg2 !", source);
    CHECK(same_bytes(bytes_of(file_at(kept, 0)), bytes_of(file_at(named, 0))));
}

#define RTP " ! rtpjpegpay ! rtpjpegdepay ! jfifdec ! video/x-raw,format=RGB !"

ELEMENT_TEST(unset_properties_take_values_that_rtp_can_carry)
{
    static const char *const formats[] = {"I420", "YUY2", "Y444", "Y41B", "GRAY8", "BGRx"};
    static const char *const chains[] = {"", "effort=balanced ! queue", "effort=best ! image/jpeg"};
    for (size_t i = 0; i < G_N_ELEMENTS(formats) * G_N_ELEMENTS(chains); i++) {
        g_autoptr(Run) run =
            launch(RAW_CLIP(2, "%s") " ! jfifenc %s ! tee name=t ! queue ! "
                                     "multifilesink location=sent.jpg t. ! queue" RTP,
                   formats[i / G_N_ELEMENTS(chains)], chains[i % G_N_ELEMENTS(chains)]);
        expect_frames(run, 2);
        CHECK(run->warnings == 0 &&
              largest_difference(image_at(run, 1),
                                 keep_image(decode_whole(read_file("sent.jpg"), RGB))) == 0);
    }
    g_autoptr(Run) again =
        launch(RAW_CLIP(1, "Y444") " ! jfifenc name=first ! jfifdec ! jfifenc" RTP);
    CHECK(sends(again, "first", "image/jpeg,sampling=YCbCr-4:4:4"));
}

ELEMENT_TEST(a_setting_that_rtp_cannot_carry_is_named)
{
    static const char *const settings[] = {"huffman=optimal", "mode=progressive", "tables=first"};
    for (size_t i = 0; i < G_N_ELEMENTS(settings); i++) {
        g_autoptr(Run) run = launch(RAW_CLIP(1, "I420") " ! jfifenc %s" RTP, settings[i]);
        expect_error(run, settings[i]);
        expect_error(run, "rtpjpegpay");
    }
    g_autoptr(Run) branched =
        launch(RAW_CLIP(2, "I420") " ! jfifenc huffman=optimal ! tee name=t ! "
                                   "queue ! rtpjpegpay ! fakesink t. ! queue !");
    expect_frames(branched, 2);
    CHECK(branched->warnings == 1 && strstr(branched->warning, "huffman=optimal"));
}

ELEMENT_TEST(a_source_with_a_choice_takes_i420)
{
    g_autoptr(Run) run = launch("videotestsrc name=source num-buffers=1 ! jfifenc !");
    CHECK(sends(run, "source", "video/x-raw,format=I420"));
}

ELEMENT_TEST(adaptive_subsampling_follows_the_first_frame_and_yields_to_downstream)
{
    static const struct {
        const char *source, *format, *chain, *sampling;
    } cases[] = {
        {"pattern=checkers-1", "RGB", "", "YCbCr-4:4:4"},
        {"pattern=checkers-1", "Y444", "quality=40", "YCbCr-4:4:4"},
        {"pattern=checkers-1", "I420", "", "YCbCr-4:2:0"},
        {"pattern=checkers-1", "GRAY8", "", "GRAYSCALE"},
        {"pattern=checkers-1", "RGB", "! image/jpeg,sampling=YCbCr-4:2:0", "YCbCr-4:2:0"},
        {"pattern=circular", "RGB", "", "YCbCr-4:2:0"},
        {"pattern=circular", "Y444", "effort=best", "YCbCr-4:2:0"},
        {"pattern=circular", "Y444", "mode=lossless", "YCbCr-4:4:4"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run = launch("videotestsrc num-buffers=2 %s ! video/x-raw,format=%s ! "
                                    "jfifenc subsampling=adaptive %s !",
                                    cases[i].source, cases[i].format, cases[i].chain);
        g_autofree char *caps = g_strdup_printf("image/jpeg,sampling=%s", cases[i].sampling);
        expect_frames(run, 2);
        CHECK(caps_match(run, 0, caps) && caps_match(run, 1, caps));
    }
    g_autoptr(Run) carried =
        launch("videotestsrc num-buffers=1 pattern=checkers-1 ! video/x-raw,format=RGB ! jfifenc "
               "subsampling=adaptive ! rtpjpegpay ! rtpjpegdepay !");
    expect_frames(carried, 1);
}

static void lose_the_colour(Run *run)
{
    gst_util_set_object_arg(G_OBJECT(element(run, "source")), "pattern", "black");
    g_object_set(element(run, "encoder"), "quality", 50, NULL);
}

ELEMENT_TEST(adaptive_subsampling_is_kept_for_the_stream)
{
    g_autoptr(Run) run =
        prepare("videotestsrc name=source num-buffers=4 pattern=checkers-1 ! "
                "video/x-raw,format=RGB ! jfifenc name=encoder subsampling=adaptive !");
    at_buffer(run, "encoder", 0, lose_the_colour);
    expect_frames(finish(run), 4);
    CHECK(file_at(run, 3).size < file_at(run, 0).size / 4 &&
          caps_match(run, 3, "image/jpeg,sampling=YCbCr-4:4:4"));
}

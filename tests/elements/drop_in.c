/* SPDX-License-Identifier: MIT */
/* Crosses upstreams with downstreams, and runs each pipeline with the stock element and with ours.
 * Where the stock one gives frames, ours must give the same ones: as many, and with the same size,
 * shape, timing and orientation. */
#include "elements/runs.h"
#include "elements/stock.h"

/* CODEC stands for the element on trial. Each of these ends with it, or with a bin that picks it.
 */
#define RAW(format) "videotestsrc num-buffers=3 ! video/x-raw,format=" format
#define CLIP(format) RAW(format) ",width=160,height=120,framerate=25/1"
#define FROM(file) "filesrc location=" file " ! "

static const char *const decoder_upstreams[] = {
    FROM("0.jpg") "CODEC",
    FROM("0.jpg") "CODEC ! imagefreeze num-buffers=3",
    FROM("0.jpg") "decodebin",
    FROM("0.jpg") "jpegparse ! CODEC",
    FROM("clip.mjpeg") "CODEC",
    FROM("clip.mjpeg") "image/jpeg,width=160,height=120,framerate=25/1,pixel-aspect-ratio=1/1 ! "
                       "CODEC",
    FROM("clip.mjpeg") "image/jpeg,parsed=true,width=160,height=120,framerate=25/1 ! CODEC",
    FROM("clip.mjpeg") "jpegparse ! CODEC",
    "multifilesrc location=%d.jpg ! CODEC",
    "multifilesrc location=%d.jpg caps=image/jpeg,framerate=25/1 ! CODEC",
    FROM("clip.avi") "avidemux ! CODEC",
    FROM("clip.mkv") "matroskademux ! CODEC",
    FROM("clip.mov") "qtdemux ! CODEC",
    FROM("clip.mov") "qtdemux ! taginject tags=image-orientation=rotate-90 ! CODEC",
    FROM("clip.mov") "decodebin",
    FROM("clip.mov") "decodebin3 ! capsfilter caps=video/x-raw",
    FROM("clip.multipart") "multipartdemux ! CODEC",
    CLIP("YUY2") " ! jpegenc ! rtpjpegpay ! rtpjpegdepay ! CODEC",
    "camera num-buffers=3 ! CODEC",
    "camera num-buffers=3 ! image/jpeg ! queue ! CODEC",
    "videotestsrc num-buffers=3 ! jpegenc ! CODEC",
    CLIP("I420") ",pixel-aspect-ratio=4/3 ! jpegenc ! CODEC",
    CLIP("I420") ",interlace-mode=interleaved ! jpegenc ! CODEC",
    CLIP("Y444") " ! jpegenc ! CODEC",
    CLIP("Y41B") " ! jpegenc ! CODEC",
    CLIP("GRAY8") " ! jpegenc ! CODEC",
    CLIP("RGB") " ! jpegenc ! CODEC",
    CLIP("I420") " ! jfifenc subsampling=440 ! CODEC",
    RAW("Y42B") ",width=75,height=33 ! jfifenc ! CODEC",
};

/* One that ends in a file has a second part, which reads the file back. */
#define INTO_FILE(reader) " ! filesink location=out | " FROM("out") reader
#define BRANCH(chain) ("tee name=t ! queue ! " chain " ! fakesink t. ! queue")

static const char *const decoder_downstreams[] = {
    "identity",
    "video/x-raw,format=I420",
    "video/x-raw,format={NV12,I420,RGB,GRAY8},colorimetry={1:4:0:0,sRGB}",
    "video/x-raw,width=160,height=120",
    "video/x-raw,width=[16,160],height=[16,120]",
    "video/x-raw,width={96,160},height={64,120}",
    "video/x-raw,framerate=25/1",
    "video/x-raw,framerate=[5/1,25/1]",
    "video/x-raw,framerate={15/1,25/1,0/1}",
    "video/x-raw,pixel-aspect-ratio=1/1",
    "video/x-raw,pixel-aspect-ratio=4/3",
    "capsfilter caps=\"video/x-raw,width=96,format=I420;video/x-raw,width=160\"",
    "capsfilter caps=\"video/x-raw,format=BGRx,framerate=1/1;video/x-raw,format=I420\"",
    "videoconvert ! video/x-raw,format=BGRx",
    "videoconvert ! video/x-raw,format=NV12,colorimetry=bt709,chroma-site=mpeg2",
    "videoscale ! video/x-raw,width=96",
    ("videoconvert ! videoscale ! "
     "video/x-raw,format=RGB,width=160,height=120,pixel-aspect-ratio=1/1"),
    "videorate ! video/x-raw,framerate=15/1",
    "videocrop left=8 top=8",
    "videobox left=-8",
    "videoflip video-direction=auto",
    "videobalance contrast=0.5",
    "deinterlace",
    "alpha",
    "compositor",
    "videoconvert ! compositor ! videoconvert ! x264enc speed-preset=ultrafast",
    "textoverlay text=x",
    "overlaycomposition",
    "x264enc speed-preset=ultrafast",
    "queue ! videoconvert ! x264enc speed-preset=ultrafast",
    "videoconvert ! vp8enc deadline=1 threads=1",
    "videoconvert ! pngenc",
    "jpegenc",
    "jfifenc ! qtmux" INTO_FILE("qtdemux"),
    "rtpvrawpay ! rtpvrawdepay",
    "jpegenc ! rtpjpegpay ! rtpjpegdepay",
    "matroskamux" INTO_FILE("matroskademux"),
    "avimux" INTO_FILE("avidemux"),
    "videoconvert ! qtmux" INTO_FILE("qtdemux"),
    BRANCH("video/x-raw,format=I420"),
    BRANCH("videoconvert ! videoscale ! video/x-raw,format=BGRx,width=96"),
};

static const char *const encoder_upstreams[] = {
    "videotestsrc num-buffers=3 ! CODEC",
    "videotestsrc num-buffers=3 ! videoconvert ! videoscale ! videorate ! CODEC",
    CLIP("BGRA") " ! videoconvert ! videoscale ! CODEC",
    CLIP("I420") " ! CODEC",
    CLIP("YV12") ",colorimetry=bt709 ! CODEC",
    CLIP("NV12") ",pixel-aspect-ratio=4/3 ! CODEC",
    CLIP("NV21") ",interlace-mode=interleaved ! CODEC",
    CLIP("YUY2") ",colorimetry=2:4:7:1 ! CODEC",
    CLIP("UYVY") ",colorimetry=1:4:7:1 ! CODEC",
    CLIP("YVYU") " ! taginject tags=image-orientation=rotate-90 ! CODEC",
    CLIP("Y42B") " ! CODEC",
    CLIP("Y41B") " ! CODEC",
    CLIP("Y444") " ! CODEC",
    CLIP("GRAY8") " ! CODEC",
    CLIP("RGB") " ! CODEC",
    CLIP("xBGR") " ! CODEC",
    RAW("I420") ",width=75,height=33 ! CODEC",
    CLIP("I420") " ! compositor ! CODEC",
    CLIP("I420") " ! encodebin profile=image/jpeg",
    FROM("0.jpg") "jpegdec ! CODEC",
    FROM("clip.mov") "qtdemux ! jpegdec ! CODEC",
    "camera num-buffers=3 ! jpegdec ! CODEC",
};

static const char *const encoder_downstreams[] = {
    "identity",
    "image/jpeg,width=160,height=120",
    "image/jpeg,width=[16,160],height=[16,120]",
    "image/jpeg,width={96,160},framerate={15/1,25/1}",
    "image/jpeg,framerate=[5/1,25/1]",
    "image/jpeg,pixel-aspect-ratio=4/3",
    "image/jpeg,sof-marker=0",
    "image/jpeg,parsed=false",
    "image/jpeg,parsed=true,colorimetry={2:4:7:1,1:4:7:1,bt601}",
    "image/jpeg,colorimetry=bt709",
    "image/jpeg,chroma-site=mpeg2",
    "jpegdec",
    "jpegdec ! videoscale ! videoconvert ! video/x-raw,width=96,colorimetry=bt709,format=I420",
    "avdec_mjpeg",
    "jpegparse ! jpegdec",
    "jifmux ! jpegdec",
    "rtpjpegpay ! rtpjpegdepay ! jpegdec",
    "avimux" INTO_FILE("avidemux ! jpegdec"),
    "matroskamux" INTO_FILE("matroskademux ! jpegdec"),
    "qtmux" INTO_FILE("qtdemux ! jpegdec"),
    "multipartmux" INTO_FILE("multipartdemux ! jpegdec"),
    BRANCH("rtpjpegpay"),
};

/* Whether every element that may be missing from a GStreamer is there. */
static gboolean can_run(const char *chain)
{
    static const char *const optional[] = {"jpegparse", "jifmux", "avdec_mjpeg",
                                           "x264enc",   "vp8enc", "textoverlay"};
    for (size_t i = 0; i < G_N_ELEMENTS(optional); i++)
        if (strstr(chain, optional[i]) && !have_element(optional[i]))
            return FALSE;
    return TRUE;
}

/* Every difference that this excuses is a row in docs/migrating.md. */
static gboolean is_documented_difference(const char *upstream, const char *downstream)
{
    /* We write the aspect ratio into the file, and jpegparse believes the file. */
    if (strstr(upstream, "pixel-aspect-ratio") && g_str_has_prefix(downstream, "jpegparse"))
        return TRUE;
    /* Grey reaches a video encoder as I420, where videoconvert would have made it 4:4:4. */
    return strstr(upstream, "GRAY8") && strstr(downstream, "x264enc");
}

static void write_inputs(void)
{
    static const char *const ends[] = {
        "multifilesink location=%d.jpg",       "filesink location=clip.mjpeg",
        "avimux ! filesink location=clip.avi", "matroskamux ! filesink location=clip.mkv",
        "qtmux ! filesink location=clip.mov",  "multipartmux ! filesink location=clip.multipart",
    };
    for (size_t i = 0; i < G_N_ELEMENTS(ends); i++) {
        g_autoptr(Run) run = launch(CLIP("Y42B") " ! jpegenc ! %s", ends[i]);
        CHECK(!run->error);
    }
}

#define NO_FRAMES "no frames: "

static void describe_frame(GString *text, const GstCaps *caps, const GstBuffer *buffer)
{
    static const char *const fields[] = {
        "width", "height", "framerate", "pixel-aspect-ratio", "interlace-mode", "profile"};
    g_string_append_printf(text, "at %" GST_TIME_FORMAT " for %" GST_TIME_FORMAT,
                           GST_TIME_ARGS(buffer->pts), GST_TIME_ARGS(buffer->duration));
    for (size_t i = 0; i < G_N_ELEMENTS(fields); i++) {
        const GValue *value = gst_structure_get_value(gst_caps_get_structure(caps, 0), fields[i]);
        g_autofree char *spelled = value ? gst_value_serialize(value) : NULL;
        g_string_append_printf(text, " %s", spelled ? spelled : "-");
    }
    g_string_append(text, "; ");
}

/* What a user would notice of the frames. */
static char *outcome(const char *upstream, const char *downstream, const char *name,
                     const char *rival)
{
    g_auto(GStrv) parts = g_strsplit(downstream, " | ", 2);
    g_autoptr(GString) source = g_string_new(upstream);
    g_string_replace(source, "CODEC", name, 0);
    favour(name, rival);
    g_autoptr(Run) first = prepare("%s ! %s%s", source->str, parts[0], parts[1] ? "" : " !");
    /* Where jpegdec cannot negotiate, decodebin now and then stops without a word. */
    first->may_stall = !g_str_has_prefix(name, "jfif");
    finish(first);
    g_autoptr(Run) second = NULL;
    if (parts[1] && !first->error) {
        gst_element_set_state(first->pipeline, GST_STATE_NULL);
        second = launch("%s !", parts[1]);
    }
    const Run *run = second ? second : first;
    gst_element_set_state(run->pipeline, GST_STATE_NULL);
    if (run->error || run->samples->len == 0)
        return g_strconcat(NO_FRAMES, run->error, NULL);
    GString *text = g_string_new(NULL);
    for (int i = 0; i < (int)run->samples->len; i++)
        describe_frame(text, caps_at(run, i), buffer_at(run, i));
    const char *orientation = "rotate-0";
    if (run->tags)
        gst_tag_list_peek_string_index(run->tags, GST_TAG_IMAGE_ORIENTATION, 0, &orientation);
    return g_string_free(g_string_append(text, orientation), FALSE);
}

/* The jpegdec of GStreamer 1.28 drops an orientation that follows a demuxer's tags. */
static gboolean only_loses_orientation(const char *upstream, const char *stock, const char *ours)
{
    return strstr(upstream, "image-orientation=rotate-90") && g_str_has_suffix(stock, "rotate-0") &&
           g_str_has_suffix(ours, "rotate-90") && strlen(ours) == strlen(stock) + 1 &&
           strncmp(stock, ours, strlen(stock) - 1) == 0;
}

/* jfifparse gives times and an interlace mode where jpegparse may give none. Without times, a muxer
 * loses frames. */
static gboolean only_says_more(const char *name, const char *stock, const char *ours)
{
    g_auto(GStrv) known = g_strsplit(stock, " ", -1), found = g_strsplit(ours, " ", -1);
    if (!g_str_equal(name, "jfifparse") || g_str_has_prefix(ours, NO_FRAMES))
        return FALSE;
    if (g_strv_length(known) != g_strv_length(found))
        return g_strv_length(known) < g_strv_length(found) && strstr(ours, "at 0:00:00.08") &&
               !strstr(ours, "at 0:00:00.12");
    gboolean agrees = TRUE;
    for (int i = 0; agrees && known[i]; i++)
        agrees = g_str_equal(known[i], found[i]) || g_str_equal(known[i], "-") ||
                 g_str_has_prefix(known[i], "99:99");
    return agrees;
}

static void cross(const char *stock, const char *ours, const char *const *upstreams,
                  size_t upstream_count, const char *const *downstreams, size_t downstream_count)
{
    ignore_leaks = true; /* Several of the other elements leak when they fail. */
    if (!have_element(stock))
        return;
    write_inputs();
    int tried = 0, compared = 0, differing = 0;
    for (size_t u = 0; u < upstream_count; u++) {
        if (!can_run(upstreams[u]))
            continue;
        /* A mixer fails at a frame with no timestamp, or ends first, as its threads happen to run.
         */
        g_autofree char *alone = outcome(upstreams[u], "identity", stock, ours);
        gboolean lacks_timestamps = strstr(alone, "at 99:99:99") != NULL;
        for (size_t d = 0; d < downstream_count; d++) {
            if (!can_run(downstreams[d]) ||
                (lacks_timestamps && strstr(downstreams[d], "compositor")))
                continue;
            tried++;
            g_autofree char *expected = outcome(upstreams[u], downstreams[d], stock, ours);
            if (g_str_has_prefix(expected, NO_FRAMES))
                continue;
            compared++;
            g_autofree char *found = outcome(upstreams[u], downstreams[d], ours, stock);
            if (!g_str_equal(expected, found) && !only_says_more(ours, expected, found) &&
                !only_loses_orientation(upstreams[u], expected, found) &&
                (g_str_has_prefix(found, NO_FRAMES) ||
                 !is_documented_difference(upstreams[u], downstreams[d]))) {
                differing++;
                g_print("# %s ! %s\n#   %s: %s\n#   %s: %s\n", upstreams[u], downstreams[d], stock,
                        expected, ours, found);
            }
        }
    }
    g_print("# %s gave frames in %d of %d pipelines\n", stock, compared, tried);
    CHECK(differing == 0 && compared > tried / 2);
}

ELEMENT_TEST(whatever_works_with_jpegdec_works_with_jfifdec)
{
    cross("jpegdec", "jfifdec", decoder_upstreams, G_N_ELEMENTS(decoder_upstreams),
          decoder_downstreams, G_N_ELEMENTS(decoder_downstreams));
}

ELEMENT_TEST(whatever_works_with_jpegenc_works_with_jfifenc)
{
    cross("jpegenc", "jfifenc", encoder_upstreams, G_N_ELEMENTS(encoder_upstreams),
          encoder_downstreams, G_N_ELEMENTS(encoder_downstreams));
}

ELEMENT_TEST(whatever_works_with_rtpjpegdepay_works_with_rtpjfifdepay)
{
    static const char *const upstreams[] = {
        RAW_CLIP(3, "I420") " ! jpegenc ! rtpjpegpay mtu=400 ! CODEC",
        RAW_CLIP(3, "Y42B") " ! jfifenc restart-interval=2 ! rtpjpegpay pt=96 ! CODEC",
        ("videotestsrc num-buffers=2 ! video/x-raw,format=I420,width=2048,height=16,framerate=15/2 "
         "! jpegenc ! rtpjpegpay ! CODEC")};
    static const char *const downstreams[] = {"jpegdec", "jpegparse ! jfifdec",
                                              "jfiftran ! jpegdec"};
    cross("rtpjpegdepay", "rtpjfifdepay", upstreams, G_N_ELEMENTS(upstreams), downstreams,
          G_N_ELEMENTS(downstreams));
}

ELEMENT_TEST(whatever_works_with_jpegparse_works_with_jfifparse)
{
    static const char *const upstreams[] = {
        FROM("0.jpg") "CODEC",
        FROM("0.jpg") "parsebin",
        FROM("0.jpg") "queue ! CODEC",
        FROM("clip.mjpeg") "image/jpeg,framerate=25/1 ! queue ! CODEC",
        "multifilesrc location=%d.jpg caps=image/jpeg,framerate=25/1 ! CODEC",
        FROM("clip.avi") "avidemux ! CODEC",
        FROM("clip.mkv") "parsebin",
        FROM("clip.mov") "qtdemux ! CODEC",
        FROM("clip.multipart") "multipartdemux ! CODEC",
        CLIP("YUY2") " ! jpegenc ! rtpjpegpay ! rtpjpegdepay ! CODEC",
        "camera num-buffers=3 ! image/jpeg,width=160,framerate=25/1 ! CODEC",
        CLIP("GRAY8") " ! jpegenc ! CODEC",
        CLIP("RGB") " ! jpegenc ! CODEC",
    };
    static const char *const downstreams[] = {
        "identity",
        "image/jpeg,width=160,height=120,sof-marker=0,parsed=true",
        "image/jpeg,colorspace=sYUV,sampling=YCbCr-4:2:2,interlace-mode=progressive",
        "jpegdec",
        "jfifdec",
        "jfiftran",
        "avdec_mjpeg",
        "decodebin",
        "decodebin3 ! capsfilter caps=video/x-raw",
        "jifmux ! jpegdec",
        "rtpjpegpay ! rtpjpegdepay ! jpegdec",
        "avimux" INTO_FILE("avidemux ! jpegdec"),
        "matroskamux" INTO_FILE("matroskademux ! jpegdec"),
        "qtmux" INTO_FILE("qtdemux ! jpegdec"),
    };
    cross("jpegparse", "jfifparse", upstreams, G_N_ELEMENTS(upstreams), downstreams,
          G_N_ELEMENTS(downstreams));
}

/* SPDX-License-Identifier: MIT */
/* HDR and wide primaries, into jfifenc and out of jfifdec. The figures are those of ITU-R BT.2408,
 * and GStreamer's own curves make the input. */
#include "elements/runs.h"

#include <math.h>

#define PQ_RGB "colorimetry=1:1:14:7"
#define HLG_RGB "colorimetry=1:1:15:7"
#define TO_RGB " ! jfifdec ! video/x-raw,format=RGB"

enum { PATCH = 16 };

/* A row of patches, from linear sRGB whose white is 203 cd/m2. */
static Run *encode_patches(const double (*colours)[3], int count, gboolean is_hlg,
                           const char *fields, const char *chain)
{
    static const double to_2020[3][3] = {
        {0.6274, 0.3293, 0.0433}, {0.0691, 0.9195, 0.0114}, {0.0164, 0.0880, 0.8956}};
    JfifImage *image = keep_image(new_image(RGBA64, PATCH * count, PATCH, 0));
    File frame = {image->channels->plane, (size_t)image->channels->stride * PATCH};
    memset(frame.data, 0xff, frame.size);
    for (int i = 0; i < count; i++) {
        double light[3] = {0};
        for (int k = 0; k < 9; k++)
            light[k / 3] += 0.203 * to_2020[k / 3][k % 3] * colours[i][k % 3];
        double luminance = 0.2627 * light[0] + 0.678 * light[1] + 0.0593 * light[2];
        for (int c = 0; c < 3; c++) {
            double signal =
                is_hlg
                    ? gst_video_transfer_function_encode(GST_VIDEO_TRANSFER_ARIB_STD_B67,
                                                         light[c] * pow(luminance + 1e-9, -1 / 6.0))
                    : gst_video_transfer_function_encode(GST_VIDEO_TRANSFER_SMPTE2084,
                                                         light[c] / 10);
            for (int k = 0; k < PATCH * PATCH; k++)
                put(image, c, PATCH * i + k % PATCH, k / PATCH,
                    (int)lround(MIN(signal, 1) * 65535));
        }
    }
    g_autofree char *caps =
        g_strdup_printf("video/x-raw,format=RGBA64_LE,framerate=25/1,width=%d,height=%d,%s%s",
                        PATCH * count, PATCH, is_hlg ? HLG_RGB : PQ_RGB, fields);
    return feed(caps, &frame, 1, "%s", chain);
}

static int level_of(const JfifImage *image, int patch, int c)
{
    return get(image, c, PATCH * patch + PATCH / 2, PATCH / 2);
}

static double light_of(int level)
{
    return gst_video_transfer_function_decode(GST_VIDEO_TRANSFER_SRGB, level / 255.0);
}

ELEMENT_TEST(ordinary_colours_come_back_from_hdr)
{
    static const int levels[][3] = {{0, 0, 0},     {10, 10, 10},   {118, 118, 118},
                                    {200, 30, 30}, {60, 110, 190}, {190, 140, 110}};
    static const char *const chains[] = {
        "identity",
        "videoconvert ! video/x-raw,format=P010_10LE,colorimetry=2:6:%d:7 ! videoconvert"};
    double colours[G_N_ELEMENTS(levels)][3];
    for (size_t i = 0; i < 3 * G_N_ELEMENTS(levels); i++)
        colours[i / 3][i % 3] = light_of(levels[i / 3][i % 3]);
    for (int way = 0; way < 4; way++) {
        g_autoptr(GString) chain = g_string_new(chains[way / 2]);
        g_string_replace(chain, "%d", way % 2 ? "15" : "14", 1);
        g_string_append(chain, " ! jfifenc quality=100" TO_RGB);
        g_autoptr(Run) run = encode_patches((const double(*)[3])colours, G_N_ELEMENTS(levels),
                                            way % 2, "", chain->str);
        const JfifImage *image = image_at(run, 0);
        for (int i = 0; i < 3 * (int)G_N_ELEMENTS(levels); i++) {
            note("way %d, patch %d: %d", way, i / 3, level_of(image, i / 3, i % 3));
            CHECK(ABS(level_of(image, i / 3, i % 3) - levels[i / 3][i % 3]) <= 4);
        }
    }
}

ELEMENT_TEST(highlights_keep_their_order_and_their_hue)
{
    enum { STEPS = 24 };
    static const struct {
        const char *fields;
        double peak;
    } cases[] = {
        {"", 1000},
        {",content-light-level=(string)400:100", 400},
        {",content-light-level=(string)10000:400", 10000},
        {",mastering-display-info=(string)35400:14600:8500:39850:6550:2300:15635:16450:40000000:1",
         4000}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        double colours[2 * STEPS][3];
        for (int k = 0; k < 3 * STEPS; k++) {
            double light = pow(cases[i].peak / 203, (double)(k - k % 3) / (3 * (STEPS - 1)));
            colours[k / 3][k % 3] = light;
            colours[STEPS + k / 3][k % 3] = light / (1 << 2 * (k % 3));
        }
        g_autoptr(Run) run = encode_patches((const double(*)[3])colours, 2 * STEPS, FALSE,
                                            cases[i].fields, "jfifenc quality=100" TO_RGB);
        const JfifImage *image = image_at(run, 0);
        note("peak %.0f: white is %d, and half way %d", cases[i].peak, level_of(image, 0, 1),
             level_of(image, STEPS / 2, 1));
        CHECK(level_of(image, 0, 1) >= 215 && level_of(image, STEPS - 1, 1) == 255);
        CHECK(level_of(image, STEPS / 3, 1) < 254 &&
              level_of(image, STEPS / 3, 1) > level_of(image, 0, 1));
        for (int k = 1; k < STEPS; k++) {
            CHECK(level_of(image, k, 1) >= level_of(image, k - 1, 1));
            CHECK(fabs(light_of(level_of(image, STEPS + k, 1)) /
                           light_of(level_of(image, STEPS + k, 0)) -
                       0.25) < 0.01);
        }
    }
}

ELEMENT_TEST(samples_are_stored_as_they_come_on_request)
{
    static const char *const encoders[] = {
        "jfifenc quality=100 color-conversion=false", "jfifenc mode=lossless",
        "jfifenc quality=100 ! image/jpeg,colorimetry=bt2100-pq"};
    for (size_t i = 0; i < G_N_ELEMENTS(encoders); i++) {
        g_autoptr(Run)
            before = launch(RAW_CLIP(1, "Y444,colorimetry=bt2100-pq") " !"),
            after = launch(
                RAW_CLIP(
                    1,
                    "Y444,colorimetry=bt2100-pq") " ! %s ! jfifdec input-colorimetry=bt2100-pq "
                                                  "! video/x-raw,format=Y444,colorimetry=bt2100-pq "
                                                  "!",
                encoders[i]);
        CHECK(largest_difference(image_at(before, 0), image_at(after, 0)) <= 2);
    }
}

ELEMENT_TEST(only_wide_primaries_are_converted)
{
    /* Display P3 and BT.2020, and then BT.709, BT.601 and NTSC of 1953. */
    static const char *const names[] = {"1:1:7:11", "1:1:13:7", "1:1:5:1", "1:1:16:4", "1:1:4:2"};
    static const int expected[][3] = {{215, 93, 31}, {241, 76, 29}, {200, 100, 50}};
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        g_autoptr(Run) run =
            launch("videotestsrc num-buffers=1 pattern=solid-color foreground-color=0xffc86432 ! "
                   "video/x-raw,format=RGB,colorimetry=%s ! jfifenc quality=100" TO_RGB " !",
                   names[i]);
        for (int c = 0; c < 3; c++)
            CHECK(ABS(level_of(image_at(run, 0), 0, c) - expected[MIN(i, 2)][c]) <= 2);
    }
}

ELEMENT_TEST(a_snapshot_by_convert_sample_is_tone_mapped)
{
    g_autoptr(Run) white =
        encode_patches((const double[][3]){{1, 1, 1}}, 1, FALSE, "",
                       "videoconvert ! video/x-raw,format=P010_10LE,colorimetry=bt2100-pq");
    g_autoptr(GstCaps) jpeg = gst_caps_from_string("image/jpeg");
    g_autoptr(GstSample) sample =
        gst_video_convert_sample(white->samples->pdata[0], jpeg, 60 * GST_SECOND, NULL);
    File file;
    gst_buffer_extract_dup(gst_sample_get_buffer(sample), 0, G_MAXINT, (gpointer *)&file.data,
                           &file.size);
    file = keep_file(file);
    g_autoptr(Run) shown = feed(NULL, &file, 1, "jfifdec ! video/x-raw,format=RGB");
    CHECK(ABS(level_of(image_at(shown, 0), 0, 1) - 229) <= 2);
}

ELEMENT_TEST(the_decoder_converts_to_what_downstream_insists_on)
{
    static const struct {
        const char *colorimetry;
        unsigned colour;
        int luma;
    } cases[] = {{"bt2100-pq", 0xffffff, 573}, {"bt2100-hlg", 0xffffff, 721},
                 {"bt2100-pq", 0, 64},         {"2:4:1:1", 0x808080, 253},
                 {"bt709", 0x808080, 504},     {"bt601", 0x808080, 504}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Run) run =
            launch("videotestsrc num-buffers=1 pattern=solid-color foreground-color=%u ! "
                   "video/x-raw,format=RGB ! jfifenc quality=100 ! jfifdec ! "
                   "video/x-raw,format=I420_10LE,colorimetry=%s !",
                   0xff000000 | cases[i].colour, cases[i].colorimetry);
        note("%s: %d", cases[i].colorimetry, level_of(image_at(run, 0), 0, 0));
        CHECK(ABS(level_of(image_at(run, 0), 0, 0) - cases[i].luma) <= 1);
    }
}

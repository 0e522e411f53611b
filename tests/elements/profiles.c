/* SPDX-License-Identifier: MIT */
/* apply-profile, with profiles whose effect can be worked out by hand. */
#include "elements/runs.h"

#include "metadata/icc_tag.h"
#include "syntax/markers.h"

#include <lcms2.h>

#define APPLIED "jfifdec apply-profile=true"

/* Takes the profile. */
static File saved(cmsHPROFILE profile)
{
    cmsUInt32Number size = 0;
    CHECK(cmsSaveProfileToMem(profile, NULL, &size));
    File file = keep_file((File){malloc(size), size});
    CHECK(cmsSaveProfileToMem(profile, file.data, &size));
    cmsCloseProfile(profile);
    return file;
}

static File display_p3(void)
{
    static const cmsCIExyYTRIPLE primaries = {{0.68, 0.32, 1}, {0.265, 0.69, 1}, {0.15, 0.06, 1}};
    cmsToneCurve *curve = cmsBuildParametricToneCurve(
        NULL, 4, (double[]){2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045});
    File file = saved(cmsCreateRGBProfile(&(cmsCIExyY){0.3127, 0.329, 1}, &primaries,
                                          (cmsToneCurve *[]){curve, curve, curve}));
    cmsFreeToneCurve(curve);
    return file;
}

/* Display P3's 200, 100, 50 by the matrix in CSS Color 4. */
static const int p3_colour[] = {200, 100, 50}, srgb_colour[] = {215, 93, 31};

static File with_profile(File picture, File profile)
{
    File file = copy_file(bytes_of(picture)), payload = copy_file(TEXT("ICC_PROFILE\0\1\1"));
    append(&payload, bytes_of(profile));
    insert_segment(&file, segment_end(file, 2), MARKER_APP2, bytes_of(keep_file(payload)));
    return keep_file(file);
}

static File flat(Layout layout, const int colour[], int precision)
{
    JfifImage *image = keep_image(new_image(layout, 48, 32, 0));
    for (int c = 0; c < (layout == GRAY8 || layout == GRAY16 ? 1 : 3); c++)
        for (int i = 0; i < 48 * 32; i++)
            put(image, c, i % 48, i / 48, colour[c]);
    return keep_file(
        encode((JfifEncoderSettings){.quality = 100, .coding.precision = precision}, image));
}

static gboolean shows(const Run *run, int index, const int colour[3], int tolerance)
{
    const JfifImage *image = image_at(run, index);
    const int channels = channel_count(image);
    gboolean is_near = channels <= 3;
    for (int c = 0; c < channels && is_near; c++) {
        int found = get(image, c, image->width - 1, image->height - 1);
        note("channel %d is %d, for %d", c, found, colour[c]);
        is_near = ABS(found - colour[c]) <= tolerance;
    }
    return is_near;
}

static gboolean passes_profile(const Run *run)
{
    g_autoptr(GstSample) profile = run->tags ? gst_jfif_find_icc_profile(run->tags) : NULL;
    return profile != NULL;
}

ELEMENT_TEST(a_wide_gamut_becomes_srgb_in_any_format)
{
    static const char *const formats[] = {"RGB",  "BGRx", "RGBP",      "I420",
                                          "YUY2", "NV12", "RGBA64_LE", "P010_10LE"};
    File plain = flat(RGB, p3_colour, 8), file = with_profile(plain, display_p3());
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        g_autoptr(Run) run = feed(FRAMED, &file, 1,
                                  APPLIED " name=dec video-direction=90r ! video/x-raw,format=%s ! "
                                          "videoconvert ! video/x-raw,format=RGB",
                                  formats[i]);
        g_autoptr(GstCaps) caps = gst_pad_get_current_caps(element(run, "dec")->srcpads->data);
        GstVideoInfo info;
        CHECK(shows(run, 0, srgb_colour, 4) && !passes_profile(run));
        CHECK(gst_video_info_from_caps(&info, caps) &&
              info.colorimetry.transfer == GST_VIDEO_TRANSFER_SRGB &&
              info.colorimetry.primaries == GST_VIDEO_COLOR_PRIMARIES_BT709);
    }

    const File frames[] = {file, plain, with_profile(flat(RGB, p3_colour, 12), display_p3())};
    g_autoptr(Run) mixed = feed(FRAMED, frames, 3, APPLIED " ! video/x-raw,format=RGB");
    CHECK(shows(mixed, 0, srgb_colour, 2) && shows(mixed, 1, p3_colour, 1) &&
          shows(mixed, 2, srgb_colour, 2));
    g_autoptr(Run) copy = feed(NULL, &file, 1, APPLIED " ! jfifenc");
    CHECK(!find_marker(file_at(copy, 0), MARKER_APP2, 0));
}

ELEMENT_TEST(by_default_a_profile_is_applied_unless_it_is_kept)
{
    File plain = flat(RGB, p3_colour, 8), file = with_profile(plain, display_p3());
    g_autoptr(Run) unset = feed(NULL, &file, 1, "jfifdec ! video/x-raw,format=RGB");
    CHECK(shows(unset, 0, srgb_colour, 2) && !passes_profile(unset));
    g_autoptr(Run) off = prepare("appsrc name=src ! jfifdec name=dec ! video/x-raw,format=RGB !");
    g_object_set(element(off, "dec"), "apply-profile", FALSE, NULL);
    push_files(off, NULL, &file, 1);
    CHECK(shows(finish(off), 0, p3_colour, 1) && passes_profile(off));
    g_autoptr(Run) kept = feed(NULL, &file, 1,
                               "jfifdec ! queue ! videoscale ! jfifenc quality=100 ! "
                               "jfifdec apply-profile=false ! video/x-raw,format=RGB");
    CHECK(shows(kept, 0, p3_colour, 2) && passes_profile(kept));
    g_autoptr(Run) stock =
        feed(NULL, &file, 1, "jfifdec ! jpegenc quality=100 ! jfifdec ! video/x-raw,format=RGB");
    CHECK(shows(stock, 0, srgb_colour, 3));

    JfifImage *image = image_at(off, 0);
    File lossless =
        with_profile(keep_file(encode((JfifEncoderSettings){.coding.mode = JFIF_MODE_LOSSLESS,
                                                            .coding.predictor = 1},
                                      image)),
                     display_p3());
    g_autoptr(Run) exact = feed(NULL, &lossless, 1, "jfifdec ! video/x-raw,format=RGB");
    CHECK(largest_difference(image_at(exact, 0), image) == 0 && passes_profile(exact));
}

ELEMENT_TEST(a_profile_may_be_numbered_0_of_0)
{
    File file = with_profile(flat(RGB, p3_colour, 8), display_p3());
    memset(file.data + find_marker(file, MARKER_APP2, 0) + 16, 0, 2);
    g_autoptr(Run) run = feed(NULL, &file, 1, "jfifdec ! video/x-raw,format=RGB");
    CHECK(shows(run, 0, srgb_colour, 2));
}

ELEMENT_TEST(a_cameras_mark_for_adobe_rgb_counts_as_a_profile)
{
    static const char *const chains[] = {"identity", "jfiftran copy-metadata=orientation",
                                         "jfifdec ! jfifenc quality=100",
                                         "jfifdec apply-profile=true ! jfifenc copy-metadata=all"};
    write_file("in.jpg", flat(RGB, p3_colour, 8));
    shell("exiftool -q -n -overwrite_original -ColorSpace=65535 -InteropIndex=R03 in.jpg");
    for (size_t i = 0; i < G_N_ELEMENTS(chains); i++) {
        g_autoptr(Run) run =
            launch("filesrc location=in.jpg ! %s ! jfifdec ! video/x-raw,format=RGB !", chains[i]);
        CHECK(shows(run, 0, (int[]){227, 100, 42}, 3)); /* By the matrices in CSS Color 4. */
    }
}

ELEMENT_TEST(an_srgb_profile_leaves_every_sample_alone)
{
    File plain = sample_jpeg(I420, 64, 48, 1),
         file = with_profile(plain, saved(cmsCreate_sRGBProfile()));
    g_autoptr(Run) run = feed(FRAMED, &file, 1, APPLIED),
                   before = feed(FRAMED, &plain, 1, "jfifdec");
    CHECK(largest_difference(image_at(run, 0), image_at(before, 0)) == 0 && !passes_profile(run));
}

ELEMENT_TEST(a_grey_profile_is_applied)
{
    cmsToneCurve *linear = cmsBuildGamma(NULL, 1);
    File file = with_profile(flat(GRAY8, (int[]){128}, 8),
                             saved(cmsCreateGrayProfile(cmsD50_xyY(), linear)));
    cmsFreeToneCurve(linear);
    g_autoptr(Run) grey = feed(FRAMED, &file, 1, APPLIED),
                   colour = feed(FRAMED, &file, 1, APPLIED " ! video/x-raw,format=RGB");
    CHECK(caps_match(grey, 0, "video/x-raw,format=GRAY8") &&
          shows(grey, 0, (int[]){188, 188, 188}, 1) && shows(colour, 0, (int[]){188, 188, 188}, 1));
}

/* A press whose cyan and magenta are both grey: L* is 100 - 50 C - 25 M. */
static cmsInt32Number print_greys(const cmsUInt16Number inks[], cmsUInt16Number lab[], void *unused)
{
    (void)unused;
    cmsFloat2LabEncoded(lab, &(cmsCIELab){100 - (50.0 * inks[0] + 25.0 * inks[1]) / 65535});
    return TRUE;
}

static File grey_press(void)
{
    cmsHPROFILE profile = cmsCreateProfilePlaceholder(NULL);
    cmsSetProfileVersion(profile, 2.1);
    cmsSetDeviceClass(profile, cmsSigOutputClass);
    cmsSetColorSpace(profile, cmsSigCmykData);
    cmsSetPCS(profile, cmsSigLabData);
    cmsPipeline *table = cmsPipelineAlloc(NULL, 4, 3);
    cmsStage *grid = cmsStageAllocCLut16bit(NULL, 2, 4, 3, NULL);
    CHECK(cmsStageSampleCLut16bit(grid, print_greys, NULL, 0) &&
          cmsPipelineInsertStage(table, cmsAT_END, grid) &&
          cmsWriteTag(profile, cmsSigAToB0Tag, table));
    cmsPipelineFree(table);
    return saved(profile);
}

ELEMENT_TEST(a_profile_for_inks_is_applied)
{
    shell("/usr/bin/python3 -c \"from PIL import Image; "
          "Image.new('CMYK', (48, 32), (255, 0, 0, 0)).save('inks.jpg', quality=100)\"");
    File file = with_profile(read_file("inks.jpg"), grey_press());
    File bare = read_file("inks.jpg");
    g_autoptr(Run) run = feed(FRAMED, &file, 1, "jfifdec"),
                   printed = feed(FRAMED, &bare, 1, "jfifdec"),
                   formula = feed(FRAMED, &file, 1, "jfifdec apply-profile=false");
    CHECK(shows(printed, 0, (int[]){0, 174, 239}, 4)); /* Process cyan on coated paper. */
    CHECK(shows(formula, 0, (int[]){0, 255, 255}, 1));
    /* L* 50 is 119, less what lcms2 takes off to make the darkest ink black. */
    const JfifImage *image = image_at(run, 0);
    int grey = get(image, 0, 0, 0);
    CHECK(grey > 90 && grey <= 120 && shows(run, 0, (int[]){grey, grey, grey}, 3));
}

ELEMENT_TEST(a_broken_profile_costs_only_itself)
{
    File plain = flat(RGB, p3_colour, 8), whole = display_p3();
    const File frames[] = {with_profile(plain, (File){whole.data, 200}),
                           with_profile(plain, grey_press()), with_profile(plain, whole)};
    g_autoptr(Run) run = feed(FRAMED, frames, 3, APPLIED " ! video/x-raw,format=RGB");
    expect_frames(run, 3);
    CHECK(shows(run, 0, p3_colour, 1) && shows(run, 1, p3_colour, 1) &&
          shows(run, 2, srgb_colour, 2));
    CHECK(run->warnings == 1 && strstr(run->warning, "profile") &&
          !is_corrupted(buffer_at(run, 0)));
}

ELEMENT_TEST(profiles_count_towards_max_cost)
{
    File frames[64], profile = grey_press();
    shell(
        "/usr/bin/python3 -c \"from PIL import Image; Image.new('CMYK', (8, 8)).save('in.jpg')\"");
    for (size_t i = 0; i < G_N_ELEMENTS(frames); i++) {
        profile.data[99] = (uint8_t)i; /* In the profile's ID. */
        frames[i] = with_profile(read_file("in.jpg"), profile);
    }
    g_autoptr(Run) run = feed(NULL, frames, G_N_ELEMENTS(frames), "jfifdec");
    CHECK(run->samples->len > 0 && run->samples->len < G_N_ELEMENTS(frames));
    CHECK(strstr(run->warning, "profile") && strstr(run->warning, "max-cost"));
}

static cmsInt32Number print_colours(const cmsUInt16Number in[], cmsUInt16Number lab[],
                                    void *channels)
{
    double r = in[0] / 65535.0, g = in[1] / 65535.0, b = in[2] / 65535.0;
    double shade = *(int *)channels == 4 ? 1 - in[3] / 70000.0 : 1;
    cmsFloat2LabEncoded(lab, &(cmsCIELab){shade * (30 * r * r + 55 * g + 15 * b),
                                          shade * 70 * (r - g), shade * 60 * (g * r - b)});
    return TRUE;
}

static File table_profile(int channels)
{
    File press = grey_press();
    cmsHPROFILE profile = cmsOpenProfileFromMem(press.data, (cmsUInt32Number)press.size);
    cmsSetColorSpace(profile, channels == 4 ? cmsSigCmykData : cmsSigRgbData);
    cmsPipeline *table = cmsPipelineAlloc(NULL, (cmsUInt32Number)channels, 3);
    cmsStage *grid = cmsStageAllocCLut16bit(NULL, 6, (cmsUInt32Number)channels, 3, NULL);
    CHECK(cmsStageSampleCLut16bit(grid, print_colours, &channels, 0) &&
          cmsPipelineInsertStage(table, cmsAT_END, grid) &&
          cmsWriteTag(profile, cmsSigAToB0Tag, table));
    cmsPipelineFree(table);
    return saved(profile);
}

/* Takes the curve. The primaries are ProPhoto's, whose matrix to sRGB magnifies errors most. */
static File wide_profile(cmsToneCurve *curve)
{
    static const cmsCIExyYTRIPLE primaries = {
        {0.7347, 0.2653, 1}, {0.1596, 0.8404, 1}, {0.0366, 0.0001, 1}};
    File file = saved(
        cmsCreateRGBProfile(cmsD50_xyY(), &primaries, (cmsToneCurve *[]){curve, curve, curve}));
    cmsFreeToneCurve(curve);
    return file;
}

ELEMENT_TEST(any_profile_gives_what_lcms2_does_in_floating_point)
{
    enum { SIDE = 128, COUNT = SIDE * SIDE, MATRICES = 5 };
    const File profiles[] = {
        display_p3(),
        wide_profile(cmsBuildGamma(NULL, 1.8)),
        wide_profile(cmsBuildGamma(NULL, 1)),
        wide_profile(
            cmsBuildTabulatedToneCurve16(NULL, 6, (guint16[]){0, 900, 12000, 20000, 50000, 65535})),
        wide_profile(cmsBuildTabulatedToneCurve16(NULL, 3, (guint16[]){700, 16000, 65535})),
        table_profile(3),
        table_profile(4)};
    shell("/usr/bin/python3 -c \"from PIL import Image; import random; random.seed(1)\n"
          "for mode in 'RGB', 'CMYK':\n"
          " Image.frombytes(mode, (%d, %d), random.randbytes(%d)).save(mode, 'JPEG', quality=100, "
          "subsampling=0)\n"
          " open(mode + '.raw', 'wb').write(Image.open(mode).tobytes())\"",
          SIDE, SIDE, 4 * COUNT);
    for (size_t i = 0; i < G_N_ELEMENTS(profiles); i++) {
        gboolean has_inks = i == G_N_ELEMENTS(profiles) - 1;
        File file = with_profile(read_file(has_inks ? "CMYK" : "RGB"), profiles[i]);
        g_autoptr(Run) stored =
            feed(NULL, &file, 1, "jfifdec apply-profile=false ! video/x-raw,format=RGB"),
                       run = feed(NULL, &file, 1, "jfifdec ! video/x-raw,format=RGB");
        cmsHPROFILE from =
                        cmsOpenProfileFromMem(profiles[i].data, (cmsUInt32Number)profiles[i].size),
                    to = cmsCreate_sRGBProfile();
        cmsHTRANSFORM exact =
            cmsCreateTransform(from, has_inks ? TYPE_CMYK_8 : TYPE_RGB_8, to, TYPE_RGB_DBL,
                               INTENT_PERCEPTUAL, cmsFLAGS_NOOPTIMIZE);
        g_autofree double *expected = g_new(double, 3 * COUNT);
        cmsDoTransform(exact, (has_inks ? read_file("CMYK.raw") : file_at(stored, 0)).data,
                       expected, COUNT);
        File found = file_at(run, 0);
        double sum = 0, worst = 0;
        for (int k = 0; k < 3 * COUNT; k++) {
            double error = ABS(found.data[k] - 255 * CLAMP(expected[k], 0, 1));
            sum += error, worst = MAX(worst, error);
        }
        note("profile %zu: %.2f on average, and %.2f at worst", i, sum / (3 * COUNT), worst);
        CHECK(sum < 3 * COUNT * 0.6 && (i >= MATRICES || worst < 2));
        cmsDeleteTransform(exact), cmsCloseProfile(from), cmsCloseProfile(to);
    }
}

ELEMENT_TEST(a_profile_outranks_wide_primaries)
{
    File file = with_profile(flat(RGB, p3_colour, 8), display_p3());
    g_autoptr(Run) run = feed(NULL, &file, 1,
                              "jfifdec apply-profile=false ! video/x-raw,format=RGB ! capssetter "
                              "caps=\"video/x-raw,colorimetry=(string)1:1:7:11\" ! jfifenc "
                              "quality=100 ! jfifdec apply-profile=false ! video/x-raw,format=RGB");
    CHECK(shows(run, 0, p3_colour, 2) && passes_profile(run));
}

ELEMENT_TEST(copied_exif_says_srgb_once_the_profile_is_applied)
{
    write_file("in.jpg", with_profile(flat(RGB, p3_colour, 8), display_p3()));
    shell("exiftool -q -n -overwrite_original -ColorSpace=65535 in.jpg");
    g_autoptr(Run) run =
        launch("filesrc location=in.jpg ! " APPLIED " ! jfifenc copy-metadata=all !");
    write_file("out.jpg", file_at(run, 0));
    CHECK(g_str_equal(shell("exiftool -s3 -n -ColorSpace out.jpg"), "1\n"));
}

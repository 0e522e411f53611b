/* SPDX-License-Identifier: MIT */
#include "decoder/profile.h"

#include <string.h>

/* Neugebauer's model of a web press on coated paper, fitted to the SWOP profile of Ghostscript.
 * Each ink covers a share of the paper, and the colour is the mean of the 16 overprints by their
 * areas. Some lie outside sRGB. */
static void print_inks(const uint16_t inks[4], uint16_t rgb[3])
{
    /* Bit 0 of the index is cyan, and bit 3 black. */
    static const short overprints[16][3] = {
        {255, 255, 255}, {-113, 173, 237}, {228, 37, 141}, {50, 57, 144},
        {258, 243, 28},  {-31, 166, 81},   {229, 44, 47},  {53, 59, 58},
        {47, 43, 46},    {-26, 33, 46},    {45, -2, 18},   {11, -7, 26},
        {44, 40, 6},     {-23, 34, 12},    {43, 5, 0},     {7, 5, 3}};
    /* Dot gain, for red, green and blue: with 0.36, half a tint covers 0.5 + 0.36 / 4. */
    static const double gains[4][3] = {
        {-0.36, 0.36, 0.95}, {0.53, -0.13, 0.16}, {0.70, 0.99, -0.10}, {-0.01, -0.10, -0.11}};
    for (int c = 0; c < 3; c++) {
        double levels[16];
        for (int overprint = 0; overprint < 16; overprint++)
            levels[overprint] = overprints[overprint][c];
        for (int ink = 3; ink >= 0; ink--) {
            double tint = 1 - inks[ink] / 65535.0, cover = tint + gains[ink][c] * tint * (1 - tint);
            for (int i = 0; i < 1 << ink; i++)
                levels[i] += cover * (levels[i + (1 << ink)] - levels[i]);
        }
        rgb[c] = (uint16_t)(CLAMP(levels[0], 0, 255) * 257 + 0.5);
    }
}

static void sample_press(void *unused, const uint16_t *pixels, uint16_t *rgb, int count)
{
    (void)unused;
    for (ptrdiff_t i = 0; i < count; i++)
        print_inks(pixels + 4 * i, rgb + 3 * i);
}

static void sample_profile(void *to_srgb, const uint16_t *pixels, uint16_t *rgb, int count)
{
    cmsDoTransform(to_srgb, pixels, rgb, (cmsUInt32Number)count);
}

/* lcms2 only fills our tables with this transform, so it is made exact rather than fast. */
static cmsHTRANSFORM new_way_to_srgb(cmsHPROFILE from, JfifModel model)
{
    cmsHPROFILE srgb = from ? cmsCreate_sRGBProfile() : NULL;
    cmsUInt32Number format = model == JFIF_MODEL_GREY  ? TYPE_GRAY_16
                             : model == JFIF_MODEL_RGB ? TYPE_RGB_16
                                                       : TYPE_CMYK_16_REV;
    cmsHTRANSFORM transform = srgb ? cmsCreateTransform(from, format, srgb, TYPE_RGB_16,
                                                        INTENT_PERCEPTUAL, cmsFLAGS_NOOPTIMIZE)
                                   : NULL;
    g_clear_pointer(&srgb, cmsCloseProfile);
    return transform;
}

/* Whether a profile is in effect sRGB. Hundreds of different files are, so this tests what it does
 * to colours. */
static gboolean changes_nothing(cmsHTRANSFORM to_srgb, gboolean is_grey)
{
    enum { STEPS = 16, LEVEL = 257 };
    for (int i = 0; i < (is_grey ? STEPS : STEPS * STEPS * STEPS); i++) {
        uint16_t before[3], after[3];
        for (int c = 0; c < 3; c++)
            before[c] = (uint16_t)((is_grey ? i : i >> 4 * c) % STEPS * 65535 / (STEPS - 1));
        cmsDoTransform(to_srgb, before, after, 1);
        for (int c = 0; c < 3; c++)
            if (ABS(before[c] - after[c]) > LEVEL * 3 / 2)
                return FALSE;
    }
    return TRUE;
}

static void read_grey_curve(JfifColourSpace *space, cmsHTRANSFORM to_srgb)
{
    space->transfer = JFIF_TRANSFER_SAMPLED;
    for (int i = 0; i < JFIF_CURVE_POINTS; i++) {
        uint16_t rgb[3];
        cmsDoTransform(to_srgb, &(uint16_t){(uint16_t)(i * 65535 / (JFIF_CURVE_POINTS - 1))}, rgb,
                       1);
        space->curves[0][i] = space->curves[1][i] = space->curves[2][i] =
            (float)gst_video_transfer_function_decode(GST_VIDEO_TRANSFER_SRGB, rgb[1] / 65535.0);
    }
}

/* The perceptual intent takes the profile's black to 0. A NaN ends as 0 too. */
static gboolean read_curves(JfifColourSpace *space, cmsHPROFILE profile)
{
    static const cmsTagSignature tags[3] = {cmsSigRedTRCTag, cmsSigGreenTRCTag, cmsSigBlueTRCTag};
    space->transfer = JFIF_TRANSFER_SAMPLED;
    for (int c = 0; c < 3; c++) {
        const cmsToneCurve *curve = cmsReadTag(profile, tags[c]);
        if (!curve)
            return FALSE;
        float black = cmsEvalToneCurveFloat(curve, 0);
        for (int i = 0; i < JFIF_CURVE_POINTS; i++) {
            float light = cmsEvalToneCurveFloat(curve, (float)i / (JFIF_CURVE_POINTS - 1));
            light = (light - black) / (1 - black);
            space->curves[c][i] = light > 1e-12F ? MIN(light, 1) : 0;
        }
    }
    return TRUE;
}

static gboolean has_table(cmsHPROFILE profile)
{
    return !cmsIsMatrixShaper(profile) || cmsIsTag(profile, cmsSigDToB0Tag) ||
           cmsIsCLUT(profile, INTENT_PERCEPTUAL, LCMS_USED_AS_INPUT);
}

/* Changes the space only if it returns that the profile converts. */
static GstJfifProfileState describe(JfifColourSpace *space, cmsHPROFILE profile,
                                    cmsHTRANSFORM to_srgb, JfifModel model)
{
    if (!to_srgb && model != JFIF_MODEL_CMYK)
        return GST_JFIF_PROFILE_BROKEN;
    gst_jfif_colour_space(space, (GstJfifColours){0});
    if (model != JFIF_MODEL_CMYK && changes_nothing(to_srgb, model == JFIF_MODEL_GREY))
        return GST_JFIF_PROFILE_SRGB;
    if (model == JFIF_MODEL_GREY) {
        read_grey_curve(space, to_srgb);
    } else if (model == JFIF_MODEL_CMYK || has_table(profile) || !read_curves(space, profile) ||
               !gst_jfif_read_colorants(space, profile)) {
        gst_jfif_colour_space(space, (GstJfifColours){0});
        space->table_channels = model == JFIF_MODEL_CMYK ? 4 : 3;
        space->sample = to_srgb ? sample_profile : sample_press;
        space->context = to_srgb;
    }
    return GST_JFIF_PROFILE_CONVERTS;
}

/* `opened` is NULL if the profile is missing or cannot be opened. False if memory runs out. */
static gboolean build(GstJfifProfile *profile, const GstJfifColourJob *job, cmsHPROFILE opened)
{
    JfifColourSpace from, to;
    cmsHTRANSFORM to_srgb = new_way_to_srgb(opened, job->model);
    gst_jfif_colour_space(&from, job->from);
    gst_jfif_colour_space(&to, job->to);
    profile->state = job->icc.size || job->model == JFIF_MODEL_CMYK
                         ? describe(&from, opened, to_srgb, job->model)
                         : GST_JFIF_PROFILE_NONE;
    GstJfifColours source =
        profile->state == GST_JFIF_PROFILE_SRGB ? (GstJfifColours){0} : job->from;
    gboolean converts =
        profile->state == GST_JFIF_PROFILE_CONVERTS || !gst_jfif_same_colours(source, job->to);
    from.gains = job->has_gains ? &job->gains : NULL;
    from.headroom = job->headroom;
    profile->transform = converts ? jfif_transform_new(&from, &to) : NULL;
    g_clear_pointer(&to_srgb, cmsDeleteTransform);
    return !converts || profile->transform;
}

void gst_jfif_profile_clear(GstJfifProfile *profile)
{
    jfif_transform_free(profile->transform);
    g_free((gpointer)profile->job.icc.data);
    *profile = (GstJfifProfile){0};
}

/* The numbers are compared as bytes, up to the flag and its padding. That may tell 0 from -0, which
 * only rebuilds the transform. */
static gboolean has_same_gains(const GstJfifColourJob *a, const GstJfifColourJob *b)
{
    if (!a->has_gains || !b->has_gains)
        return a->has_gains == b->has_gains;
    return a->headroom == b->headroom && a->gains.is_linear == b->gains.is_linear &&
           memcmp((const char *)&a->gains, (const char *)&b->gains,
                  offsetof(JfifGains, is_linear)) == 0;
}

static gboolean is_same_job(const GstJfifColourJob *a, const GstJfifColourJob *b)
{
    return a->model == b->model && has_same_gains(a, b) &&
           gst_jfif_same_colours(a->from, b->from) && gst_jfif_same_colours(a->to, b->to) &&
           a->icc.size == b->icc.size &&
           (!a->icc.size || memcmp(a->icc.data, b->icc.data, a->icc.size) == 0);
}

static JfifStatus rebuild(GstJfifProfile *profile, const GstJfifColourJob *job,
                          JfifDecoder *decoder, JfifMessage *message)
{
    gst_jfif_profile_clear(profile);
    cmsHPROFILE opened =
        job->icc.size ? cmsOpenProfileFromMem(job->icc.data, (cmsUInt32Number)job->icc.size) : NULL;
    JfifWork work = job->model == JFIF_MODEL_CMYK ? JFIF_WORK_INK_PROFILE
                    : opened && has_table(opened) ? JFIF_WORK_TABLE_PROFILE
                                                  : JFIF_WORK_MATRIX_PROFILE;
    JfifStatus status =
        jfif_decoder_charge(decoder, work, opened || job->model == JFIF_MODEL_CMYK, message);
    if (status == JFIF_OK && !build(profile, job, opened))
        status = jfif_fail_no_memory(message);
    if (status == JFIF_OK) {
        profile->job = *job;
        profile->job.icc.data = g_memdup2(job->icc.data, job->icc.size);
    } else {
        gst_jfif_profile_clear(profile);
    }
    g_clear_pointer(&opened, cmsCloseProfile);
    return status;
}

JfifStatus gst_jfif_profile_update(GstJfifProfile *profile, const GstJfifColourJob *job,
                                   guint64 pixels, JfifDecoder *decoder, JfifMessage *message)
{
    JfifStatus status =
        is_same_job(job, &profile->job) ? JFIF_OK : rebuild(profile, job, decoder, message);
    return status == JFIF_OK && profile->transform
               ? jfif_decoder_charge(decoder, JFIF_WORK_COLOURS, pixels, message)
               : status;
}

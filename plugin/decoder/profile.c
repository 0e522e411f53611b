#include "decoder/profile.h"

#include <lcms2.h>
#include <string.h>

/* For max-cost: nanoseconds on an AMD Zen 3, rounded up. */
enum {
    MATRIX_BUILD_TIME = 4000000,
    TABLE_BUILD_TIME = 25000000,
    INK_BUILD_TIME = 80000000,
    GREY_PIXEL_TIME = 10,
    RGB_PIXEL_TIME = 35,
    INK_PIXEL_TIME = 60,
};

static cmsUInt32Number pixel_format(JfifModel model, int depth)
{
    cmsUInt32Number bytes = depth > 8
                                ? BYTES_SH(2U) | ENDIAN16_SH((guint)(G_BYTE_ORDER == G_BIG_ENDIAN))
                                : BYTES_SH(1U);
    return bytes |
           (model == JFIF_MODEL_GREY  ? COLORSPACE_SH(PT_GRAY) | CHANNELS_SH(1)
            : model == JFIF_MODEL_RGB ? COLORSPACE_SH(PT_RGB) | CHANNELS_SH(3) | EXTRA_SH(1)
                                      : COLORSPACE_SH(PT_CMYK) | CHANNELS_SH(4) | FLAVOR_SH(1));
}

static cmsHPROFILE new_srgb(gboolean is_grey)
{
    cmsHPROFILE srgb = cmsCreate_sRGBProfile();
    if (!srgb || !is_grey)
        return srgb;
    cmsHPROFILE grey = cmsCreateGrayProfile(cmsD50_xyY(), cmsReadTag(srgb, cmsSigGreenTRCTag));
    cmsCloseProfile(srgb);
    return grey;
}

/* Hundreds of different files call themselves sRGB, so it is known by what it does. */
static gboolean changes_nothing(cmsHTRANSFORM transform, int channels)
{
    enum { STEPS = 16, COUNT = STEPS * STEPS * STEPS };
    int size = channels == 1 ? 1 : 4;
    g_autofree guint8 *before = g_malloc0((gsize)4 * COUNT), *after = g_malloc0((gsize)4 * COUNT);
    for (int i = 0; i < COUNT; i++)
        for (int c = 0; c < channels; c++)
            before[size * i + c] = (guint8)((i >> 4 * c) % STEPS * 255 / (STEPS - 1));
    cmsDoTransform(transform, before, after, COUNT);
    for (int i = 0; i < size * COUNT; i++)
        if (ABS(before[i] - after[i]) > 1)
            return FALSE;
    return TRUE;
}

static cmsHTRANSFORM new_transform(cmsHPROFILE from, JfifModel model, int depth)
{
    gboolean is_grey = model == JFIF_MODEL_GREY;
    cmsHPROFILE to = new_srgb(is_grey);
    if (!to)
        return NULL;
    cmsHTRANSFORM transform = cmsCreateTransform(
        from, pixel_format(model, depth), to, pixel_format(is_grey ? model : JFIF_MODEL_RGB, depth),
        INTENT_PERCEPTUAL, 0);
    cmsCloseProfile(to);
    return transform;
}

/* Neugebauer's model of a web press on coated paper, fitted to the SWOP profile of Ghostscript.
 * Each ink covers a share of the paper, and the colour is the mean of the 16 overprints by their
 * areas. Some lie outside sRGB. */
static cmsInt32Number print_inks(const cmsUInt16Number inks[], cmsUInt16Number rgb[], void *unused)
{
    (void)unused;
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
        double level = 0;
        for (int overprint = 0; overprint < 16; overprint++) {
            double area = 1;
            for (int ink = 0; ink < 4; ink++) {
                double tint = inks[ink] / 65535.0, cover = tint + gains[ink][c] * tint * (1 - tint);
                area *= overprint >> ink & 1 ? cover : 1 - cover;
            }
            level += area * overprints[overprint][c];
        }
        rgb[c] = (cmsUInt16Number)(CLAMP(level, 0, 255) * 257 + 0.5);
    }
    return TRUE;
}

static cmsHTRANSFORM new_press(int depth)
{
    enum { GRID_POINTS = 13 };
    cmsHPROFILE link = cmsCreateProfilePlaceholder(NULL);
    cmsSetProfileVersion(link, 2.1);
    cmsSetDeviceClass(link, cmsSigLinkClass);
    cmsSetColorSpace(link, cmsSigCmykData);
    cmsSetPCS(link, cmsSigRgbData);
    cmsPipeline *table = cmsPipelineAlloc(NULL, 4, 3);
    cmsStage *grid = cmsStageAllocCLut16bit(NULL, GRID_POINTS, 4, 3, NULL);
    cmsStageSampleCLut16bit(grid, print_inks, NULL, 0);
    cmsPipelineInsertStage(table, cmsAT_END, grid);
    cmsWriteTag(link, cmsSigAToB0Tag, table);
    cmsHTRANSFORM transform =
        cmsCreateTransform(link, pixel_format(JFIF_MODEL_CMYK, depth), NULL,
                           pixel_format(JFIF_MODEL_RGB, depth), INTENT_PERCEPTUAL, 0);
    cmsPipelineFree(table);
    cmsCloseProfile(link);
    return transform;
}

/* `from` is NULL if the profile is missing or cannot be opened. */
static GstJfifProfileState build(GstJfifProfile *profile, cmsHPROFILE from)
{
    profile->transform = from ? new_transform(from, profile->model, 8) : NULL;
    gboolean is_srgb =
        profile->transform && profile->model != JFIF_MODEL_CMYK &&
        changes_nothing(profile->transform, profile->model == JFIF_MODEL_GREY ? 1 : 3);
    if (profile->transform && profile->depth > 8 && !is_srgb) {
        cmsDeleteTransform(profile->transform);
        profile->transform = new_transform(from, profile->model, profile->depth);
    }
    if (!profile->transform && profile->model == JFIF_MODEL_CMYK)
        profile->transform = new_press(profile->depth);
    return is_srgb              ? GST_JFIF_PROFILE_SRGB
           : profile->transform ? GST_JFIF_PROFILE_CONVERTS
                                : GST_JFIF_PROFILE_BROKEN;
}

static void forget_transform(GstJfifProfile *profile)
{
    g_clear_pointer(&profile->transform, cmsDeleteTransform);
    g_clear_pointer(&profile->bytes, g_bytes_unref);
}

void gst_jfif_profile_clear(GstJfifProfile *profile)
{
    forget_transform(profile);
    g_free(profile->pixels);
    *profile = (GstJfifProfile){0};
}

static gboolean holds(GBytes *kept, JfifBytes bytes)
{
    return kept && g_bytes_get_size(kept) == bytes.size &&
           (!bytes.size || memcmp(g_bytes_get_data(kept, NULL), bytes.data, bytes.size) == 0);
}

static const char work_name[] = "its colour profile";

static JfifStatus rebuild(GstJfifProfile *profile, JfifBytes bytes, JfifDecoder *decoder,
                          JfifMessage *message)
{
    forget_transform(profile);
    cmsHPROFILE from =
        bytes.size ? cmsOpenProfileFromMem(bytes.data, (cmsUInt32Number)bytes.size) : NULL;
    guint64 time = profile->model == JFIF_MODEL_CMYK ? INK_BUILD_TIME
                   : from && cmsIsCLUT(from, INTENT_PERCEPTUAL, LCMS_USED_AS_INPUT)
                       ? TABLE_BUILD_TIME
                       : MATRIX_BUILD_TIME;
    JfifStatus status =
        jfif_decoder_charge(decoder, profile->depth > 8 ? 2 * time : time, 0, work_name, message);
    if (status == JFIF_OK) {
        profile->bytes = g_bytes_new(bytes.data, bytes.size);
        profile->built = build(profile, from);
    }
    g_clear_pointer(&from, cmsCloseProfile);
    return status;
}

JfifStatus gst_jfif_profile_update(GstJfifProfile *profile, JfifBytes bytes,
                                   const JfifInfo *picture, guint64 pixels, JfifDecoder *decoder,
                                   JfifMessage *message)
{
    JfifModel model = gst_jfif_has_inks(picture)          ? JFIF_MODEL_CMYK
                      : picture->model == JFIF_MODEL_GREY ? JFIF_MODEL_GREY
                                                          : JFIF_MODEL_RGB;
    int depth = picture->precision > 8 ? 16 : 8;
    profile->state = GST_JFIF_PROFILE_NONE;
    if (!bytes.size && model != JFIF_MODEL_CMYK)
        return JFIF_OK;
    if (!holds(profile->bytes, bytes) || model != profile->model || depth != profile->depth) {
        profile->model = model;
        profile->depth = depth;
        JfifStatus status = rebuild(profile, bytes, decoder, message);
        if (status != JFIF_OK)
            return status;
    }
    profile->state = profile->built;
    guint64 each = model == JFIF_MODEL_CMYK   ? INK_PIXEL_TIME
                   : model == JFIF_MODEL_GREY ? GREY_PIXEL_TIME
                                              : RGB_PIXEL_TIME;
    return profile->state == GST_JFIF_PROFILE_CONVERTS
               ? jfif_decoder_charge(decoder, pixels * each * (guint)(depth / 8),
                                     pixels * (model == JFIF_MODEL_GREY ? 1 : 4) *
                                         (guint)(depth / 8),
                                     work_name, message)
               : JFIF_OK;
}

gboolean gst_jfif_profile_make_room(GstJfifProfile *profile, JfifImage *image, int width,
                                    int height)
{
    int samples = profile->model == JFIF_MODEL_GREY ? 1 : 4;
    gsize stride = (gsize)width * (gsize)(samples * profile->depth / 8), size;
    if (!g_size_checked_mul(&size, stride, (gsize)height))
        return FALSE;
    if (size > profile->room) {
        g_free(profile->pixels);
        profile->pixels = g_try_malloc(size);
        profile->room = profile->pixels ? size : 0;
    }
    *image = (JfifImage){profile->model, width, height, profile->depth};
    for (int c = 0; c < MIN(samples, 3); c++)
        image->channels[c] = (JfifChannel){profile->pixels, (ptrdiff_t)stride, c, samples};
    return profile->pixels != NULL;
}

typedef struct {
    gpointer transform;
    const JfifImage *image;
    const JfifThreads *threads;
    int jobs;
} Work;

static void transform_rows(void *context, int job)
{
    const Work *work = context;
    const JfifImage *image = work->image;
    for (int y = image->height * job / work->jobs;
         y < image->height * (job + 1) / work->jobs && !jfif_is_stopped(work->threads); y++) {
        guint8 *row = image->channels->plane + y * image->channels->stride;
        cmsDoTransform(work->transform, row, row, (cmsUInt32Number)image->width);
    }
}

void gst_jfif_profile_apply(const GstJfifProfile *profile, JfifImage *image,
                            const JfifThreads *threads)
{
    Work work = {profile->transform, image, threads, CLAMP(threads->count, 1, JFIF_MAX_THREADS)};
    if (work.jobs > 1)
        threads->run(threads->pool, transform_rows, &work, work.jobs);
    else
        transform_rows(&work, 0);
    if (image->model == JFIF_MODEL_CMYK)
        image->model = JFIF_MODEL_RGB;
}

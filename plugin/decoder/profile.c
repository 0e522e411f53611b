#include "decoder/profile.h"

#include <string.h>

#ifdef HAVE_LCMS2
#include <lcms2.h>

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

static GstJfifProfileState build(GstJfifProfile *profile)
{
    gsize size;
    const void *bytes = g_bytes_get_data(profile->bytes, &size);
    cmsHPROFILE from = cmsOpenProfileFromMem(bytes, (cmsUInt32Number)size);
    if (!from)
        return GST_JFIF_PROFILE_BROKEN;
    profile->transform = new_transform(from, profile->model, 8);
    gboolean is_srgb =
        profile->transform && profile->model != JFIF_MODEL_CMYK &&
        changes_nothing(profile->transform, profile->model == JFIF_MODEL_GREY ? 1 : 3);
    if (profile->transform && profile->depth > 8 && !is_srgb) {
        cmsDeleteTransform(profile->transform);
        profile->transform = new_transform(from, profile->model, profile->depth);
    }
    cmsCloseProfile(from);
    return is_srgb              ? GST_JFIF_PROFILE_SRGB
           : profile->transform ? GST_JFIF_PROFILE_CONVERTS
                                : GST_JFIF_PROFILE_BROKEN;
}

static void free_transform(gpointer transform)
{
    cmsDeleteTransform(transform);
}

static void transform_row(gpointer transform, guint8 *row, int width)
{
    cmsDoTransform(transform, row, row, (cmsUInt32Number)width);
}
#else
static GstJfifProfileState build(GstJfifProfile *profile)
{
    (void)profile;
    return GST_JFIF_PROFILE_NEEDS_LCMS;
}

static void free_transform(gpointer transform)
{
    (void)transform;
}

static void transform_row(gpointer transform, guint8 *row, int width)
{
    (void)transform, (void)row, (void)width;
}
#endif

static void forget_transform(GstJfifProfile *profile)
{
    g_clear_pointer(&profile->transform, free_transform);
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
           memcmp(g_bytes_get_data(kept, NULL), bytes.data, bytes.size) == 0;
}

void gst_jfif_profile_update(GstJfifProfile *profile, JfifBytes bytes, const JfifInfo *picture)
{
    JfifModel model = picture->model == JFIF_MODEL_YCBCR  ? JFIF_MODEL_RGB
                      : picture->model == JFIF_MODEL_YCCK ? JFIF_MODEL_CMYK
                                                          : picture->model;
    int depth = picture->precision > 8 ? 16 : 8;
    if (bytes.size &&
        (!holds(profile->bytes, bytes) || model != profile->model || depth != profile->depth)) {
        forget_transform(profile);
        profile->bytes = g_bytes_new(bytes.data, bytes.size);
        profile->model = model;
        profile->depth = depth;
        profile->built = build(profile);
    }
    profile->state = bytes.size ? profile->built : GST_JFIF_PROFILE_NONE;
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
         y < image->height * (job + 1) / work->jobs && !jfif_is_stopped(work->threads); y++)
        transform_row(work->transform, image->channels->plane + y * image->channels->stride,
                      image->width);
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

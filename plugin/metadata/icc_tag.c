#include "metadata/icc_tag.h"

#include <lcms2.h>

static const char media_type[] = "application/vnd.iccprofile";

void gst_jfif_add_icc_profile(GstTagList *tags, JfifBytes profile)
{
    g_autoptr(GstBuffer) buffer = gst_buffer_new_memdup(profile.data, profile.size);
    g_autoptr(GstCaps) caps = gst_caps_new_empty_simple(media_type);
    g_autoptr(GstSample) sample =
        gst_sample_new(buffer, caps, NULL, gst_structure_new_empty(media_type));
    gst_tag_list_add(tags, GST_TAG_MERGE_REPLACE, GST_TAG_ATTACHMENT, sample, NULL);
}

/* A profile names its colour space in bytes 16 to 19. */
gboolean gst_jfif_icc_profile_fits(JfifBytes profile, gboolean is_grey)
{
    return profile.size >= 20 && memcmp(profile.data + 16, is_grey ? "GRAY" : "RGB ", 4) == 0;
}

GstSample *gst_jfif_find_icc_profile(const GstTagList *tags)
{
    GstSample *sample;
    for (guint i = 0; tags && gst_tag_list_get_sample_index(tags, GST_TAG_ATTACHMENT, i, &sample);
         i++) {
        const GstCaps *caps = gst_sample_get_caps(sample);
        if (gst_sample_get_buffer(sample) && caps && gst_caps_get_size(caps) > 0 &&
            gst_structure_has_name(gst_caps_get_structure(caps, 0), media_type))
            return sample;
        gst_sample_unref(sample);
    }
    return NULL;
}

gboolean gst_jfif_has_fitting_icc_profile(const GstTagList *tags, gboolean is_grey)
{
    g_autoptr(GstSample) sample = gst_jfif_find_icc_profile(tags);
    GstMapInfo map;
    if (!sample || !gst_buffer_map(gst_sample_get_buffer(sample), &map, GST_MAP_READ))
        return FALSE;
    gboolean fits = gst_jfif_icc_profile_fits((JfifBytes){map.data, map.size}, is_grey);
    gst_buffer_unmap(gst_sample_get_buffer(sample), &map);
    return fits;
}

static gpointer make_adobe_rgb_profile(gpointer unused)
{
    (void)unused;
    enum { DATE_AT = 24, DATE_SIZE = 12 };
    static const cmsCIExyYTRIPLE primaries = {{0.64, 0.33, 1}, {0.21, 0.71, 1}, {0.15, 0.06, 1}};
    static guint8 data[1024];
    static JfifBytes bytes = {data};
    cmsToneCurve *curve = cmsBuildGamma(NULL, 563 / 256.0);
    cmsHPROFILE profile = cmsCreateRGBProfile(&(cmsCIExyY){0.3127, 0.329, 1}, &primaries,
                                              (cmsToneCurve *[]){curve, curve, curve});
    cmsMLU *description = cmsMLUalloc(NULL, 1);
    cmsMLUsetASCII(description, "en", "US", "Compatible with Adobe RGB (1998)");
    cmsWriteTag(profile, cmsSigProfileDescriptionTag, description);
    cmsUInt32Number size = sizeof data;
    bytes.size = cmsSaveProfileToMem(profile, data, &size) ? size : 0;
    /* The first of January 2026, and not the time of each run. */
    memcpy(data + DATE_AT, (guint8[DATE_SIZE]){2026 >> 8, 2026 & 0xff, 0, 1, 0, 1}, DATE_SIZE);
    cmsMLUfree(description);
    cmsCloseProfile(profile);
    cmsFreeToneCurve(curve);
    return &bytes;
}

JfifBytes gst_jfif_adobe_rgb_profile(void)
{
    static GOnce once = G_ONCE_INIT;
    return *(JfifBytes *)g_once(&once, make_adobe_rgb_profile, NULL);
}

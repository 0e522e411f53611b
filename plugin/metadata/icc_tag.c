/* SPDX-License-Identifier: MIT */
#include "metadata/icc_tag.h"

#include <lcms2.h>

static const char media_type[] = "application/vnd.iccprofile";

/* ICC.1 B.4. Each part starts with its number, from 1, and the number of parts. */
enum { MOST_PARTS = 255, HEAD_SIZE = 2 };

GBytes *gst_jfif_join_icc_profile(JfifBytes segments)
{
    JfifBytes parts[MOST_PARTS] = {0};
    int count = 0;
    for (JfifSegment segment; jfif_next_segment(&segments, &segment);) {
        JfifBytes body = segment.body;
        if (segment.kind != JFIF_SEGMENT_ICC || body.size <= HEAD_SIZE)
            continue;
        /* Some writers number a lone part 0 of 0. */
        int number = MAX(body.data[0], 1), stated = MAX(body.data[1], 1);
        if (number <= stated && !parts[number - 1].size) {
            parts[number - 1] = (JfifBytes){body.data + HEAD_SIZE, body.size - HEAD_SIZE};
            count = MAX(count, stated);
        }
    }
    g_autoptr(GByteArray) profile = g_byte_array_new();
    for (int i = 0; i < count; i++) {
        if (!parts[i].size)
            return NULL;
        gst_jfif_append(profile, parts[i]);
    }
    return count ? g_byte_array_free_to_bytes(g_steal_pointer(&profile)) : NULL;
}

void gst_jfif_append_icc_profile(GByteArray *segments, JfifBytes profile)
{
    gsize room = gst_jfif_room_in(JFIF_SEGMENT_ICC) - HEAD_SIZE,
          count = (profile.size + room - 1) / room;
    for (gsize i = 0; count <= MOST_PARTS && i < count; i++) {
        g_autoptr(GByteArray) body = g_byte_array_new();
        g_byte_array_append(body, (guint8[]){(guint8)(i + 1), (guint8)count}, HEAD_SIZE);
        gst_jfif_append(body,
                        (JfifBytes){profile.data + i * room, MIN(room, profile.size - i * room)});
        gst_jfif_append_body(segments, JFIF_SEGMENT_ICC, gst_jfif_bytes_in_array(body));
    }
}

/* ICC.1:2022 10.3. The tag holds the code points of ITU-T H.273. */
GstVideoColorimetry gst_jfif_read_cicp(JfifBytes icc)
{
    enum { SIGNATURE = 0x63696370, PRIMARIES_AT = 8, TRANSFER_AT = 9 };
    guint8 tag[12] = {0};
    cmsHPROFILE profile =
        icc.size ? cmsOpenProfileFromMem(icc.data, (cmsUInt32Number)icc.size) : NULL;
    if (profile)
        cmsReadRawTag(profile, (cmsTagSignature)SIGNATURE, tag, sizeof tag);
    g_clear_pointer(&profile, cmsCloseProfile);
    GstVideoColorimetry cicp = {.transfer = gst_video_transfer_function_from_iso(tag[TRANSFER_AT]),
                                .primaries = gst_video_color_primaries_from_iso(tag[PRIMARIES_AT])};
    return cicp.transfer && cicp.primaries ? cicp : (GstVideoColorimetry){0};
}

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

GBytes *gst_jfif_fitting_icc_profile(const GstTagList *tags, gboolean is_grey)
{
    g_autoptr(GstSample) sample = gst_jfif_find_icc_profile(tags);
    gpointer data = NULL;
    gsize size = 0;
    if (sample)
        gst_buffer_extract_dup(gst_sample_get_buffer(sample), 0, G_MAXSIZE, &data, &size);
    g_autoptr(GBytes) profile = g_bytes_new_take(data, size);
    return gst_jfif_icc_profile_fits(gst_jfif_bytes_in(profile), is_grey)
               ? g_steal_pointer(&profile)
               : NULL;
}

typedef struct {
    guint8 data[1024];
    cmsUInt32Number size;
} SavedProfile;

/* Closes the profile. */
static gpointer save(SavedProfile *saved, cmsHPROFILE profile, const char *name)
{
    enum { DATE_AT = 24, DATE_SIZE = 12, PLATFORM_AT = 40 };
    cmsMLU *description = cmsMLUalloc(NULL, 1);
    cmsMLUsetASCII(description, "en", "US", name);
    cmsWriteTag(profile, cmsSigProfileDescriptionTag, description);
    if (!cmsSaveProfileToMem(profile, NULL, &saved->size) || saved->size > sizeof saved->data ||
        !cmsSaveProfileToMem(profile, saved->data, &saved->size))
        saved->size = 0;
    /* The first of January 2026, and not the time of each run. */
    memcpy(saved->data + DATE_AT, (guint8[DATE_SIZE]){2026 >> 8, 2026 & 0xff, 0, 1, 0, 1},
           DATE_SIZE);
    /* lcms2 would name another platform on Windows. */
    memcpy(saved->data + PLATFORM_AT, (guint8[]){'A', 'P', 'P', 'L'}, 4);
    cmsMLUfree(description);
    cmsCloseProfile(profile);
    return saved;
}

static gpointer make_adobe_rgb(gpointer saved)
{
    static const cmsCIExyYTRIPLE primaries = {{0.64, 0.33, 1}, {0.21, 0.71, 1}, {0.15, 0.06, 1}};
    cmsToneCurve *curve = cmsBuildGamma(NULL, 563 / 256.0);
    cmsHPROFILE profile = cmsCreateRGBProfile(&(cmsCIExyY){0.3127, 0.329, 1}, &primaries,
                                              (cmsToneCurve *[]){curve, curve, curve});
    cmsFreeToneCurve(curve);
    return save(saved, profile, "Compatible with Adobe RGB (1998)");
}

static gpointer make_srgb(gpointer saved)
{
    return save(saved, cmsCreate_sRGBProfile(), "sRGB");
}

JfifBytes gst_jfif_adobe_rgb_profile(void)
{
    static GOnce once = G_ONCE_INIT;
    static SavedProfile saved;
    g_once(&once, make_adobe_rgb, &saved);
    return (JfifBytes){saved.data, saved.size};
}

JfifBytes gst_jfif_srgb_profile(void)
{
    static GOnce once = G_ONCE_INIT;
    static SavedProfile saved;
    g_once(&once, make_srgb, &saved);
    return (JfifBytes){saved.data, saved.size};
}

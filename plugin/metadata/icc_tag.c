#include "metadata/icc_tag.h"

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

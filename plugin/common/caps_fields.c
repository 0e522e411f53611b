/* SPDX-License-Identifier: MIT */
#include "common/caps_fields.h"

#include "common/colour_space.h"

gboolean gst_jfif_narrow_caps(GstCaps **caps, const char *field, ...)
{
    if (gst_caps_is_empty(*caps))
        return FALSE;
    g_autoptr(GstCaps) wish =
        gst_caps_new_empty_simple(gst_structure_get_name(gst_caps_get_structure(*caps, 0)));
    va_list values;
    va_start(values, field);
    gst_caps_set_simple_valist(wish, field, values);
    va_end(values);
    g_autoptr(GstCaps) narrow = gst_caps_intersect_full(*caps, wish, GST_CAPS_INTERSECT_FIRST);
    if (gst_caps_is_empty(narrow))
        return FALSE;
    gst_caps_replace(caps, narrow);
    return TRUE;
}

const char *gst_jfif_settle_field(GstCaps **caps, const char *field, const char *preferred)
{
    if (gst_jfif_narrow_caps(caps, field, G_TYPE_STRING, preferred, NULL))
        return g_intern_string(preferred);
    g_autoptr(GstStructure) first = gst_structure_copy(gst_caps_get_structure(*caps, 0));
    gst_structure_fixate_field(first, field);
    const char *choice = gst_structure_get_string(first, field);
    if (choice)
        gst_jfif_narrow_caps(caps, field, G_TYPE_STRING, choice, NULL);
    return g_intern_string(choice ? choice : preferred);
}

const char *gst_jfif_find_in_field(const GstCaps *caps, const char *field,
                                   gboolean (*suits)(const char *value, gconstpointer context),
                                   gconstpointer context)
{
    for (guint i = 0; i < gst_caps_get_size(caps); i++) {
        const GValue *values = gst_structure_get_value(gst_caps_get_structure(caps, i), field);
        gboolean is_list = values && GST_VALUE_HOLDS_LIST(values);
        for (guint n = 0; values && n < (is_list ? gst_value_list_get_size(values) : 1); n++) {
            const GValue *value = is_list ? gst_value_list_get_value(values, n) : values;
            if (G_VALUE_HOLDS_STRING(value) && suits(g_value_get_string(value), context))
                return g_value_get_string(value);
        }
    }
    return NULL;
}

static gboolean has_same_samples(const char *name, gconstpointer colorimetry)
{
    const GstVideoColorimetry *wanted = colorimetry;
    GstVideoColorimetry named = gst_jfif_colorimetry_named(name);
    return named.range == wanted->range && named.matrix == wanted->matrix;
}

const char *gst_jfif_settle_colorimetry(GstCaps **caps, GstVideoColorimetry preferred)
{
    static const char field[] = "colorimetry";
    g_autofree char *name = gst_video_colorimetry_to_string(&preferred);
    if (!name || gst_jfif_narrow_caps(caps, field, G_TYPE_STRING, name, NULL))
        return g_intern_string(name);
    const char *like = gst_jfif_find_in_field(*caps, field, has_same_samples, &preferred);
    return gst_jfif_settle_field(caps, field, g_intern_string(like ? like : name));
}

GstCaps *gst_jfif_caps_without_colour(const GstCaps *caps)
{
    if (!caps || gst_caps_is_any(caps))
        return NULL;
    GstCaps *result = gst_caps_new_empty();
    for (guint i = 0; i < gst_caps_get_size(caps); i++) {
        GstCaps *entry = gst_caps_copy_nth(caps, i);
        gst_structure_remove_fields(gst_caps_get_structure(entry, 0), "colorimetry", "chroma-site",
                                    NULL);
        result = gst_caps_merge(result, entry);
    }
    return result;
}

GstCaps *gst_jfif_filter_answer(GstCaps *answer, GstCaps *filter)
{
    if (filter)
        gst_caps_take(&answer, gst_caps_intersect_full(answer, filter, GST_CAPS_INTERSECT_FIRST));
    return answer;
}

gboolean gst_jfif_needs_second_choices(const GstCaps *answer, const GstCaps *filter)
{
    return !filter || gst_caps_is_any(filter) || !gst_caps_can_intersect(answer, filter);
}

static gboolean is_agreed(const GstCaps *caps, const char *field, const GValue *value)
{
    gboolean agreed = gst_value_is_fixed(value);
    for (guint i = 1; agreed && i < gst_caps_get_size(caps); i++) {
        const GValue *other = gst_structure_get_value(gst_caps_get_structure(caps, i), field);
        agreed = other && gst_value_compare(value, other) == GST_VALUE_EQUAL;
    }
    return agreed;
}

/* The fields in which downstream leaves no choice. The caps must not be empty. */
static GstCaps *fixed_part(const GstCaps *caps)
{
    const GstStructure *first = gst_caps_get_structure(caps, 0);
    GstCaps *fixed = gst_caps_new_empty_simple(gst_structure_get_name(first));
    for (gint i = 0; i < gst_structure_n_fields(first); i++) {
        const char *field = gst_structure_nth_field_name(first, (guint)i);
        const GValue *value = gst_structure_get_value(first, field);
        if (is_agreed(caps, field, value))
            gst_caps_set_value(fixed, field, value);
    }
    return fixed;
}

GstCaps *gst_jfif_answer_for_jpeg(GstCaps *answer, GstCaps *filter)
{
    /* A query with fixed caps gets a fixed answer. `filesrc ! image/jpeg,framerate=25/1` sends the
     * answer as its caps, and fails if that holds a range. */
    if (filter && gst_caps_is_fixed(filter) && !gst_caps_is_empty(answer))
        gst_caps_take(&answer, fixed_part(answer));
    return gst_jfif_filter_answer(answer, filter);
}

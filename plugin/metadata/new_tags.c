/* SPDX-License-Identifier: MIT */
#include "metadata/new_tags.h"

#include "metadata/exif_tags.h"

#include <gst/tag/tag.h>

/* Valid UTF-8, cut between characters. */
static char *clip_text(const char *text, gsize most)
{
    char *valid = g_utf8_make_valid(text ? text : "", -1);
    if (strlen(valid) > most)
        *g_utf8_find_prev_char(valid, valid + most + 1) = 0;
    return valid;
}

void gst_jfif_append_comments(GByteArray *segments, const GstTagList *tags)
{
    const char *comment;
    for (guint i = 0; gst_tag_list_peek_string_index(tags, GST_TAG_COMMENT, i, &comment); i++) {
        /* Decoders take exactly this comment to mean limited range. With a space added, it is only
         * text. */
        g_autofree char *text =
            clip_text(g_str_equal(comment, "CS=ITU601") ? "CS=ITU601 " : comment,
                      gst_jfif_room_in(JFIF_SEGMENT_COMMENT));
        gst_jfif_append_body(segments, JFIF_SEGMENT_COMMENT, gst_jfif_bytes_of_text(text));
    }
}

/* XML has no way to write these, even escaped. */
static void blank_control_characters(char *text)
{
    for (char *at = text; *at; at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);
        if (character < ' ' && !strchr("\t\r\n", *at))
            *at = ' ';
        else if (character == 0xfffe || character == 0xffff)
            at[2] = '\xbd'; /* Makes it U+FFFD. */
    }
}

GstTagList *gst_jfif_embeddable_tags(const GstTagList *tags, gsize most)
{
    GstTagList *result = gst_tag_list_new_empty();
    for (gint i = 0; i < gst_tag_list_n_tags(tags); i++) {
        const char *tag = gst_tag_list_nth_tag_name(tags, (guint)i);
        if (g_str_equal(tag, GST_TAG_VIDEO_CODEC) || g_str_equal(tag, GST_TAG_IMAGE_ORIENTATION) ||
            gst_tag_get_type(tag) == GST_TYPE_SAMPLE)
            continue;
        const GValue *value;
        gsize left = most;
        for (guint n = 0; (value = gst_tag_list_get_value_index(tags, tag, n)); n++) {
            if (!G_VALUE_HOLDS_STRING(value)) {
                gst_tag_list_add_value(result, GST_TAG_MERGE_APPEND, tag, value);
                continue;
            }
            g_autofree char *text = clip_text(g_value_get_string(value), left);
            blank_control_characters(text);
            left -= strlen(text);
            if (*text)
                gst_tag_list_add(result, GST_TAG_MERGE_APPEND, tag, text, NULL);
        }
    }
    return result;
}

static gboolean has_same(const GstTagList *a, const GstTagList *b, const char *tag)
{
    guint count = gst_tag_list_get_tag_size(a, tag);
    gboolean is_same = count == gst_tag_list_get_tag_size(b, tag);
    for (guint i = 0; is_same && i < count; i++)
        is_same = gst_value_compare(gst_tag_list_get_value_index(a, tag, i),
                                    gst_tag_list_get_value_index(b, tag, i)) == GST_VALUE_EQUAL;
    return is_same;
}

GstTagList *gst_jfif_take_inherited_tags(GstTagList *tags, const GstJfifEdit *edit)
{
    GstTagList *inherited = gst_tag_list_new_empty();
    const GstJfifPhoto *photo = edit->photo;
    gboolean carries = gst_jfif_keeps(edit, GST_JFIF_ITEM_METADATA);
    for (gint i = gst_tag_list_n_tags(tags) - 1; photo && i >= 0; i--) {
        const char *tag = gst_tag_list_nth_tag_name(tags, (guint)i);
        if (!gst_jfif_keeps(edit, GST_JFIF_ITEM_LOCATION) && gst_jfif_is_location_tag(tag))
            continue;
        if ((has_same(tags, photo->exif_tags, tag) && (carries || gst_jfif_exif_can_copy(tag))) ||
            (carries && has_same(tags, photo->xmp_tags, tag))) {
            gst_tag_list_add_value(inherited, GST_TAG_MERGE_APPEND, tag,
                                   gst_tag_list_get_value_index(tags, tag, 0));
            gst_tag_list_remove_tag(tags, tag);
        }
    }
    return inherited;
}

static int to_density(double value)
{
    return value >= 1 ? (int)MIN(value + 0.5, G_MAXUINT16) : 1;
}

JfifDensity gst_jfif_density_for(const GstTagList *tags, int par_n, int par_d)
{
    double across = 0, down = 0;
    par_n = MAX(par_n, 1);
    par_d = MAX(par_d, 1);
    gst_tag_list_get_double(tags, GST_TAG_IMAGE_HORIZONTAL_PPI, &across);
    gst_tag_list_get_double(tags, GST_TAG_IMAGE_VERTICAL_PPI, &down);
    if (across > 0 || down > 0)
        return (JfifDensity){JFIF_UNITS_INCH,
                             to_density(across > 0 ? across : down * par_d / par_n),
                             to_density(down > 0 ? down : across * par_n / par_d)};
    double shrink = MIN(1, (double)G_MAXUINT16 / MAX(par_n, par_d));
    return (JfifDensity){JFIF_UNITS_NONE, to_density(par_n * shrink), to_density(par_d * shrink)};
}

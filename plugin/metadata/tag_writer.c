#include "metadata/tag_writer.h"

#include "metadata/icc_tag.h"

#include <gst/tag/tag.h>

void gst_jfif_tag_writer_clear(GstJfifTagWriter *writer)
{
    g_clear_pointer(&writer->tags, gst_tag_list_unref);
    g_clear_pointer(&writer->memory, g_ptr_array_unref);
    writer->metadata = (JfifMetadata){0};
}

static JfifBytes keep_buffer(GstJfifTagWriter *writer, GstBuffer *buffer)
{
    gpointer data;
    gsize size;
    gst_buffer_extract_dup(buffer, 0, gst_buffer_get_size(buffer), &data, &size);
    g_ptr_array_add(writer->memory, data);
    return (JfifBytes){data, size};
}

/* Valid UTF-8, cut between characters. */
static char *clip_text(const char *text, gsize most)
{
    char *valid = g_utf8_make_valid(text ? text : "", -1);
    if (strlen(valid) > most)
        *g_utf8_find_prev_char(valid, valid + most + 1) = 0;
    return valid;
}

static void add_comments(GstJfifTagWriter *writer)
{
    JfifMetadata *metadata = &writer->metadata;
    const char *comment;
    for (guint i = 0; i < JFIF_MAX_COMMENTS &&
                      gst_tag_list_peek_string_index(writer->tags, GST_TAG_COMMENT, i, &comment);
         i++) {
        /* Decoders take these very words to mean limited range. With a space they are only text. */
        char *text = clip_text(g_str_equal(comment, "CS=ITU601") ? "CS=ITU601 " : comment,
                               JFIF_MAX_COMMENT_SIZE);
        g_ptr_array_add(writer->memory, text);
        metadata->comments[metadata->comment_count++] =
            (JfifBytes){(const guint8 *)text, strlen(text)};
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

/* The tags that describe the picture, with all of a tag's text within `most` bytes. */
static GstTagList *embeddable_tags(const GstTagList *tags, gsize most)
{
    GstTagList *result = gst_tag_list_new_empty();
    for (gint i = 0; i < gst_tag_list_n_tags(tags); i++) {
        const char *tag = gst_tag_list_nth_tag_name(tags, (guint)i);
        if (g_str_equal(tag, GST_TAG_VIDEO_CODEC) || gst_tag_get_type(tag) == GST_TYPE_SAMPLE)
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

static GstBuffer *make_xmp(const GstTagList *tags)
{
    return gst_tag_list_to_xmp_buffer(tags, TRUE, NULL);
}

/* Shortens the text until the segment fits. Tags that the format has no place for give none. */
static JfifBytes make_segment(GstJfifTagWriter *writer, GstBuffer *(*make)(const GstTagList *),
                              gsize limit)
{
    g_autoptr(GstTagList) none = gst_tag_list_new_empty();
    g_autoptr(GstBuffer) empty = make(none);
    for (gsize most = limit; most > 0; most = most * 3 / 4) {
        g_autoptr(GstTagList) tags = embeddable_tags(writer->tags, most);
        g_autoptr(GstBuffer) buffer = make(tags);
        if (!buffer || gst_buffer_get_size(buffer) <= (empty ? gst_buffer_get_size(empty) : 0))
            break;
        if (gst_buffer_get_size(buffer) <= limit)
            return keep_buffer(writer, buffer);
    }
    return (JfifBytes){0};
}

static int to_density(double value)
{
    return value >= 1 ? (int)MIN(value + 0.5, G_MAXUINT16) : 1;
}

static JfifDensity density_for(const GstTagList *tags, const GstVideoInfo *info)
{
    double across = 0, down = 0, par_n = MAX(info->par_n, 1), par_d = MAX(info->par_d, 1);
    gst_tag_list_get_double(tags, GST_TAG_IMAGE_HORIZONTAL_PPI, &across);
    gst_tag_list_get_double(tags, GST_TAG_IMAGE_VERTICAL_PPI, &down);
    if (across > 0 || down > 0)
        return (JfifDensity){JFIF_UNITS_INCH,
                             to_density(across > 0 ? across : down * par_d / par_n),
                             to_density(down > 0 ? down : across * par_n / par_d)};
    double shrink = MIN(1, G_MAXUINT16 / MAX(par_n, par_d));
    return (JfifDensity){JFIF_UNITS_NONE, to_density(par_n * shrink), to_density(par_d * shrink)};
}

JfifMetadata gst_jfif_tag_writer_update(GstJfifTagWriter *writer, GstTagList *tags,
                                        const GstVideoInfo *info, gboolean output_is_grey)
{
    if (writer->tags && gst_tag_list_is_equal(writer->tags, tags)) {
        gst_tag_list_unref(tags);
    } else {
        gst_jfif_tag_writer_clear(writer);
        writer->tags = tags;
        writer->memory = g_ptr_array_new_with_free_func(g_free);
        add_comments(writer);
        if (!gst_tag_list_is_empty(tags)) {
            writer->metadata.exif = make_segment(
                writer, gst_tag_list_to_exif_buffer_with_tiff_header, JFIF_MAX_EXIF_SIZE);
            writer->metadata.xmp = make_segment(writer, make_xmp, JFIF_MAX_XMP_SIZE);
        }
        g_autoptr(GstSample) profile = gst_jfif_find_icc_profile(tags);
        if (profile && gst_buffer_get_size(gst_sample_get_buffer(profile)) <= JFIF_MAX_ICC_SIZE)
            writer->metadata.icc = keep_buffer(writer, gst_sample_get_buffer(profile));
    }
    JfifMetadata metadata = writer->metadata;
    metadata.density = density_for(writer->tags, info);
    if (!gst_jfif_icc_profile_fits(metadata.icc, output_is_grey))
        metadata.icc = (JfifBytes){0};
    return metadata;
}

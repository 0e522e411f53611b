#include "metadata/tag_writer.h"

#include "metadata/exif.h"
#include "metadata/exif_writer.h"
#include "metadata/icc_tag.h"
#include "metadata/iptc_writer.h"
#include "metadata/privacy.h"
#include "metadata/xmp_writer.h"

#include <gst/tag/tag.h>

void gst_jfif_tag_writer_clear(GstJfifTagWriter *writer)
{
    g_clear_pointer(&writer->tags, gst_tag_list_unref);
    g_clear_pointer(&writer->memory, g_ptr_array_unref);
    g_clear_pointer(&writer->edition.source, gst_jfif_segments_unref);
    writer->metadata = (JfifMetadata){0};
}

/* Takes the bytes, which may be NULL. */
static JfifBytes keep(GstJfifTagWriter *writer, GBytes *bytes)
{
    if (bytes)
        g_ptr_array_add(writer->memory, bytes);
    return gst_jfif_bytes_in(bytes);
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
        /* Decoders take exactly this comment to mean limited range. With a space added, it is only
         * text. */
        char *text = clip_text(g_str_equal(comment, "CS=ITU601") ? "CS=ITU601 " : comment,
                               JFIF_MAX_COMMENT_SIZE);
        metadata->comments[metadata->comment_count++] =
            keep(writer, g_bytes_new_take(text, strlen(text)));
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

/* A tag whose value is unchanged is copied from the source's bytes. Going through libgsttag would
 * round numbers, and add this machine's time zone to dates. */
static GstTagList *take_inherited(GstTagList *tags, const GstJfifEdition *edition)
{
    GstTagList *inherited = gst_tag_list_new_empty();
    const GstJfifSegments *source = edition->source;
    gboolean carries = gst_jfif_carries_source(edition);
    for (gint i = gst_tag_list_n_tags(tags) - 1; source && i >= 0; i--) {
        const char *tag = gst_tag_list_nth_tag_name(tags, (guint)i);
        if (gst_jfif_drops_places(edition) && gst_jfif_is_place_tag(tag))
            continue;
        if ((has_same(tags, source->exif_tags, tag) && (carries || gst_jfif_exif_can_copy(tag))) ||
            (carries && has_same(tags, source->xmp_tags, tag))) {
            gst_tag_list_add_value(inherited, GST_TAG_MERGE_APPEND, tag,
                                   gst_tag_list_get_value_index(tags, tag, 0));
            gst_tag_list_remove_tag(tags, tag);
        }
    }
    return inherited;
}

/* Exif can hold a time without a zone, but libgsttag would invent one for XMP. */
static void remove_guessed_zone(GstTagList *tags, const GstJfifEdition *edition)
{
    g_autoptr(GstDateTime) date = NULL;
    if (!edition->knows_zone && gst_tag_list_get_date_time(tags, GST_TAG_DATE_TIME, &date) &&
        gst_date_time_has_time(date))
        gst_tag_list_remove_tag(tags, GST_TAG_DATE_TIME);
}

/* Shortens the text until each segment fits. */
static void add_segments(GstJfifTagWriter *writer)
{
    const GstJfifEdition *edition = &writer->edition;
    JfifMetadata *metadata = &writer->metadata;
    g_autoptr(GstTagList) fresh = gst_tag_list_copy(writer->tags),
                          inherited = take_inherited(fresh, edition);
    GBytes *exif = NULL, *xmp = NULL;
    for (gsize most = JFIF_MAX_EXIF_SIZE; most > 0 && !(exif && xmp);
         most = gst_tag_list_is_empty(fresh) ? 0 : most * 3 / 4) {
        g_autoptr(GstTagList) tags = embeddable_tags(fresh, most);
        exif = exif ? exif : gst_jfif_write_exif(edition, tags, inherited, metadata);
        remove_guessed_zone(tags, edition);
        xmp = xmp ? xmp : gst_jfif_write_xmp(edition, tags);
    }
    if (!exif || !xmp)
        gst_jfif_note_loss(edition, exif ? "XMP that no longer fits its segment"
                                         : "Exif that no longer fits its segment");
    metadata->exif = keep(writer, exif);
    metadata->xmp = keep(writer, xmp);
    metadata->photoshop = keep(writer, gst_jfif_write_iptc(edition, fresh));
}

static void add_profile(GstJfifTagWriter *writer)
{
    g_autoptr(GstSample) sample = gst_jfif_find_icc_profile(writer->tags);
    gpointer data;
    gsize size;
    if (!sample || gst_buffer_get_size(gst_sample_get_buffer(sample)) > JFIF_MAX_ICC_SIZE)
        return;
    gst_buffer_extract_dup(gst_sample_get_buffer(sample), 0, JFIF_MAX_ICC_SIZE, &data, &size);
    JfifBytes profile = keep(writer, g_bytes_new_take(data, size));
    if (gst_jfif_icc_profile_fits(profile, writer->edition.is_grey))
        writer->metadata.icc = profile;
}

static int to_density(double value)
{
    return value >= 1 ? (int)MIN(value + 0.5, G_MAXUINT16) : 1;
}

static JfifDensity density_for(const GstTagList *tags, const GstJfifEdition *edition)
{
    double across = 0, down = 0, par_n = MAX(edition->par_n, 1), par_d = MAX(edition->par_d, 1);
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
                                        const GstJfifEdition *edition)
{
    if (writer->tags && gst_tag_list_is_equal(writer->tags, tags) &&
        memcmp(&writer->edition, edition, sizeof *edition) == 0) {
        gst_tag_list_unref(tags);
        return writer->metadata;
    }
    gst_jfif_tag_writer_clear(writer);
    writer->tags = tags;
    writer->edition = *edition;
    if (edition->source)
        gst_jfif_segments_ref(edition->source);
    writer->memory = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    writer->metadata.density = density_for(tags, edition);
    add_comments(writer);
    add_profile(writer);
    if (!gst_tag_list_is_empty(tags) || edition->orientation || edition->source ||
        edition->is_adobe_rgb)
        add_segments(writer);
    return writer->metadata;
}

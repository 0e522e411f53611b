/* Any picture's segments must become tags with valid text, and those tags segments again, with no
 * complaint from GLib or GStreamer. The same holds when the segments are carried over, and edited.
 */
#include "fuzz/target.h"

#include "metadata/exif_table.h"
#include "metadata/privacy.h"
#include "metadata/tag_reader.h"
#include "metadata/tag_writer.h"

#include <gst/tag/tag.h>

static void check_text(const GstTagList *tags, const char *tag, gpointer unused)
{
    (void)unused;
    const char *text;
    for (guint i = 0; gst_tag_get_type(tag) == G_TYPE_STRING &&
                      gst_tag_list_peek_string_index(tags, tag, i, &text);
         i++)
        CHECK(g_utf8_validate(text, -1, NULL));
}

static void check_without_places(const JfifMetadata *written)
{
    GstJfifSegments *again = gst_jfif_segments_new(written);
    g_autoptr(GstJfifExif) exif = gst_jfif_exif_read(written->exif);
    CHECK(exif->parts[EXIF_GPS]->len == 0 &&
          !gst_jfif_exif_find(exif, EXIF_PHOTO, EXIF_MAKER_NOTE));
    for (gint i = 0; again && i < gst_tag_list_n_tags(again->xmp_tags); i++)
        CHECK(!gst_jfif_is_place_tag(gst_tag_list_nth_tag_name(again->xmp_tags, (guint)i)));
    g_clear_pointer(&again, gst_jfif_segments_unref);
}

static void check_maker_note(const GstJfifSegments *source, const JfifMetadata *written)
{
    g_autoptr(GstJfifExif) before = gst_jfif_exif_read(source->exif),
                           after = gst_jfif_exif_read(written->exif);
    const JfifTiffEntry *old = gst_jfif_exif_find(before, EXIF_PHOTO, EXIF_MAKER_NOTE),
                        *moved = gst_jfif_exif_find(after, EXIF_PHOTO, EXIF_MAKER_NOTE);
    if (moved && old && old->data.size > 4 && old->value >= 8)
        CHECK(old->value == moved->value && same_bytes(old->data, moved->data));
}

static void check_edition(const GstJfifTagReader *reader, GstJfifCopyMetadata copies,
                          gboolean sets_title)
{
    GstJfifTagWriter writer = {0};
    GstJfifEdition edition = {
        reader->segments,
        gst_jfif_upright(),
        {gst_jfif_orientation_for(sets_title ? GST_VIDEO_ORIENTATION_90R
                                             : GST_VIDEO_ORIENTATION_IDENTITY),
         40,
         30,
         {8, 0, 30, 20}},
        .copies = copies,
        .width = 30,
        .height = 20,
        .is_srgb = sets_title,
        .shows_all = sets_title};
    GstTagList *tags = gst_jfif_drops_places(&edition) ? gst_tag_list_new_empty()
                                                       : gst_tag_list_copy(reader->tags);
    if (sets_title)
        gst_tag_list_add(tags, GST_TAG_MERGE_REPLACE, GST_TAG_TITLE, "<a & b>", NULL);
    JfifMetadata written = gst_jfif_tag_writer_update(&writer, tags, &edition);
    CHECK(written.exif.size <= JFIF_MAX_EXIF_SIZE && written.xmp.size <= JFIF_MAX_XMP_SIZE &&
          written.photoshop.size <= JFIF_MAX_PHOTOSHOP_SIZE);
    if (gst_jfif_drops_places(&edition))
        check_without_places(&written);
    else if (gst_jfif_carries_source(&edition) && edition.shows_all)
        check_maker_note(reader->segments, &written);
    gst_jfif_tag_writer_clear(&writer);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static JfifDecoder *decoder;
    if (!decoder) {
        g_setenv("GST_REGISTRY_DISABLE", "yes", TRUE);
        gst_init(NULL, NULL);
        gst_tag_register_musicbrainz_tags();
        g_log_set_always_fatal(G_LOG_LEVEL_WARNING | G_LOG_LEVEL_CRITICAL);
        decoder = jfif_decoder_new(JFIF_CPU_C);
    }
    JfifInfo info;
    JfifMessage message;
    if (jfif_decoder_read(decoder, &(JfifDecoderSettings){.max_scans = 4}, (JfifBytes){data, size},
                          &info, &message) != JFIF_OK)
        return 0;
    GstJfifTagReader reader = {0};
    gst_jfif_tag_reader_update(&reader, &info);
    gst_tag_list_foreach(reader.tags, check_text, NULL);
    for (GstJfifCopyMetadata copies = GST_JFIF_COPY_NONE; copies <= GST_JFIF_COPY_ALL; copies++)
        check_edition(&reader, copies, size % 2);
    gst_jfif_tag_reader_clear(&reader);
    return 0;
}

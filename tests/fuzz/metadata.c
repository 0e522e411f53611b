/* Any picture's segments must become tags with valid text, and those tags segments again, with no
 * complaint from GLib or GStreamer. */
#include "fuzz/target.h"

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
    GstJfifTagWriter writer = {0};
    gst_jfif_tag_reader_update(&reader, &info);
    gst_tag_list_foreach(reader.tags, check_text, NULL);
    JfifMetadata written = gst_jfif_tag_writer_update(&writer, gst_tag_list_ref(reader.tags),
                                                      &(GstVideoInfo){0}, FALSE);
    CHECK(written.exif.size <= JFIF_MAX_EXIF_SIZE && written.xmp.size <= JFIF_MAX_XMP_SIZE);
    gst_jfif_tag_writer_clear(&writer);
    gst_jfif_tag_reader_clear(&reader);
    return 0;
}

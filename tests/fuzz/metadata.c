/* SPDX-License-Identifier: MIT */
/* Any picture's segments must become tags with valid text, and those tags segments again, with no
 * complaint from GLib or GStreamer. The same holds when the segments are carried over, and edited.
 */
#include "fuzz/gstreamer.h"
#include "fuzz/target.h"

#include "metadata/edit.h"

static void check_text(const GstTagList *tags, const char *tag, gpointer unused)
{
    (void)unused;
    const char *text;
    for (guint i = 0; gst_tag_get_type(tag) == G_TYPE_STRING &&
                      gst_tag_list_peek_string_index(tags, tag, i, &text);
         i++)
        CHECK(g_utf8_validate(text, -1, NULL));
}

static void check_without_location(const GstJfifPhoto *written)
{
    g_autoptr(GstJfifExif) exif = gst_jfif_exif_read(written->exif);
    CHECK(exif->parts[EXIF_GPS]->len == 0);
    CHECK(!gst_jfif_exif_find(exif, EXIF_PHOTO, EXIF_MAKER_NOTE));
    for (gint i = 0; i < gst_tag_list_n_tags(written->tags); i++)
        CHECK(!gst_jfif_is_location_tag(gst_tag_list_nth_tag_name(written->tags, (guint)i)));
}

static void check_maker_note(const GstJfifPhoto *photo, const GstJfifPhoto *written)
{
    g_autoptr(GstJfifExif) before = gst_jfif_exif_read(photo->exif),
                           after = gst_jfif_exif_read(written->exif);
    const JfifTiffEntry *old = gst_jfif_exif_find(before, EXIF_PHOTO, EXIF_MAKER_NOTE),
                        *moved = gst_jfif_exif_find(after, EXIF_PHOTO, EXIF_MAKER_NOTE);
    if (moved && old && old->data.size > 4 && old->value >= 8)
        CHECK(old->value == moved->value && same_bytes(old->data, moved->data));
}

static void check_edit(GstJfifPhoto *photo, GstJfifCopyMetadata copies, gboolean is_video)
{
    GstJfifEdit edit = {photo,
                        copies,
                        is_video ? GST_JFIF_CLEANED : GST_JFIF_ENCODED | GST_JFIF_MADE_SRGB,
                        {{is_video, is_video}, {40, 30}, 8, 0, {30, 20}},
                        .size = {30, 20},
                        .orientation = gst_jfif_upright()};
    gboolean keeps_location = gst_jfif_keeps(&edit, GST_JFIF_ITEM_LOCATION);
    g_autoptr(GstTagList) tags =
        keeps_location ? gst_tag_list_copy(photo->tags) : gst_tag_list_new_empty();
    gst_tag_list_add(tags, GST_TAG_MERGE_REPLACE, GST_TAG_TITLE, "<a & b>", NULL);
    edit.tags = is_video ? NULL : tags;
    GstJfifEditResult result = {0};
    g_autoptr(GstJfifPhoto) written = NULL;
    gst_jfif_photo_read(&written, &(JfifInfo){.segments = gst_jfif_edit(&result, &edit, NULL)},
                        TRUE);
    if (!keeps_location)
        check_without_location(written);
    else if (copies == GST_JFIF_COPY_ALL && is_video)
        check_maker_note(photo, written);
    gst_jfif_edit_result_clear(&result);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static JfifDecoder *decoder;
    if (!decoder) {
        start_gstreamer();
        decoder = jfif_decoder_new(JFIF_CPU_C);
    }
    JfifInfo info;
    JfifMessage message;
    if (jfif_decoder_read(decoder, &(JfifDecoderSettings){.max_scans = 4}, (JfifBytes){data, size},
                          &info, &message) != JFIF_OK)
        return 0;
    g_autoptr(GstJfifPhoto) photo = NULL;
    gst_jfif_photo_read(&photo, &info, FALSE);
    gst_tag_list_foreach(photo->tags, check_text, NULL);
    for (GstJfifCopyMetadata copies = GST_JFIF_COPY_NONE; copies <= GST_JFIF_COPY_ALL; copies++)
        check_edit(photo, copies, size % 2);
    return 0;
}

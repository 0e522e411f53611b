/* SPDX-License-Identifier: MIT */
#include "metadata/exif_writer.h"

#include "metadata/exif_tags.h"
#include "metadata/gains.h"

#include <math.h>

enum {
    TAG_WIDTH = 0x100,
    TAG_HEIGHT = 0x101,
    TAG_ORIENTATION = 0x112,
    TAG_X_RESOLUTION = 0x11a,
    TAG_Y_RESOLUTION = 0x11b,
    TAG_RESOLUTION_UNIT = 0x128,
    TAG_WHITE_POINT = 0x13e,
    TAG_PRIMARIES = 0x13f,
    TAG_SITING = 0x213,
    TAG_COMPONENTS = 0x9101,
    TAG_PIXELS_ACROSS = 0xa002,
    TAG_PIXELS_DOWN = 0xa003,
    TAG_GAMMA = 0xa500,
    TAG_SUBJECT_AREA = 0x9214,
    TAG_SUBJECT_LOCATION = 0xa214,
    TAG_SENSOR_X_RESOLUTION = 0xa20e,
    TAG_INTEROP_VERSION = 2,
};
enum { SRGB = 1, UNCALIBRATED = 0xffff };

static void put_four_bytes(GstJfifExif *exif, GstJfifExifPart part, int tag, int type,
                           const char *bytes)
{
    gst_jfif_exif_put_bytes(exif, part, tag, type, (JfifBytes){(const guint8 *)bytes, 4});
}

static void update_number(GstJfifExif *exif, GstJfifExifPart part, int tag, int value)
{
    const JfifTiffEntry *entry = gst_jfif_exif_find(exif, part, tag);
    if (entry)
        gst_jfif_exif_put_number(exif, part, tag, entry->type == TIFF_LONG ? TIFF_LONG : TIFF_SHORT,
                                 (guint32)value);
}

static void remove_unwanted(GstJfifExif *exif, const GstJfifEdit *edit)
{
    g_autoptr(GBytes) headroom = gst_jfif_headroom_note(exif);
    for (GstJfifExifPart part = 0; part < EXIF_PART_COUNT; part++)
        for (guint i = exif->parts[part]->len; i-- > 0;)
            if (!gst_jfif_keeps_exif_entry(edit, part,
                                           &g_array_index(exif->parts[part], JfifTiffEntry, i)))
                g_array_remove_index(exif->parts[part], i);
    if (headroom && gst_jfif_keeps(edit, GST_JFIF_ITEM_GAIN_MAP) &&
        !gst_jfif_exif_find(exif, EXIF_PHOTO, EXIF_MAKER_NOTE))
        gst_jfif_exif_put_bytes(exif, EXIF_PHOTO, EXIF_MAKER_NOTE, TIFF_UNDEFINED,
                                gst_jfif_bytes_in(headroom));
}

/* The entry for the other axis has the next tag. */
static void swap_axes(GstJfifExif *exif, GstJfifExifPart part, int tag)
{
    const JfifTiffEntry *x = gst_jfif_exif_find(exif, part, tag),
                        *y = gst_jfif_exif_find(exif, part, tag + 1);
    if (!x || !y)
        return;
    JfifTiffEntry swapped[] = {*y, *x};
    for (int i = 0; i < 2; i++) {
        swapped[i].tag = tag + i;
        gst_jfif_exif_put(exif, part, swapped[i]);
    }
}

/* A centre in pixels, then a diameter, or a width and a height, or nothing. */
static void move_subject(GstJfifExif *exif, int tag, const GstJfifEdit *edit)
{
    const JfifTiffEntry *entry = gst_jfif_exif_find(exif, EXIF_PHOTO, tag);
    if (!entry || !gst_jfif_moves_pixels(edit))
        return;
    guint count = entry->count;
    double values[4];
    for (guint i = 0; i < 4; i++)
        values[i] =
            i >= 2 && count < 3 ? 0 : (double)gst_jfif_exif_integer(exif, entry, MIN(i, count - 1));
    const JfifGeometry *geometry = &edit->geometry;
    JfifSize stored = jfif_turn_size(geometry->turn, geometry->whole.width, geometry->whole.height);
    double width = MAX(stored.width, 1), height = MAX(stored.height, 1);
    JfifArea area = {(values[0] - values[2] / 2) / width, (values[1] - values[3] / 2) / height,
                     (values[0] + values[2] / 2) / width, (values[1] + values[3] / 2) / height};
    if (count < 2 || count > 4 || !jfif_geometry_map(geometry, &area)) {
        gst_jfif_exif_remove(exif, EXIF_PHOTO, tag);
        gst_jfif_note_loss(edit->losses, "the subject's area");
        return;
    }
    const int moved[] = {(int)lround((area.left + area.right) / 2 * edit->size.width),
                         (int)lround((area.top + area.bottom) / 2 * edit->size.height),
                         (int)lround((area.right - area.left) * edit->size.width),
                         (int)lround((area.bottom - area.top) * edit->size.height)};
    gst_jfif_exif_put_shorts(exif, EXIF_PHOTO, tag, moved, count);
}

static void follow_picture(GstJfifExif *exif, const GstJfifEdit *edit, JfifBytes thumbnail)
{
    move_subject(exif, TAG_SUBJECT_AREA, edit);
    move_subject(exif, TAG_SUBJECT_LOCATION, edit);
    if (edit->geometry.turn.swaps) {
        swap_axes(exif, EXIF_MAIN, TAG_X_RESOLUTION);
        swap_axes(exif, EXIF_PHOTO, TAG_SENSOR_X_RESOLUTION);
        swap_axes(exif, EXIF_THUMBNAIL, TAG_X_RESOLUTION);
        swap_axes(exif, EXIF_THUMBNAIL, TAG_WIDTH);
    }
    if (edit->orientation)
        update_number(exif, EXIF_THUMBNAIL, TAG_ORIENTATION, edit->orientation->exif);
    if (exif->parts[EXIF_THUMBNAIL]->len > 0 && !thumbnail.size)
        gst_jfif_note_loss(edit->losses, "the thumbnail");
    exif->thumbnail = thumbnail;
}

static void mark_adobe_rgb(GstJfifExif *exif)
{
    gst_jfif_exif_put_number(exif, EXIF_PHOTO, EXIF_COLOUR_SPACE, TIFF_SHORT, UNCALIBRATED);
    put_four_bytes(exif, EXIF_INTEROP, EXIF_INTEROP_INDEX, TIFF_ASCII, "R03");
    put_four_bytes(exif, EXIF_INTEROP, TAG_INTEROP_VERSION, TIFF_UNDEFINED, "0100");
}

static void update_size_and_colours(GstJfifExif *exif, const GstJfifEdit *edit)
{
    update_number(exif, EXIF_MAIN, TAG_WIDTH, edit->size.width);
    update_number(exif, EXIF_MAIN, TAG_HEIGHT, edit->size.height);
    update_number(exif, EXIF_PHOTO, TAG_PIXELS_ACROSS, edit->size.width);
    update_number(exif, EXIF_PHOTO, TAG_PIXELS_DOWN, edit->size.height);
    if (edit->changes & GST_JFIF_MADE_SRGB) {
        update_number(exif, EXIF_PHOTO, EXIF_COLOUR_SPACE, SRGB);
        gst_jfif_exif_remove(exif, EXIF_PHOTO, TAG_GAMMA);
        gst_jfif_exif_remove(exif, EXIF_MAIN, TAG_WHITE_POINT);
        gst_jfif_exif_remove(exif, EXIF_MAIN, TAG_PRIMARIES);
        if (gst_jfif_exif_find(exif, EXIF_INTEROP, EXIF_INTEROP_INDEX))
            put_four_bytes(exif, EXIF_INTEROP, EXIF_INTEROP_INDEX, TIFF_ASCII, "R98");
    }
}

/* The entries that Exif requires, with values from the new file or from its source. */
static GstJfifExif *required_entries(const GstJfifExif *exif, const GstJfifExif *source,
                                     const GstJfifEdit *edit, gboolean has_profile)
{
    enum { CENTRED = 1 };
    GstJfifExif *required = gst_jfif_exif_new_like(exif);
    JfifDensity density = edit->density;
    const JfifTiffEntry *space = gst_jfif_exif_find(source, EXIF_PHOTO, EXIF_COLOUR_SPACE);
    gboolean is_srgb =
        (edit->changes & GST_JFIF_MADE_SRGB) || (space ? space->value == SRGB : !has_profile);
    gst_jfif_exif_put_number(required, EXIF_MAIN, TAG_X_RESOLUTION, TIFF_RATIONAL,
                             (guint32)density.x);
    gst_jfif_exif_put_number(required, EXIF_MAIN, TAG_Y_RESOLUTION, TIFF_RATIONAL,
                             (guint32)density.y);
    gst_jfif_exif_put_number(required, EXIF_MAIN, TAG_RESOLUTION_UNIT, TIFF_SHORT,
                             density.units + 1);
    gst_jfif_exif_put_number(required, EXIF_MAIN, TAG_SITING, TIFF_SHORT, CENTRED);
    put_four_bytes(required, EXIF_PHOTO, EXIF_VERSION, TIFF_UNDEFINED, "0231");
    put_four_bytes(required, EXIF_PHOTO, TAG_COMPONENTS, TIFF_UNDEFINED,
                   edit->is_grey ? "\1\0\0" : "\1\2\3");
    put_four_bytes(required, EXIF_PHOTO, EXIF_FLASHPIX_VERSION, TIFF_UNDEFINED, "0100");
    gst_jfif_exif_put_number(required, EXIF_PHOTO, EXIF_COLOUR_SPACE, TIFF_SHORT,
                             is_srgb ? SRGB : UNCALIBRATED);
    gst_jfif_exif_put_number(required, EXIF_PHOTO, TAG_PIXELS_ACROSS, TIFF_SHORT,
                             (guint32)edit->size.width);
    gst_jfif_exif_put_number(required, EXIF_PHOTO, TAG_PIXELS_DOWN, TIFF_SHORT,
                             (guint32)edit->size.height);
    if (exif->parts[EXIF_GPS]->len > 0)
        put_four_bytes(required, EXIF_GPS, EXIF_GPS_VERSION, TIFF_BYTE, "\2\3\0");
    return required;
}

static GBytes *write_what_fits(GstJfifExif *exif, const GstJfifEdit *edit)
{
    GBytes *bytes = gst_jfif_exif_write(exif, gst_jfif_room_in(JFIF_SEGMENT_EXIF));
    if (!bytes && exif->thumbnail.size) {
        gst_jfif_note_loss(edit->losses, "the thumbnail");
        exif->thumbnail = (JfifBytes){0};
        bytes = gst_jfif_exif_write(exif, gst_jfif_room_in(JFIF_SEGMENT_EXIF));
    }
    if (bytes)
        return bytes;
    gst_jfif_note_loss(edit->losses, "the maker note");
    gst_jfif_exif_remove(exif, EXIF_PHOTO, EXIF_MAKER_NOTE);
    return gst_jfif_exif_write(exif, gst_jfif_room_in(JFIF_SEGMENT_EXIF));
}

GBytes *gst_jfif_write_exif(const GstJfifEdit *edit, const GstJfifNewExif *news)
{
    JfifBytes bytes = edit->photo ? edit->photo->exif : (JfifBytes){0};
    g_autoptr(GstJfifExif) source = gst_jfif_exif_read(bytes);
    gboolean carries = gst_jfif_keeps(edit, GST_JFIF_ITEM_METADATA);
    g_autoptr(GBytes) blanked = carries && !gst_jfif_keeps(edit, GST_JFIF_ITEM_MAKER_PREVIEW)
                                    ? gst_jfif_exif_blank_previews(source)
                                    : NULL;
    if (blanked)
        gst_jfif_note_loss(edit->losses, "the preview in the maker note");
    g_autoptr(GstJfifExif) exif =
        carries ? gst_jfif_exif_read(blanked ? gst_jfif_bytes_in(blanked) : bytes)
                : gst_jfif_exif_new_like(source);
    gboolean is_carried = !gst_jfif_exif_is_empty(exif);
    if (carries && !is_carried && bytes.size)
        gst_jfif_note_loss(edit->losses, "Exif that is empty or cannot be read");
    update_size_and_colours(exif, edit);
    follow_picture(exif, edit, news->thumbnail);
    remove_unwanted(exif, edit);
    if (edit->is_adobe_rgb && !is_carried)
        mark_adobe_rgb(exif);
    for (gint i = 0; !is_carried && i < gst_tag_list_n_tags(news->inherited); i++)
        gst_jfif_exif_copy_tag(exif, source, gst_tag_list_nth_tag_name(news->inherited, (guint)i));

    g_autoptr(GstJfifExif) asked = gst_jfif_exif_new_like(source);
    gst_jfif_exif_put_tags(asked, news->tags, edit->knows_zone);
    for (gint i = 0; i < gst_tag_list_n_tags(news->tags); i++)
        gst_jfif_exif_remove_tag(exif, gst_tag_list_nth_tag_name(news->tags, (guint)i));
    gst_jfif_exif_put_all(exif, asked, TRUE);
    if (edit->orientation && (edit->orientation != gst_jfif_upright() || !carries ||
                              gst_jfif_exif_find(exif, EXIF_MAIN, TAG_ORIENTATION)))
        gst_jfif_exif_put_number(exif, EXIF_MAIN, TAG_ORIENTATION, TIFF_SHORT,
                                 (guint32)edit->orientation->exif);
    if (gst_jfif_exif_is_empty(exif))
        return g_bytes_new(NULL, 0);

    g_autoptr(GstJfifExif) required = required_entries(exif, source, edit, news->has_profile);
    if (!is_carried || !gst_jfif_exif_is_empty(asked))
        gst_jfif_exif_put_all(exif, required, FALSE);
    return write_what_fits(exif, edit);
}

#include "metadata/exif_writer.h"

#include "metadata/exif.h"
#include "metadata/privacy.h"

#include <gst/tag/tag.h>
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
    TAG_VERSION = 0x9000,
    TAG_COMPONENTS = 0x9101,
    TAG_FLASHPIX_VERSION = 0xa000,
    TAG_PIXELS_ACROSS = 0xa002,
    TAG_PIXELS_DOWN = 0xa003,
    TAG_GAMMA = 0xa500,
    TAG_GPS_VERSION = 0,
    TAG_SUBJECT_AREA = 0x9214,
    TAG_SUBJECT_LOCATION = 0xa214,
    TAG_SENSOR_X_RESOLUTION = 0xa20e,
    TAG_INTEROP_VERSION = 2,
};
enum { SRGB = 1, UNCALIBRATED = 0xffff };

static void put_four_bytes(GstJfifExif *exif, GstJfifExifPart part, int tag, int type,
                           const char *bytes)
{
    gst_jfif_exif_put(exif, part, (JfifTiffEntry){tag, type, 4, 0, {(const guint8 *)bytes, 4}});
}

static void update_number(GstJfifExif *exif, GstJfifExifPart part, int tag, int value)
{
    const JfifTiffEntry *entry = gst_jfif_exif_find(exif, part, tag);
    if (entry)
        gst_jfif_exif_put_number(exif, part, tag, entry->type == TIFF_LONG ? TIFF_LONG : TIFF_SHORT,
                                 (guint32)value);
}

/* Whole segments of other kinds, which TIFF lets a directory hold. They have thumbnails of their
 * own. */
static void remove_nested_segments(GstJfifExif *exif, const GstJfifEdition *edition)
{
    static const int nested[] = {0x2bc, 0x83bb, 0x8649, 0xc634}; /* XMP, IPTC, Photoshop, DNG. */
    for (size_t i = 0; i < G_N_ELEMENTS(nested); i++) {
        for (GstJfifExifPart part = EXIF_MAIN; part <= EXIF_PHOTO; part++) {
            if (gst_jfif_exif_find(exif, part, nested[i]))
                gst_jfif_note_loss(edition, "a segment nested in Exif");
            gst_jfif_exif_remove(exif, part, nested[i]);
        }
    }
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
static void move_subject(GstJfifExif *exif, int tag, const GstJfifEdition *edition)
{
    const JfifTiffEntry *entry = gst_jfif_exif_find(exif, EXIF_PHOTO, tag);
    const GstJfifFraming *framing = &edition->framing;
    if (!entry || (!gst_jfif_framing_moves(framing) && framing->width == edition->width &&
                   framing->height == edition->height))
        return;
    guint count = entry->count;
    double values[4];
    for (guint i = 0; i < 4; i++)
        values[i] =
            i >= 2 && count < 3 ? 0 : (double)gst_jfif_exif_integer(exif, entry, MIN(i, count - 1));
    gboolean swaps = framing->turn && framing->turn->turn.swaps;
    double width = MAX(swaps ? framing->height : framing->width, 1),
           height = MAX(swaps ? framing->width : framing->height, 1);
    GstJfifArea area = {(values[0] - values[2] / 2) / width, (values[1] - values[3] / 2) / height,
                        (values[0] + values[2] / 2) / width, (values[1] + values[3] / 2) / height};
    if (count < 2 || count > 4 || !gst_jfif_reframe(framing, &area)) {
        gst_jfif_exif_remove(exif, EXIF_PHOTO, tag);
        gst_jfif_note_loss(edition, "the subject's area");
        return;
    }
    const int moved[] = {(int)lround((area.left + area.right) / 2 * edition->width),
                         (int)lround((area.top + area.bottom) / 2 * edition->height),
                         (int)lround((area.right - area.left) * edition->width),
                         (int)lround((area.bottom - area.top) * edition->height)};
    gst_jfif_exif_put_shorts(exif, EXIF_PHOTO, tag, moved, count);
}

static void follow_picture(GstJfifExif *exif, const GstJfifEdition *edition)
{
    move_subject(exif, TAG_SUBJECT_AREA, edition);
    move_subject(exif, TAG_SUBJECT_LOCATION, edition);
    if (edition->framing.turn && edition->framing.turn->turn.swaps) {
        swap_axes(exif, EXIF_MAIN, TAG_X_RESOLUTION);
        swap_axes(exif, EXIF_PHOTO, TAG_SENSOR_X_RESOLUTION);
        swap_axes(exif, EXIF_THUMBNAIL, TAG_X_RESOLUTION);
        swap_axes(exif, EXIF_THUMBNAIL, TAG_WIDTH);
    }
    if (edition->orientation)
        update_number(exif, EXIF_THUMBNAIL, TAG_ORIENTATION, edition->orientation->exif);
    if (exif->parts[EXIF_THUMBNAIL]->len > 0 && !edition->thumbnail.size)
        gst_jfif_note_loss(edition, "the thumbnail");
    exif->thumbnail = edition->thumbnail;
}

static void mark_adobe_rgb(GstJfifExif *exif)
{
    gst_jfif_exif_put_number(exif, EXIF_PHOTO, EXIF_COLOUR_SPACE, TIFF_SHORT, UNCALIBRATED);
    put_four_bytes(exif, EXIF_INTEROP, EXIF_INTEROP_INDEX, TIFF_ASCII, "R03");
    put_four_bytes(exif, EXIF_INTEROP, TAG_INTEROP_VERSION, TIFF_UNDEFINED, "0100");
}

static void bring_up_to_date(GstJfifExif *exif, const GstJfifEdition *edition)
{
    update_number(exif, EXIF_MAIN, TAG_WIDTH, edition->width);
    update_number(exif, EXIF_MAIN, TAG_HEIGHT, edition->height);
    update_number(exif, EXIF_PHOTO, TAG_PIXELS_ACROSS, edition->width);
    update_number(exif, EXIF_PHOTO, TAG_PIXELS_DOWN, edition->height);
    if (edition->is_srgb) {
        update_number(exif, EXIF_PHOTO, EXIF_COLOUR_SPACE, SRGB);
        gst_jfif_exif_remove(exif, EXIF_PHOTO, TAG_GAMMA);
        gst_jfif_exif_remove(exif, EXIF_MAIN, TAG_WHITE_POINT);
        gst_jfif_exif_remove(exif, EXIF_MAIN, TAG_PRIMARIES);
        if (gst_jfif_exif_find(exif, EXIF_INTEROP, EXIF_INTEROP_INDEX))
            put_four_bytes(exif, EXIF_INTEROP, EXIF_INTEROP_INDEX, TIFF_ASCII, "R98");
    }
    follow_picture(exif, edition);
    if (gst_jfif_drops_places(edition))
        gst_jfif_exif_remove_places(exif);
    if (!edition->shows_all)
        remove_nested_segments(exif, edition);
}

/* The entries that Exif requires, with values from the new file or from its source. */
static GstJfifExif *required_entries(const GstJfifExif *exif, const GstJfifExif *source,
                                     const GstJfifEdition *edition, const JfifMetadata *others)
{
    enum { CENTRED = 1 };
    GstJfifExif *required = gst_jfif_exif_new_like(exif);
    JfifDensity density = others->density;
    const JfifTiffEntry *space = gst_jfif_exif_find(source, EXIF_PHOTO, EXIF_COLOUR_SPACE);
    gboolean is_srgb = edition->is_srgb || (space ? space->value == SRGB : others->icc.size == 0);
    gst_jfif_exif_put_number(required, EXIF_MAIN, TAG_X_RESOLUTION, TIFF_RATIONAL,
                             (guint32)density.x);
    gst_jfif_exif_put_number(required, EXIF_MAIN, TAG_Y_RESOLUTION, TIFF_RATIONAL,
                             (guint32)density.y);
    gst_jfif_exif_put_number(required, EXIF_MAIN, TAG_RESOLUTION_UNIT, TIFF_SHORT,
                             density.units + 1);
    gst_jfif_exif_put_number(required, EXIF_MAIN, TAG_SITING, TIFF_SHORT, CENTRED);
    put_four_bytes(required, EXIF_PHOTO, TAG_VERSION, TIFF_UNDEFINED, "0231");
    put_four_bytes(required, EXIF_PHOTO, TAG_COMPONENTS, TIFF_UNDEFINED,
                   edition->is_grey ? "\1\0\0" : "\1\2\3");
    put_four_bytes(required, EXIF_PHOTO, TAG_FLASHPIX_VERSION, TIFF_UNDEFINED, "0100");
    gst_jfif_exif_put_number(required, EXIF_PHOTO, EXIF_COLOUR_SPACE, TIFF_SHORT,
                             is_srgb ? SRGB : UNCALIBRATED);
    gst_jfif_exif_put_number(required, EXIF_PHOTO, TAG_PIXELS_ACROSS, TIFF_SHORT,
                             (guint32)edition->width);
    gst_jfif_exif_put_number(required, EXIF_PHOTO, TAG_PIXELS_DOWN, TIFF_SHORT,
                             (guint32)edition->height);
    if (exif->parts[EXIF_GPS]->len > 0)
        put_four_bytes(required, EXIF_GPS, TAG_GPS_VERSION, TIFF_BYTE, "\2\3\0");
    return required;
}

/* libgsttag writes in the host's byte order, unless the caller supplies the header. */
static GBytes *serialise(const GstTagList *tags, gboolean big_endian)
{
    g_autoptr(GstBuffer) body =
        gst_tag_list_to_exif_buffer(tags, big_endian ? G_BIG_ENDIAN : G_LITTLE_ENDIAN, 8);
    if (!body)
        return NULL;
    gsize size = gst_buffer_get_size(body);
    guint8 *bytes = g_malloc(8 + size);
    static const guint8 headers[2][8] = {{'I', 'I', 42, 0, 8}, {'M', 'M', 0, 42, [7] = 8}};
    memcpy(bytes, headers[big_endian != 0], 8);
    gst_buffer_extract(body, 0, bytes + 8, size);
    return g_bytes_new_take(bytes, 8 + size);
}

/* libgsttag adds these by itself. The last two are its guess at the kind of ISO speed. */
static void remove_unasked(GstJfifExif *made)
{
    static const int unasked[] = {TAG_VERSION, TAG_FLASHPIX_VERSION, 0x8830, 0x8833};
    for (size_t i = 0; i < G_N_ELEMENTS(unasked); i++)
        gst_jfif_exif_remove(made, EXIF_PHOTO, unasked[i]);
    gst_jfif_exif_remove(made, EXIF_GPS, TAG_GPS_VERSION);
}

static GBytes *write_what_fits(GstJfifExif *exif, const GstJfifEdition *edition)
{
    GBytes *bytes = gst_jfif_exif_write(exif, JFIF_MAX_EXIF_SIZE);
    if (!bytes && exif->thumbnail.size) {
        gst_jfif_note_loss(edition, "the thumbnail");
        exif->thumbnail = (JfifBytes){0};
        bytes = gst_jfif_exif_write(exif, JFIF_MAX_EXIF_SIZE);
    }
    if (bytes)
        return bytes;
    gst_jfif_note_loss(edition, "the maker note");
    gst_jfif_exif_remove(exif, EXIF_PHOTO, EXIF_MAKER_NOTE);
    return gst_jfif_exif_write(exif, JFIF_MAX_EXIF_SIZE);
}

GBytes *gst_jfif_write_exif(const GstJfifEdition *edition, const GstTagList *tags,
                            const GstTagList *inherited, const JfifMetadata *others)
{
    g_autoptr(GstJfifExif) source =
        gst_jfif_exif_read(edition->source ? edition->source->exif : (JfifBytes){0});
    gboolean carries = gst_jfif_carries_source(edition);
    g_autoptr(GBytes) blanked =
        carries && !edition->shows_all ? gst_jfif_exif_blank_previews(source) : NULL;
    if (blanked)
        gst_jfif_note_loss(edition, "the preview in the maker note");
    g_autoptr(GstJfifExif) exif = blanked   ? gst_jfif_exif_read(gst_jfif_bytes_in(blanked))
                                  : carries ? gst_jfif_exif_read(edition->source->exif)
                                            : gst_jfif_exif_new_like(source);
    gboolean is_carried = !gst_jfif_exif_is_empty(exif);
    if (carries && !is_carried && edition->source->exif.size)
        gst_jfif_note_loss(edition, "Exif that is empty or cannot be read");
    bring_up_to_date(exif, edition);
    if (edition->is_adobe_rgb && !is_carried)
        mark_adobe_rgb(exif);
    for (gint i = 0; !is_carried && i < gst_tag_list_n_tags(inherited); i++)
        gst_jfif_exif_copy_tag(exif, source, gst_tag_list_nth_tag_name(inherited, (guint)i));

    g_autoptr(GBytes) serialised = serialise(tags, source->source.big_endian);
    g_autoptr(GstJfifExif) asked = gst_jfif_exif_read(gst_jfif_bytes_in(serialised));
    remove_unasked(asked);
    for (gint i = 0; i < gst_tag_list_n_tags(tags); i++)
        gst_jfif_exif_remove_tag(exif, gst_tag_list_nth_tag_name(tags, (guint)i));
    gst_jfif_exif_put_all(exif, asked, TRUE);
    if (edition->orientation &&
        (edition->orientation != gst_jfif_upright() || !gst_jfif_carries_source(edition) ||
         gst_jfif_exif_find(exif, EXIF_MAIN, TAG_ORIENTATION)))
        gst_jfif_exif_put_number(exif, EXIF_MAIN, TAG_ORIENTATION, TIFF_SHORT,
                                 (guint32)edition->orientation->exif);
    if (gst_jfif_exif_is_empty(exif))
        return g_bytes_new(NULL, 0);

    g_autoptr(GstJfifExif) required = required_entries(exif, source, edition, others);
    if (!is_carried || !gst_jfif_exif_is_empty(asked))
        gst_jfif_exif_put_all(exif, required, FALSE);
    return write_what_fits(exif, edition);
}

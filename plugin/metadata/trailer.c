#include "metadata/trailer.h"

#include "metadata/exif_table.h"
#include "metadata/segment_kind.h"
#include "metadata/xmp_tree.h"

#include <string.h>

/* CIPA DC-007 5.2.3. An entry has attributes, a size, and an offset from the TIFF header. The first
 * is the photo's own. */
enum { TAG_MPF_ENTRIES = 0xb002, ENTRY_SIZE = 16, SIZE_AT = 4, OFFSET_AT = 8 };

typedef struct {
    JfifTiff tiff;
    gsize first, count;
} Index;

static Index index_of(JfifBytes photo)
{
    Index index = {0};
    JfifTiffEntry entries;
    if (jfif_tiff_open(&index.tiff, gst_jfif_find_segment(photo, SEGMENT_MPF)) &&
        jfif_tiff_find(&index.tiff, index.tiff.first_directory, TAG_MPF_ENTRIES, &entries)) {
        index.first = (gsize)(entries.data.data - index.tiff.bytes.data);
        index.count = entries.data.size / ENTRY_SIZE;
    }
    return index;
}

static gsize field_at(const Index *index, gsize entry, gsize field)
{
    return index->first + entry * ENTRY_SIZE + field;
}

static guint32 read_field(const Index *index, gsize entry, gsize field)
{
    return jfif_tiff_read(&index->tiff, field_at(index, entry, field), 4);
}

/* Editors leave indexes stale, so the map is recognised by its own segments. */
static JfifBytes find_gain_map(JfifBytes rest)
{
    for (gsize at; (at = jfif_find_text(rest, "\xff\xd8\xff")) < rest.size;) {
        const guint8 *start = rest.data + at;
        GstJfifSegmentWalk walk = gst_jfif_walk_segments((JfifBytes){start, rest.size - at});
        gboolean is_gain_map = FALSE;
        while (gst_jfif_next_segment(&walk))
            is_gain_map |= jfif_describes_gain_map(walk.whole);
        /* If the walk stopped at an SOI, step back so that it opens the next picture. */
        gsize back = walk.rest.data - start > 2 && walk.rest.data[-1] == 0xd8 ? 2 : 0;
        rest = (JfifBytes){walk.rest.data - back, walk.rest.size + back};
        if (is_gain_map)
            return (JfifBytes){start, (gsize)(rest.data - start)};
    }
    return (JfifBytes){0};
}

/* Converts an offset from `base`, which is in the photo, to a position in the trailer. -1 if it is
 * outside. */
static gssize place_in(const GstJfifTrailer *trailer, const guint8 *base, guint32 offset)
{
    gsize before = (gsize)(trailer->bytes.data - base);
    return offset >= before && offset - before < trailer->bytes.size ? (gssize)(offset - before)
                                                                     : -1;
}

static gssize place_of_gain_map(const GstJfifTrailer *trailer)
{
    return trailer->gain_map.size ? trailer->gain_map.data - trailer->bytes.data : -1;
}

GstJfifTrailer gst_jfif_find_trailer(JfifBytes file, JfifBytes photo)
{
    const guint8 *end = photo.data + photo.size;
    GstJfifTrailer trailer = {
        photo, {end, (gsize)(file.data + file.size - end)}, .kept = GST_JFIF_TRAILER_WHOLE};
    trailer.gain_map = find_gain_map(trailer.bytes);
    gssize place = place_of_gain_map(&trailer);
    Index index = place >= 0 ? index_of(photo) : (Index){0};
    for (gsize i = 1; i < index.count; i++) {
        gsize size = read_field(&index, i, SIZE_AT);
        if (place_in(&trailer, index.tiff.bytes.data, read_field(&index, i, OFFSET_AT)) == place &&
            size <= trailer.bytes.size - (gsize)place)
            trailer.gain_map.size = MAX(trailer.gain_map.size, size);
    }
    trailer.new_gain_map = trailer.gain_map;
    return trailer;
}

gboolean gst_jfif_announces_trailer(JfifBytes photo)
{
    JfifBytes xmp = gst_jfif_find_segment(photo, SEGMENT_XMP);
    return index_of(photo).count > 1 || jfif_holds_text(xmp, XMP_CONTAINER) ||
           jfif_holds_text(xmp, ":MicroVideoOffset");
}

static void note_loss_of(JfifBytes bytes, const GstJfifEdition *edition)
{
    gsize padding = 0;
    while (padding < bytes.size && (bytes.data[padding] <= ' ' || bytes.data[padding] == 0xff))
        padding++;
    gboolean has_video = jfif_holds_text(bytes, "ftyp"),
             has_picture = jfif_holds_text(bytes, "\xff\xd8\xff");
    if (has_video)
        gst_jfif_note_loss(edition, "the motion video in the trailer");
    if (has_picture)
        gst_jfif_note_loss(edition, "a further picture in the trailer, such as a depth map, a "
                                    "preview or a stereo view");
    if (padding < bytes.size && !has_video && !has_picture)
        gst_jfif_note_loss(edition, "the trailer");
}

void gst_jfif_note_trailer_losses(const GstJfifTrailer *trailer, const GstJfifEdition *edition)
{
    if (trailer->kept == GST_JFIF_TRAILER_WHOLE)
        return;
    gsize start = (gsize)MAX(place_of_gain_map(trailer), 0), end = start + trailer->gain_map.size;
    if (trailer->kept == GST_JFIF_TRAILER_NONE && trailer->gain_map.size)
        gst_jfif_note_loss(edition, "the gain map");
    note_loss_of((JfifBytes){trailer->bytes.data, start}, edition);
    note_loss_of((JfifBytes){trailer->bytes.data + end, trailer->bytes.size - end}, edition);
}

void gst_jfif_append_gain_map_index(GByteArray *segments)
{
    static const guint8 index[50 + 2 * ENTRY_SIZE] =
        "MM\0*\0\0\0\x08\0\3"
        "\xb0\0\0\7\0\0\0\4"
        "0100"                           /* The version. */
        "\xb0\1\0\4\0\0\0\1\0\0\0\2"     /* Two pictures. */
        "\xb0\2\0\7\0\0\0\x20\0\0\0\x32" /* Their entries, */
        "\0\0\0\0\0\3\0\0";              /* of which the first is a primary image. */
    gst_jfif_append_body(segments, SEGMENT_MPF, (JfifBytes){index, sizeof index});
}

gsize gst_jfif_trailer_size(const GstJfifTrailer *trailer)
{
    gsize others =
        trailer->kept == GST_JFIF_TRAILER_WHOLE ? trailer->bytes.size - trailer->gain_map.size : 0;
    return trailer->kept == GST_JFIF_TRAILER_NONE ? 0 : others + trailer->new_gain_map.size;
}

/* A new photo, and the TIFF data of one of its segments. */
typedef struct {
    guint8 *file;
    gsize size;
    JfifTiff tiff;
} NewPhoto;

static void write_number(const NewPhoto *photo, gsize at, gsize value)
{
    g_assert(at + 4 <= photo->tiff.bytes.size);
    guint32 word =
        photo->tiff.big_endian ? GUINT32_TO_BE((guint32)value) : GUINT32_TO_LE((guint32)value);
    memcpy(photo->file + (photo->tiff.bytes.data - photo->file) + at, &word, sizeof word);
}

/* The new offset, from the TIFF header, of a position in the old trailer. 0 if that part is
 * dropped. */
static gsize new_offset(const GstJfifTrailer *trailer, const NewPhoto *photo, gssize place)
{
    gsize before = photo->size - (gsize)(photo->tiff.bytes.data - photo->file);
    gssize gain_map = place_of_gain_map(trailer);
    if (trailer->kept != GST_JFIF_TRAILER_WHOLE)
        return trailer->kept == GST_JFIF_TRAILER_GAIN_MAP && place == gain_map ? before : 0;
    return before + (gsize)place +
           (place > gain_map ? trailer->new_gain_map.size - trailer->gain_map.size : 0);
}

static void update_index(const GstJfifTrailer *trailer, NewPhoto photo)
{
    Index old = index_of(trailer->photo), index = index_of((JfifBytes){photo.file, photo.size});
    gssize gain_map = place_of_gain_map(trailer);
    photo.tiff = index.tiff;
    if (index.count)
        write_number(&photo, field_at(&index, 0, SIZE_AT), photo.size);
    for (gsize i = 1; i < index.count; i++) {
        gboolean is_gain_map =
            trailer->kept == GST_JFIF_TRAILER_GAIN_MAP ||
            (gain_map >= 0 && read_field(&old, i, SIZE_AT) == trailer->gain_map.size);
        gssize place = is_gain_map ? gain_map
                       : i < old.count
                           ? place_in(trailer, old.tiff.bytes.data, read_field(&old, i, OFFSET_AT))
                           : -1;
        if (place >= 0)
            write_number(&photo, field_at(&index, i, OFFSET_AT),
                         new_offset(trailer, &photo, place));
        if (place >= 0 && place == gain_map)
            write_number(&photo, field_at(&index, i, SIZE_AT), trailer->new_gain_map.size);
    }
}

/* Some maker notes point to a preview in the trailer. Their directories differ, but such an entry
 * is always one LONG, with the offset of an SOI. */
static void update_maker_note(const GstJfifTrailer *trailer, NewPhoto photo)
{
    JfifBytes old = gst_jfif_find_segment(trailer->photo, SEGMENT_EXIF),
              bytes = gst_jfif_find_segment((JfifBytes){photo.file, photo.size}, SEGMENT_EXIF);
    g_autoptr(GstJfifExif) exif = gst_jfif_exif_read(bytes);
    const JfifTiffEntry *note = gst_jfif_exif_find(exif, EXIF_PHOTO, EXIF_MAKER_NOTE);
    photo.tiff = exif->source;
    for (gsize i = 0; old.size && note && i + JFIF_TIFF_ENTRY_SIZE <= note->data.size; i++) {
        gsize at = note->value + i;
        if (jfif_tiff_read(&photo.tiff, at + 2, 2) != TIFF_LONG ||
            jfif_tiff_read(&photo.tiff, at + 4, 4) != 1)
            continue;
        gssize place = place_in(trailer, old.data, jfif_tiff_read(&photo.tiff, at + 8, 4));
        if (place >= 0 && (gsize)place + 3 <= trailer->bytes.size &&
            memcmp(trailer->bytes.data + place, "\xff\xd8\xff", 3) == 0)
            write_number(&photo, at + 8, new_offset(trailer, &photo, place));
    }
}

static guint8 *put_bytes(guint8 *out, const guint8 *data, gsize size)
{
    return size ? (guint8 *)memcpy(out, data, size) + size : out;
}

void gst_jfif_write_trailer(const GstJfifTrailer *trailer, guint8 *file, gsize photo_size)
{
    gboolean is_whole = trailer->kept == GST_JFIF_TRAILER_WHOLE;
    gsize start = (gsize)MAX(place_of_gain_map(trailer), 0), end = start + trailer->gain_map.size;
    guint8 *out = put_bytes(file + photo_size, trailer->bytes.data, is_whole ? start : 0);
    if (trailer->kept != GST_JFIF_TRAILER_NONE)
        out = put_bytes(out, trailer->new_gain_map.data, trailer->new_gain_map.size);
    put_bytes(out, trailer->bytes.data + end, is_whole ? trailer->bytes.size - end : 0);
    update_index(trailer, (NewPhoto){file, photo_size});
    if (trailer->bytes.size)
        update_maker_note(trailer, (NewPhoto){file, photo_size});
}

void gst_jfif_index_gain_map(guint8 *file, gsize photo_size, gsize map_size)
{
    Index index = index_of((JfifBytes){file, photo_size});
    NewPhoto photo = {NULL, photo_size, index.tiff};
    photo.file = file;
    if (index.count != 2) /* The encoder was stopped, and has not written all of the photo. */
        return;
    write_number(&photo, field_at(&index, 0, SIZE_AT), photo_size);
    write_number(&photo, field_at(&index, 1, SIZE_AT), map_size);
    write_number(&photo, field_at(&index, 1, OFFSET_AT),
                 photo_size - (gsize)(index.tiff.bytes.data - file));
}

/* An editor that changes the photo's size may leave the offsets stale, so the sizes count too. */
guint64 gst_jfif_listed_trailer_size(JfifBytes photo)
{
    Index index = index_of(photo);
    guint64 sizes = 0, end = 0;
    for (gsize i = 1; i < index.count; i++) {
        sizes += read_field(&index, i, SIZE_AT);
        end = MAX(end, (guint64)(index.tiff.bytes.data - photo.data) +
                           read_field(&index, i, OFFSET_AT) + read_field(&index, i, SIZE_AT));
    }
    return MAX(sizes, end - MIN(end, photo.size));
}

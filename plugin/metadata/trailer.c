/* SPDX-License-Identifier: MIT */
#include "metadata/trailer.h"

#include "jfif/mpf.h"

static JfifBytes body_in(JfifBytes photo, JfifSegmentKind kind)
{
    return jfif_find_segment(jfif_after_soi(photo), kind);
}

static JfifMpf index_of(JfifBytes photo)
{
    return jfif_mpf_read(body_in(photo, JFIF_SEGMENT_MPF));
}

/* Editors leave indexes stale, so the map is recognised by its own segments. */
static JfifBytes find_gain_map(JfifBytes rest)
{
    for (gsize at; (at = jfif_find_text(rest, "\xff\xd8\xff")) < rest.size;) {
        const guint8 *start = rest.data + at;
        gboolean is_gain_map = FALSE;
        rest = jfif_after_soi((JfifBytes){start, rest.size - at});
        for (JfifSegment segment; jfif_next_segment(&rest, &segment);)
            is_gain_map |= jfif_describes_gain_map(segment);
        /* If the walk stopped at an SOI, step back so that it opens the next picture. */
        if (rest.data - start > 2 && rest.data[-1] == 0xd8)
            rest = (JfifBytes){rest.data - 2, rest.size + 2};
        if (is_gain_map)
            return (JfifBytes){start, (gsize)(rest.data - start)};
    }
    return (JfifBytes){0};
}

/* Converts an offset from `base`, which is in the photo, to a position in the trailer. -1 if it is
 * outside. */
static gssize position_of(const GstJfifTrailer *trailer, const guint8 *base, guint32 offset)
{
    gsize before = (gsize)(trailer->bytes.data - base);
    return offset >= before && offset - before < trailer->bytes.size ? (gssize)(offset - before)
                                                                     : -1;
}

static gssize position_of_gain_map(const GstJfifTrailer *trailer)
{
    return trailer->gain_map.size ? trailer->gain_map.data - trailer->bytes.data : -1;
}

GstJfifTrailer gst_jfif_find_trailer(JfifBytes file, JfifBytes photo)
{
    const guint8 *end = photo.data + photo.size;
    GstJfifTrailer trailer = {photo, {end, (gsize)(file.data + file.size - end)}, .is_whole = TRUE};
    trailer.gain_map = find_gain_map(trailer.bytes);
    gssize position = position_of_gain_map(&trailer);
    JfifMpf index = position >= 0 ? index_of(photo) : (JfifMpf){0};
    for (gsize i = 1; i < index.entry_count; i++) {
        JfifMpfEntry entry = jfif_mpf_entry(&index, i);
        if (position_of(&trailer, index.tiff.bytes.data, entry.offset) == position &&
            entry.size <= trailer.bytes.size - (gsize)position)
            trailer.gain_map.size = MAX(trailer.gain_map.size, entry.size);
    }
    trailer.new_gain_map = trailer.gain_map;
    return trailer;
}

gboolean gst_jfif_announces_trailer(JfifBytes photo)
{
    JfifBytes xmp = body_in(photo, JFIF_SEGMENT_XMP);
    return index_of(photo).entry_count > 1 || jfif_holds_text(xmp, XMP_CONTAINER) ||
           jfif_holds_text(xmp, ":MicroVideoOffset");
}

/* An editor that changes the photo's size may leave the offsets stale, so the sizes count too. */
guint64 gst_jfif_listed_trailer_size(JfifBytes photo)
{
    JfifMpf index = index_of(photo);
    guint64 sizes = 0, end = 0;
    for (gsize i = 1; i < index.entry_count; i++) {
        JfifMpfEntry entry = jfif_mpf_entry(&index, i);
        sizes += entry.size;
        end = MAX(end, (guint64)(index.tiff.bytes.data - photo.data) + entry.offset + entry.size);
    }
    return MAX(sizes, end - MIN(end, photo.size));
}

/* What comes before the gain map, and after it. */
static void find_others(const GstJfifTrailer *trailer, JfifBytes others[2])
{
    gsize start = (gsize)MAX(position_of_gain_map(trailer), 0),
          end = start + trailer->gain_map.size;
    others[0] = (JfifBytes){trailer->bytes.data, start};
    others[1] = (JfifBytes){trailer->bytes.data + end, trailer->bytes.size - end};
}

static void note_loss_of(JfifBytes bytes, GPtrArray *losses)
{
    gsize padding = 0;
    while (padding < bytes.size && (bytes.data[padding] <= ' ' || bytes.data[padding] == 0xff))
        padding++;
    gboolean has_video = jfif_holds_text(bytes, "ftyp"),
             has_picture = jfif_holds_text(bytes, "\xff\xd8\xff");
    if (has_video)
        gst_jfif_note_loss(losses, "the motion video in the trailer");
    if (has_picture)
        gst_jfif_note_loss(losses, "a further picture in the trailer, such as a depth map, a "
                                   "preview or a stereo view");
    if (padding < bytes.size && !has_video && !has_picture)
        gst_jfif_note_loss(losses, "the trailer");
}

void gst_jfif_note_trailer_losses(const GstJfifTrailer *trailer, GPtrArray *losses)
{
    JfifBytes others[2];
    find_others(trailer, others);
    if (trailer->gain_map.size && !trailer->new_gain_map.size)
        gst_jfif_note_loss(losses, "the gain map");
    for (int i = 0; i < 2 && !trailer->is_whole; i++)
        note_loss_of(others[i], losses);
}

void gst_jfif_append_gain_map_index(GByteArray *segments)
{
    static const guint8 index[50 + 2 * JFIF_MPF_ENTRY_SIZE] =
        "MM\0*\0\0\0\x08\0\3"
        "\xb0\0\0\7\0\0\0\4"
        "0100"                           /* The version. */
        "\xb0\1\0\4\0\0\0\1\0\0\0\2"     /* Two pictures. */
        "\xb0\2\0\7\0\0\0\x20\0\0\0\x32" /* Their entries, */
        "\0\0\0\0\0\3\0\0";              /* of which the first is a primary image. */
    gst_jfif_append_body(segments, JFIF_SEGMENT_MPF, (JfifBytes){index, sizeof index});
}

/* A segment's body in a new photo, and how far it is from there to the photo's end. */
typedef struct {
    guint8 *data;
    guint32 to_end;
} NewBody;

static NewBody new_body(guint8 *file, gsize photo_size, JfifBytes body)
{
    gsize at = (gsize)(body.data - file);
    return (NewBody){file + at, (guint32)(photo_size - at)};
}

void gst_jfif_index_gain_map(guint8 *file, gsize photo_size, gsize map_size)
{
    JfifMpf index = index_of((JfifBytes){file, photo_size});
    if (index.entry_count != 2) /* It has none, or its writing was stopped. */
        return;
    NewBody body = new_body(file, photo_size, index.tiff.bytes);
    jfif_mpf_set_entry(&index, body.data, 0, (JfifMpfEntry){(guint32)photo_size});
    jfif_mpf_set_entry(&index, body.data, 1, (JfifMpfEntry){(guint32)map_size, body.to_end});
}

gsize gst_jfif_trailer_size(const GstJfifTrailer *trailer)
{
    return trailer->new_gain_map.size +
           (trailer->is_whole ? trailer->bytes.size - trailer->gain_map.size : 0);
}

/* The new offset, from that body, of a position in the old trailer. 0 if that part is dropped. */
static guint32 new_offset(const GstJfifTrailer *trailer, NewBody body, gssize position)
{
    gssize gain_map = position_of_gain_map(trailer);
    if (!trailer->is_whole)
        return trailer->new_gain_map.size && position == gain_map ? body.to_end : 0;
    gsize growth = position > gain_map ? trailer->new_gain_map.size - trailer->gain_map.size : 0;
    return (guint32)(body.to_end + (gsize)position + growth);
}

/* For a whole trailer, whose index was copied. A stale entry for the gain map is known by its size.
 */
static void update_index(const GstJfifTrailer *trailer, guint8 *file, gsize photo_size)
{
    JfifMpf index = index_of((JfifBytes){file, photo_size});
    const guint8 *old_body = body_in(trailer->photo, JFIF_SEGMENT_MPF).data;
    gssize gain_map = position_of_gain_map(trailer);
    for (gsize i = 0; old_body && i < index.entry_count; i++) {
        NewBody body = new_body(file, photo_size, index.tiff.bytes);
        JfifMpfEntry entry = jfif_mpf_entry(&index, i);
        gssize position = gain_map >= 0 && entry.size == trailer->gain_map.size
                              ? gain_map
                              : position_of(trailer, old_body, entry.offset);
        if (i == 0)
            entry.size = (guint32)photo_size;
        else if (position >= 0)
            entry = (JfifMpfEntry){position == gain_map ? (guint32)trailer->new_gain_map.size
                                                        : entry.size,
                                   new_offset(trailer, body, position)};
        jfif_mpf_set_entry(&index, body.data, i, entry);
    }
}

/* Some maker notes point to a preview in the trailer. Their directories differ, but such an entry
 * is always one LONG, with the offset of an SOI. */
static void update_maker_note(const GstJfifTrailer *trailer, guint8 *file, gsize photo_size)
{
    JfifBytes old = body_in(trailer->photo, JFIF_SEGMENT_EXIF);
    g_autoptr(GstJfifExif) exif =
        gst_jfif_exif_read(body_in((JfifBytes){file, photo_size}, JFIF_SEGMENT_EXIF));
    const JfifTiffEntry *note = gst_jfif_exif_find(exif, EXIF_PHOTO, EXIF_MAKER_NOTE);
    const JfifTiff *tiff = &exif->source;
    for (gsize i = 0; old.size && note && i + JFIF_TIFF_ENTRY_SIZE <= note->data.size; i++) {
        gsize at = note->value + i;
        if (jfif_tiff_read(tiff, at + 2, 2) != TIFF_LONG || jfif_tiff_read(tiff, at + 4, 4) != 1)
            continue;
        NewBody body = new_body(file, photo_size, tiff->bytes);
        gssize position = position_of(trailer, old.data, jfif_tiff_read(tiff, at + 8, 4));
        if (position >= 0 && (gsize)position + 3 <= trailer->bytes.size &&
            memcmp(trailer->bytes.data + position, "\xff\xd8\xff", 3) == 0)
            jfif_tiff_store(tiff, body.data + at + 8, 4, new_offset(trailer, body, position));
    }
}

static guint8 *put_bytes(guint8 *out, JfifBytes bytes)
{
    return bytes.size ? (guint8 *)memcpy(out, bytes.data, bytes.size) + bytes.size : out;
}

void gst_jfif_write_trailer(const GstJfifTrailer *trailer, guint8 *file, gsize photo_size)
{
    JfifBytes others[2] = {0};
    if (trailer->is_whole)
        find_others(trailer, others);
    put_bytes(put_bytes(put_bytes(file + photo_size, others[0]), trailer->new_gain_map), others[1]);
    if (trailer->is_whole)
        update_index(trailer, file, photo_size);
    else
        gst_jfif_index_gain_map(file, photo_size, trailer->new_gain_map.size);
    if (trailer->bytes.size)
        update_maker_note(trailer, file, photo_size);
}

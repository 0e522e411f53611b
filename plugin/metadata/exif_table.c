#include "metadata/exif_table.h"

#include <string.h>

enum { HEADER_SIZE = 8, INLINE_SIZE = 4 };
enum { TAG_STRIPS = 0x111, TAG_SUB_DIRECTORIES = 0x14a, TAG_THUMBNAIL = 0x201 };

/* The entry that leads to each part. A parent comes before its children. */
static const struct {
    GstJfifExifPart parent;
    int tag;
} links[EXIF_PART_COUNT] = {[EXIF_PHOTO] = {EXIF_MAIN, 0x8769},
                            [EXIF_GPS] = {EXIF_MAIN, 0x8825},
                            [EXIF_INTEROP] = {EXIF_PHOTO, 0xa005}};

static GstJfifExif *new_table(JfifTiff source)
{
    GstJfifExif *exif = g_new0(GstJfifExif, 1);
    exif->source = source;
    exif->memory = g_ptr_array_new_with_free_func(g_free);
    for (int part = 0; part < EXIF_PART_COUNT; part++)
        exif->parts[part] = g_array_new(FALSE, FALSE, sizeof(JfifTiffEntry));
    return exif;
}

GstJfifExif *gst_jfif_exif_new_like(const GstJfifExif *other)
{
    return new_table((JfifTiff){.big_endian = other->source.big_endian});
}

void gst_jfif_exif_free(GstJfifExif *exif)
{
    for (int part = 0; part < EXIF_PART_COUNT; part++)
        g_array_unref(exif->parts[part]);
    g_ptr_array_unref(exif->memory);
    g_free(exif);
}

gboolean gst_jfif_exif_is_empty(const GstJfifExif *exif)
{
    for (int part = 0; part < EXIF_PART_COUNT; part++)
        if (exif->parts[part]->len > 0)
            return FALSE;
    return TRUE;
}

static JfifTiffEntry *entry_at(const GstJfifExif *exif, GstJfifExifPart part, guint index)
{
    return &g_array_index(exif->parts[part], JfifTiffEntry, index);
}

/* Where the tag is, or would go. */
static guint place_of(const GstJfifExif *exif, GstJfifExifPart part, int tag)
{
    guint low = 0, high = exif->parts[part]->len;
    while (low < high) {
        guint middle = (low + high) / 2;
        if (entry_at(exif, part, middle)->tag < tag)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const JfifTiffEntry *gst_jfif_exif_find(const GstJfifExif *exif, GstJfifExifPart part, int tag)
{
    guint index = place_of(exif, part, tag);
    return index < exif->parts[part]->len && entry_at(exif, part, index)->tag == tag
               ? entry_at(exif, part, index)
               : NULL;
}

void gst_jfif_exif_remove(GstJfifExif *exif, GstJfifExifPart part, int tag)
{
    if (gst_jfif_exif_find(exif, part, tag))
        g_array_remove_index(exif->parts[part], place_of(exif, part, tag));
    if (part == EXIF_PHOTO && tag == EXIF_MAKER_NOTE)
        exif->maker_area = (JfifBytes){0};
}

void gst_jfif_exif_put(GstJfifExif *exif, GstJfifExifPart part, JfifTiffEntry entry)
{
    gst_jfif_exif_remove(exif, part, entry.tag);
    g_array_insert_val(exif->parts[part], place_of(exif, part, entry.tag), entry);
}

void gst_jfif_exif_put_all(GstJfifExif *exif, const GstJfifExif *more, gboolean replaces)
{
    for (GstJfifExifPart part = 0; part < EXIF_PART_COUNT; part++)
        for (guint i = 0; i < more->parts[part]->len; i++)
            if (replaces || !gst_jfif_exif_find(exif, part, entry_at(more, part, i)->tag))
                gst_jfif_exif_put(exif, part, *entry_at(more, part, i));
}

static void store_number(guint8 *to, const GstJfifExif *exif, guint32 value, guint size)
{
    for (guint i = 0; i < size; i++)
        to[i] = (guint8)(value >> 8 * (exif->source.big_endian ? size - 1 - i : i));
}

void gst_jfif_exif_put_number(GstJfifExif *exif, GstJfifExifPart part, int tag, int type,
                              guint32 value)
{
    guint size = type == TIFF_SHORT ? 2 : 4;
    guint8 *data = g_malloc(8);
    g_ptr_array_add(exif->memory, data);
    store_number(data, exif, value, size);
    store_number(data + 4, exif, 1, 4);
    gst_jfif_exif_put(
        exif, part, (JfifTiffEntry){tag, type, 1, value, {data, type == TIFF_RATIONAL ? 8 : size}});
}

/* Such an entry's value is an offset, or the size of what one points at. */
static gboolean points_elsewhere(GstJfifExifPart part, const JfifTiffEntry *entry)
{
    enum { TAG_STRIP_SIZES = 0x117, TAG_THUMBNAIL_SIZE = 0x202 };
    for (int child = EXIF_PHOTO; child < EXIF_PART_COUNT; child++)
        if (entry->tag == links[child].tag)
            return TRUE;
    int tag = part == EXIF_MAIN || part == EXIF_PHOTO ? entry->tag : 0;
    return entry->type == TIFF_DIRECTORY || tag == TAG_STRIPS || tag == TAG_STRIP_SIZES ||
           tag == TAG_SUB_DIRECTORIES || tag == TAG_THUMBNAIL || tag == TAG_THUMBNAIL_SIZE;
}

/* Lowers `end` to the first thing of a directory's that starts at `least` or later. */
static void find_next_thing(const JfifTiff *tiff, guint32 directory, gsize least, gsize *end)
{
    if (directory >= least)
        *end = MIN(*end, directory);
    for (int i = 0, count = jfif_tiff_entry_count(tiff, directory); i < count; i++) {
        JfifTiffEntry entry = jfif_tiff_entry(tiff, directory, i);
        if ((entry.data.size > INLINE_SIZE || entry.tag == TAG_STRIPS ||
             entry.tag == TAG_THUMBNAIL) &&
            entry.value >= least)
            *end = MIN(*end, entry.value);
    }
}

/* Some cameras count only the note's directory, and put its values behind it. */
static JfifBytes find_maker_area(const GstJfifExif *exif,
                                 const guint32 directories[EXIF_PART_COUNT])
{
    enum { KEPT_ZEROS = 256 };
    const JfifTiff *tiff = &exif->source;
    const JfifTiffEntry *note = gst_jfif_exif_find(exif, EXIF_PHOTO, EXIF_MAKER_NOTE);
    if (!note || note->data.size <= INLINE_SIZE || note->value < HEADER_SIZE)
        return (JfifBytes){0};
    gsize declared_end = note->value + note->data.size, end = tiff->bytes.size, used = declared_end;
    for (int part = 0; part < EXIF_PART_COUNT; part++)
        find_next_thing(tiff, directories[part], declared_end, &end);
    find_next_thing(tiff, jfif_tiff_next_directory(tiff, tiff->first_directory), declared_end,
                    &end);
    for (gsize at = declared_end; at < end; at++) {
        if (at + 3 <= end && memcmp(tiff->bytes.data + at, "\xff\xd8\xff", 3) == 0)
            end = at; /* A picture that has lost its directory. */
        else if (tiff->bytes.data[at])
            used = at + 1;
    }
    return (JfifBytes){note->data.data, MIN(end, used + KEPT_ZEROS) - note->value};
}

GstJfifExif *gst_jfif_exif_read(JfifBytes bytes)
{
    JfifTiff tiff;
    if (!jfif_tiff_open(&tiff, bytes))
        return new_table((JfifTiff){0});
    GstJfifExif *exif = new_table(tiff);
    guint32 directories[EXIF_PART_COUNT] = {tiff.first_directory};
    for (GstJfifExifPart part = 0; part < EXIF_PART_COUNT; part++) {
        JfifTiffEntry entry;
        if (part != EXIF_MAIN &&
            jfif_tiff_find(&tiff, directories[links[part].parent], links[part].tag, &entry))
            directories[part] = entry.value;
        for (int i = 0, count = jfif_tiff_entry_count(&tiff, directories[part]); i < count; i++) {
            entry = jfif_tiff_entry(&tiff, directories[part], i);
            if (entry.data.size > 0 && !points_elsewhere(part, &entry) &&
                !gst_jfif_exif_find(exif, part, entry.tag))
                gst_jfif_exif_put(exif, part, entry);
        }
    }
    exif->maker_area = find_maker_area(exif, directories);
    return exif;
}

/* Things go before the maker note if they fit there, and otherwise behind it. */
typedef struct {
    const GstJfifExif *exif;
    GByteArray *out;
    gsize before, maker_offset, limit;
} Layout;

/* An even offset, or 0 if there is no room. */
static guint32 take_room(Layout *layout, gsize size)
{
    gsize at = layout->before;
    if (at + size <= layout->maker_offset) {
        layout->before += size + size % 2;
        return (guint32)at;
    }
    gsize old_end = layout->out->len;
    at = old_end + old_end % 2;
    if (at + size > layout->limit)
        return 0;
    g_byte_array_set_size(layout->out, (guint)(at + size));
    memset(layout->out->data + old_end, 0, at + size - old_end);
    return (guint32)at;
}

static gboolean write_entry(Layout *layout, gsize at, const JfifTiffEntry *entry)
{
    const GstJfifExif *exif = layout->exif;
    gsize data = at + 8;
    if (entry->data.size > INLINE_SIZE)
        data = entry->data.data == exif->maker_area.data && entry->tag == EXIF_MAKER_NOTE
                   ? layout->maker_offset
                   : take_room(layout, entry->data.size);
    if (!data)
        return FALSE;
    guint8 *head = layout->out->data + at;
    store_number(head, exif, (guint32)entry->tag, 2);
    store_number(head + 2, exif, (guint32)entry->type, 2);
    store_number(head + 4, exif, entry->count, 4);
    store_number(head + 8, exif, entry->data.size > INLINE_SIZE ? (guint32)data : 0, 4);
    memcpy(layout->out->data + data, entry->data.data, entry->data.size);
    return TRUE;
}

/* Finds room for each directory, and links it to its parent. */
static gboolean place_directories(Layout *layout, GstJfifExif *linked,
                                  guint32 offsets[EXIF_PART_COUNT])
{
    for (GstJfifExifPart part = EXIF_PART_COUNT - 1; part > EXIF_MAIN; part--)
        if (linked->parts[part]->len > 0)
            gst_jfif_exif_put_number(linked, links[part].parent, links[part].tag, TIFF_LONG, 0);
    for (GstJfifExifPart part = 0; part < EXIF_PART_COUNT; part++) {
        if (part != EXIF_MAIN && linked->parts[part]->len == 0)
            continue;
        offsets[part] =
            take_room(layout, 6 + (gsize)JFIF_TIFF_ENTRY_SIZE * linked->parts[part]->len);
        if (!offsets[part])
            return FALSE;
        store_number(layout->out->data + offsets[part], linked, linked->parts[part]->len, 2);
        if (part != EXIF_MAIN)
            gst_jfif_exif_put_number(linked, links[part].parent, links[part].tag, TIFF_LONG,
                                     offsets[part]);
    }
    return TRUE;
}

GBytes *gst_jfif_exif_write(const GstJfifExif *exif, gsize limit)
{
    JfifBytes maker = exif->maker_area;
    gsize maker_offset = maker.size ? (gsize)(maker.data - exif->source.bytes.data) : HEADER_SIZE;
    g_autoptr(GByteArray) out = g_byte_array_set_size(g_byte_array_new(), (guint)maker_offset);
    memset(out->data, 0, maker_offset);
    g_byte_array_append(out, maker.data, (guint)maker.size);
    g_autoptr(GstJfifExif) linked = gst_jfif_exif_new_like(exif);
    gst_jfif_exif_put_all(linked, exif, TRUE);
    Layout layout = {exif, out, HEADER_SIZE, maker_offset, limit};
    guint32 offsets[EXIF_PART_COUNT] = {0};
    gboolean fits = out->len <= limit && place_directories(&layout, linked, offsets);
    for (GstJfifExifPart part = 0; part < EXIF_PART_COUNT; part++)
        for (guint i = 0; fits && i < linked->parts[part]->len; i++)
            fits = write_entry(&layout, offsets[part] + 2 + (gsize)JFIF_TIFF_ENTRY_SIZE * i,
                               entry_at(linked, part, i));
    memcpy(out->data, exif->source.big_endian ? "MM\0*" : "II*\0", 4);
    store_number(out->data + 4, exif, offsets[EXIF_MAIN], 4);
    return fits ? g_byte_array_free_to_bytes(g_steal_pointer(&out)) : NULL;
}

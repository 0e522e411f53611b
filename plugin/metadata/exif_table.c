/* SPDX-License-Identifier: MIT */
#include "metadata/exif_table.h"

#include <gst/gst.h>

enum { HEADER_SIZE = 8, INLINE_SIZE = 4 };
enum {
    TAG_STRIPS = 0x111,
    TAG_STRIP_SIZES = 0x117,
    TAG_SUB_DIRECTORIES = 0x14a,
    TAG_THUMBNAIL = 0x201,
    TAG_THUMBNAIL_SIZE = 0x202
};

/* The entry that leads to each part. A parent comes before its children. The thumbnail's directory
 * has none: it follows the main one. */
static const struct {
    GstJfifExifPart parent;
    int tag;
} links[EXIF_THUMBNAIL] = {[EXIF_PHOTO] = {EXIF_MAIN, 0x8769},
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
    for (int part = 0; part < EXIF_THUMBNAIL; part++)
        if (exif->parts[part]->len > 0)
            return FALSE;
    return exif->thumbnail.size == 0;
}

static JfifTiffEntry *entry_at(const GstJfifExif *exif, GstJfifExifPart part, guint index)
{
    return &g_array_index(exif->parts[part], JfifTiffEntry, index);
}

/* Where the tag is, or would go. */
static guint index_for(const GstJfifExif *exif, GstJfifExifPart part, int tag)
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
    guint index = index_for(exif, part, tag);
    return index < exif->parts[part]->len && entry_at(exif, part, index)->tag == tag
               ? entry_at(exif, part, index)
               : NULL;
}

void gst_jfif_exif_remove(GstJfifExif *exif, GstJfifExifPart part, int tag)
{
    if (gst_jfif_exif_find(exif, part, tag))
        g_array_remove_index(exif->parts[part], index_for(exif, part, tag));
}

void gst_jfif_exif_put(GstJfifExif *exif, GstJfifExifPart part, JfifTiffEntry entry)
{
    gst_jfif_exif_remove(exif, part, entry.tag);
    g_array_insert_val(exif->parts[part], index_for(exif, part, entry.tag), entry);
}

void gst_jfif_exif_put_all(GstJfifExif *exif, const GstJfifExif *more, gboolean replaces)
{
    for (GstJfifExifPart part = 0; part < EXIF_PART_COUNT; part++)
        for (guint i = 0; i < more->parts[part]->len; i++)
            if (replaces || !gst_jfif_exif_find(exif, part, entry_at(more, part, i)->tag))
                gst_jfif_exif_put(exif, part, *entry_at(more, part, i));
}

void gst_jfif_exif_put_number(GstJfifExif *exif, GstJfifExifPart part, int tag, int type,
                              guint32 value)
{
    guint size = type == TIFF_SHORT ? 2 : 4;
    guint8 *data = g_malloc(8);
    g_ptr_array_add(exif->memory, data);
    jfif_tiff_store(&exif->source, data, size, value);
    jfif_tiff_store(&exif->source, data + 4, 4, 1);
    gst_jfif_exif_put(
        exif, part, (JfifTiffEntry){tag, type, 1, value, {data, type == TIFF_RATIONAL ? 8 : size}});
}

void gst_jfif_exif_put_shorts(GstJfifExif *exif, GstJfifExifPart part, int tag, const int *values,
                              guint count)
{
    guint8 *data = g_malloc_n(count, 2);
    g_ptr_array_add(exif->memory, data);
    for (gsize i = 0; i < count; i++)
        jfif_tiff_store(&exif->source, data + 2 * i, 2, (guint32)values[i]);
    gst_jfif_exif_put(exif, part,
                      (JfifTiffEntry){tag, TIFF_SHORT, count, 0, {data, (gsize)2 * count}});
}

void gst_jfif_exif_put_bytes(GstJfifExif *exif, GstJfifExifPart part, int tag, int type,
                             JfifBytes bytes)
{
    guint8 *data = g_memdup2(bytes.data, bytes.size);
    g_ptr_array_add(exif->memory, data);
    gst_jfif_exif_put(exif, part,
                      (JfifTiffEntry){tag, type, (guint32)bytes.size, 0, {data, bytes.size}});
}

gint64 gst_jfif_exif_integer(const GstJfifExif *exif, const JfifTiffEntry *entry, guint n)
{
    const guint integers = 1U << TIFF_BYTE | 1U << TIFF_SHORT | 1U << TIFF_LONG |
                           1U << TIFF_SIGNED_BYTE | 1U << TIFF_SIGNED_SHORT |
                           1U << TIFF_SIGNED_LONG;
    if (!entry || n >= entry->count || entry->type > TIFF_SIGNED_LONG ||
        !(integers >> entry->type & 1))
        return -1;
    gsize size = entry->data.size / entry->count;
    return jfif_tiff_read(&(JfifTiff){entry->data, exif->source.big_endian}, n * size, size);
}

/* Such an entry's value is an offset, or the size of what one points at. */
static gboolean points_elsewhere(GstJfifExifPart part, const JfifTiffEntry *entry)
{
    for (int child = EXIF_PHOTO; child < EXIF_THUMBNAIL; child++)
        if (entry->tag == links[child].tag)
            return TRUE;
    int tag = part == EXIF_GPS || part == EXIF_INTEROP ? 0 : entry->tag;
    return entry->type == TIFF_DIRECTORY || tag == TAG_STRIPS || tag == TAG_STRIP_SIZES ||
           tag == TAG_SUB_DIRECTORIES || tag == TAG_THUMBNAIL || tag == TAG_THUMBNAIL_SIZE;
}

/* The nth range of the source, from an entry of offsets and an entry of sizes. */
static JfifBytes stretch_at(const GstJfifExif *exif, const JfifTiffEntry *offsets,
                            const JfifTiffEntry *sizes, guint n)
{
    JfifBytes all = exif->source.bytes;
    gint64 offset = gst_jfif_exif_integer(exif, offsets, n),
           size = gst_jfif_exif_integer(exif, sizes, n);
    return offset >= HEADER_SIZE && offset < (gint64)all.size && size > 0
               ? (JfifBytes){all.data + offset, (gsize)MIN(size, (gint64)all.size - offset)}
               : (JfifBytes){0};
}

static JfifBytes find_thumbnail(const GstJfifExif *exif)
{
    JfifTiffEntry offset, size;
    guint32 directory = exif->directories[EXIF_THUMBNAIL];
    JfifBytes jpeg = jfif_tiff_find(&exif->source, directory, TAG_THUMBNAIL, &offset) &&
                             jfif_tiff_find(&exif->source, directory, TAG_THUMBNAIL_SIZE, &size)
                         ? stretch_at(exif, &offset, &size, 0)
                         : (JfifBytes){0};
    return jpeg.size > 2 && jpeg.data[0] == 0xff && jpeg.data[1] == 0xd8 ? jpeg : (JfifBytes){0};
}

GstJfifExif *gst_jfif_exif_read(JfifBytes bytes)
{
    JfifTiff tiff;
    if (!jfif_tiff_open(&tiff, bytes))
        return new_table((JfifTiff){0});
    GstJfifExif *exif = new_table(tiff);
    guint32 *directories = exif->directories;
    directories[EXIF_MAIN] = tiff.first_directory;
    directories[EXIF_THUMBNAIL] = jfif_tiff_next_directory(&tiff, tiff.first_directory);
    for (GstJfifExifPart part = 0; part < EXIF_PART_COUNT; part++) {
        JfifTiffEntry entry;
        if (part != EXIF_MAIN && part != EXIF_THUMBNAIL &&
            jfif_tiff_find(&tiff, directories[links[part].parent], links[part].tag, &entry))
            directories[part] = entry.value;
        for (int i = 0, count = jfif_tiff_entry_count(&tiff, directories[part]); i < count; i++) {
            entry = jfif_tiff_entry(&tiff, directories[part], i);
            if (entry.data.size > 0 && !points_elsewhere(part, &entry) &&
                !gst_jfif_exif_find(exif, part, entry.tag))
                gst_jfif_exif_put(exif, part, entry);
        }
    }
    exif->thumbnail = find_thumbnail(exif);
    return exif;
}

static gsize directory_size(gsize entries)
{
    return 6 + JFIF_TIFF_ENTRY_SIZE * entries;
}

static void mark(guint8 *marks, const GstJfifExif *exif, JfifBytes bytes, gboolean value)
{
    if (bytes.size)
        memset(marks + (bytes.data - exif->source.bytes.data), value, bytes.size);
}

/* NULL unless the source's own note is still in the table. */
static const JfifTiffEntry *maker_note(const GstJfifExif *exif)
{
    const JfifTiffEntry *note = gst_jfif_exif_find(exif, EXIF_PHOTO, EXIF_MAKER_NOTE);
    return note && note->data.size > INLINE_SIZE && note->value >= HEADER_SIZE &&
                   note->value < exif->source.bytes.size &&
                   note->data.data == exif->source.bytes.data + note->value
               ? note
               : NULL;
}

/* A flag for each byte of the source, set if it may be the maker's: it is in the maker note, or no
 * entry refers to it. */
static guint8 *find_makers_bytes(const GstJfifExif *exif)
{
    const JfifTiff *tiff = &exif->source;
    guint8 *marks = memset(g_malloc(tiff->bytes.size + 1), TRUE, tiff->bytes.size);
    memset(marks, FALSE, MIN(tiff->bytes.size, HEADER_SIZE));
    for (int part = 0; part < EXIF_PART_COUNT; part++) {
        guint32 directory = exif->directories[part];
        int count = jfif_tiff_entry_count(tiff, directory);
        if (count > 0)
            memset(marks + directory, FALSE,
                   MIN(directory_size((gsize)count), tiff->bytes.size - directory));
        for (int i = 0; i < count; i++)
            mark(marks, exif, jfif_tiff_entry(tiff, directory, i).data, FALSE);
        JfifTiffEntry offsets, sizes;
        if (jfif_tiff_find(tiff, directory, TAG_STRIPS, &offsets) &&
            jfif_tiff_find(tiff, directory, TAG_STRIP_SIZES, &sizes))
            for (guint n = 0; n < offsets.count; n++)
                mark(marks, exif, stretch_at(exif, &offsets, &sizes, n), FALSE);
    }
    mark(marks, exif, find_thumbnail(exif), FALSE);
    const JfifTiffEntry *note = maker_note(exif);
    if (note)
        mark(marks, exif, note->data, TRUE);
    return marks;
}

/* The size of the JPEG picture that starts here, as far as the bytes go, or 0 if none does. Minolta
 * and Sony spoil its first byte, so it is known by its chain of segments. */
static gsize preview_size(const guint8 *data, gsize size)
{
    enum { MOST_SEGMENTS = 64, LOWEST_MARKER = 0xc0, SOI = 0xd8, EOI = 0xd9, SOS = 0xda };
    gsize at = 2;
    if (size < 6 || data[1] != SOI)
        return 0;
    for (int n = 0;
         n < MOST_SEGMENTS && at + 4 <= size && data[at] == 0xff && data[at + 1] >= LOWEST_MARKER;
         n++) {
        if (data[at + 1] == SOS) {
            while (at + 2 < size && (data[at] != 0xff || data[at + 1] != EOI))
                at++;
            return at + 2;
        }
        at += 2 + (gsize)(data[at + 2] << 8 | data[at + 3]);
    }
    return at + 4 > size && data[0] == 0xff ? size : 0;
}

GBytes *gst_jfif_exif_blank_previews(const GstJfifExif *exif)
{
    JfifBytes source = exif->source.bytes, thumbnail = find_thumbnail(exif);
    g_autofree guint8 *is_makers = find_makers_bytes(exif), *copy = NULL;
    for (gsize at = 0, end = 0; at < source.size; at++) {
        /* A preview cannot cross a boundary between the maker's bytes and the others. */
        for (end = MAX(end, at); end < source.size && is_makers[end] == is_makers[at];)
            end++;
        gsize size =
            source.data + at == thumbnail.data ? 0 : preview_size(source.data + at, end - at);
        if (size) {
            copy = copy ? copy : g_memdup2(source.data, source.size);
            memset(copy + at, 0, size);
        }
        at += source.data + at == thumbnail.data ? thumbnail.size - 1 : MAX(size, 1) - 1;
    }
    return copy ? g_bytes_new_take(g_steal_pointer(&copy), source.size) : NULL;
}

typedef struct {
    gsize start, end;
} Gap;

typedef struct {
    const GstJfifExif *exif;
    GByteArray *out;
    GArray *gaps; /* Free space between the maker's bytes. The last gap ends at the limit. */
} Layout;

static void extend(GByteArray *out, gsize size)
{
    gsize old = out->len;
    if (size > old)
        memset(g_byte_array_set_size(out, (guint)size)->data + old, 0, size - old);
}

static void keep_makers_bytes(Layout *layout, gsize limit)
{
    /* This many zeros at the end are kept, in case they are values and not padding. */
    enum { KEPT_ZEROS = 256 };
    const JfifTiffEntry *note = maker_note(layout->exif);
    JfifBytes source = layout->exif->source.bytes;
    Gap gap = {HEADER_SIZE};
    extend(layout->out, HEADER_SIZE);
    g_autofree guint8 *is_makers = note ? find_makers_bytes(layout->exif) : NULL;
    gsize end = note ? note->value + note->data.size : 0;
    for (gsize at = end; note && at < source.size; at++)
        if (is_makers[at] && source.data[at])
            end = at + 1;
    for (gsize at = HEADER_SIZE; note && at < MIN(source.size, end + KEPT_ZEROS); at++) {
        if (!is_makers[at])
            continue;
        gap.end = at;
        if (gap.start < gap.end)
            g_array_append_val(layout->gaps, gap);
        gap.start = GST_ROUND_UP_2(at + 1);
        extend(layout->out, at + 1);
        layout->out->data[at] = source.data[at];
    }
    gap.end = limit;
    g_array_append_val(layout->gaps, gap);
}

/* An even offset, or 0 if there is no room. */
static guint32 take_room(Layout *layout, gsize size)
{
    for (guint i = 0; i < layout->gaps->len; i++) {
        Gap *gap = &g_array_index(layout->gaps, Gap, i);
        gsize at = gap->start;
        if (at + size <= gap->end) {
            gap->start += GST_ROUND_UP_2(size);
            extend(layout->out, at + size);
            return (guint32)at;
        }
    }
    return 0;
}

static gboolean write_entry(Layout *layout, gsize at, const JfifTiffEntry *entry)
{
    const GstJfifExif *exif = layout->exif;
    const JfifTiffEntry *note = maker_note(exif);
    gsize data = at + 8;
    if (entry->data.size > INLINE_SIZE)
        data = note && entry->tag == note->tag && entry->data.data == note->data.data
                   ? note->value
                   : take_room(layout, entry->data.size);
    if (!data)
        return FALSE;
    guint8 *head = layout->out->data + at;
    jfif_tiff_store(&exif->source, head, 2, (guint32)entry->tag);
    jfif_tiff_store(&exif->source, head + 2, 2, (guint32)entry->type);
    jfif_tiff_store(&exif->source, head + 4, 4, entry->count);
    jfif_tiff_store(&exif->source, head + 8, 4, entry->data.size > INLINE_SIZE ? (guint32)data : 0);
    memcpy(layout->out->data + data, entry->data.data, entry->data.size);
    return TRUE;
}

/* Finds room for each directory, and links it to its parent. */
static gboolean place_directories(Layout *layout, GstJfifExif *linked,
                                  guint32 offsets[EXIF_PART_COUNT])
{
    for (GstJfifExifPart part = EXIF_INTEROP; part > EXIF_MAIN; part--)
        if (linked->parts[part]->len > 0)
            gst_jfif_exif_put_number(linked, links[part].parent, links[part].tag, TIFF_LONG, 0);
    for (GstJfifExifPart part = 0; part < EXIF_PART_COUNT; part++) {
        if (part != EXIF_MAIN && linked->parts[part]->len == 0)
            continue;
        offsets[part] = take_room(layout, directory_size(linked->parts[part]->len));
        if (!offsets[part])
            return FALSE;
        jfif_tiff_store(&linked->source, layout->out->data + offsets[part], 2,
                        linked->parts[part]->len);
        if (part == EXIF_THUMBNAIL)
            jfif_tiff_store(&linked->source,
                            layout->out->data + offsets[EXIF_MAIN] +
                                directory_size(linked->parts[EXIF_MAIN]->len) - 4,
                            4, offsets[part]);
        else if (part != EXIF_MAIN)
            gst_jfif_exif_put_number(linked, links[part].parent, links[part].tag, TIFF_LONG,
                                     offsets[part]);
    }
    return TRUE;
}

static gboolean place_thumbnail(Layout *layout, GstJfifExif *linked)
{
    JfifBytes thumbnail = layout->exif->thumbnail;
    guint32 offset = take_room(layout, thumbnail.size);
    if (offset)
        memcpy(layout->out->data + offset, thumbnail.data, thumbnail.size);
    gst_jfif_exif_put_number(linked, EXIF_THUMBNAIL, TAG_THUMBNAIL, TIFF_LONG, offset);
    return offset != 0;
}

GBytes *gst_jfif_exif_write(const GstJfifExif *exif, gsize limit)
{
    g_autoptr(GByteArray) out = g_byte_array_new();
    g_autoptr(GArray) gaps = g_array_new(FALSE, FALSE, sizeof(Gap));
    Layout layout = {exif, out, gaps};
    keep_makers_bytes(&layout, limit);
    g_autoptr(GstJfifExif) linked = gst_jfif_exif_new_like(exif);
    gst_jfif_exif_put_all(linked, exif, TRUE);
    gst_jfif_exif_put_number(linked, EXIF_THUMBNAIL, TAG_THUMBNAIL, TIFF_LONG, 0);
    gst_jfif_exif_put_number(linked, EXIF_THUMBNAIL, TAG_THUMBNAIL_SIZE, TIFF_LONG,
                             (guint32)exif->thumbnail.size);
    if (!exif->thumbnail.size)
        g_array_set_size(linked->parts[EXIF_THUMBNAIL], 0);
    guint32 offsets[EXIF_PART_COUNT] = {0};
    gboolean fits = out->len <= limit && place_directories(&layout, linked, offsets) &&
                    (!exif->thumbnail.size || place_thumbnail(&layout, linked));
    for (GstJfifExifPart part = 0; part < EXIF_PART_COUNT; part++)
        for (guint i = 0; fits && i < linked->parts[part]->len; i++)
            fits = write_entry(&layout, offsets[part] + 2 + (gsize)JFIF_TIFF_ENTRY_SIZE * i,
                               entry_at(linked, part, i));
    memcpy(out->data, exif->source.big_endian ? "MM\0*" : "II*\0", 4);
    jfif_tiff_store(&exif->source, out->data + 4, 4, offsets[EXIF_MAIN]);
    return fits ? g_byte_array_free_to_bytes(g_steal_pointer(&out)) : NULL;
}

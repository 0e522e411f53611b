#include "metadata/exif.h"

#include "jfif/tiff.h"

#include <gst/tag/tag.h>

enum { BYTE = 1, ASCII, SHORT, LONG, RATIONAL, UNDEFINED = 7, SIGNED_RATIONAL = 10 };
enum { TAG_DATE = 0x132, TAG_EXIF = 0x8769, TAG_GPS = 0x8825, TAG_ORIGINAL_DATE = 0x9003 };

/* Tags from `first` to `last` have this type and, unless it is 0, this count. */
typedef struct {
    int first, last, type;
    guint32 count;
} Rule;

static const Rule main_rules[] = {
    {0x10e, 0x110, ASCII, 0},    /* ImageDescription, Make, Model */
    {0x112, 0x112, SHORT, 1},    /* Orientation */
    {0x11a, 0x11b, RATIONAL, 1}, /* XResolution, YResolution */
    {0x128, 0x128, SHORT, 1},    /* ResolutionUnit */
    {0x131, 0x132, ASCII, 0},    /* Software, DateTime */
    {0x13b, 0x13b, ASCII, 0},    /* Artist */
    {0x8298, 0x8298, ASCII, 0},  /* Copyright */
    {0},
};
static const Rule exif_rules[] = {
    {0x829a, 0x829a, RATIONAL, 1},        /* ExposureTime */
    {0x829d, 0x829d, RATIONAL, 1},        /* FNumber */
    {0x8822, 0x8822, SHORT, 1},           /* ExposureProgram */
    {0x8827, 0x8827, SHORT, 1},           /* PhotographicSensitivity */
    {0x9003, 0x9003, ASCII, 0},           /* DateTimeOriginal */
    {0x9204, 0x9204, SIGNED_RATIONAL, 1}, /* ExposureBiasValue */
    {0x9207, 0x9209, SHORT, 1},           /* MeteringMode, LightSource, Flash */
    {0x920a, 0x920a, RATIONAL, 1},        /* FocalLength */
    {0xa300, 0xa300, UNDEFINED, 1},       /* FileSource */
    {0xa402, 0xa403, SHORT, 1},           /* ExposureMode, WhiteBalance */
    {0xa404, 0xa404, RATIONAL, 1},        /* DigitalZoomRatio */
    {0xa405, 0xa40a, SHORT, 1},           /* FocalLengthIn35mmFilm to Sharpness */
    {0},
};
static const Rule gps_rules[] = {
    {1, 1, ASCII, 2},      /* LatitudeRef */
    {2, 2, RATIONAL, 3},   /* Latitude */
    {3, 3, ASCII, 2},      /* LongitudeRef */
    {4, 4, RATIONAL, 3},   /* Longitude */
    {5, 5, BYTE, 1},       /* AltitudeRef */
    {6, 6, RATIONAL, 1},   /* Altitude */
    {12, 12, ASCII, 2},    /* SpeedRef */
    {13, 13, RATIONAL, 1}, /* Speed */
    {14, 14, ASCII, 2},    /* TrackRef */
    {15, 15, RATIONAL, 1}, /* Track */
    {16, 16, ASCII, 2},    /* ImgDirectionRef */
    {17, 17, RATIONAL, 1}, /* ImgDirection */
    {31, 31, RATIONAL, 1}, /* HPositioningError */
    {0},
};

enum { HEADER_SIZE = 8, MAX_ENTRIES = 24, DIRECTORY_ROOM = 6 + MAX_ENTRIES * JFIF_TIFF_ENTRY_SIZE };

typedef struct {
    JfifTiffEntry entries[MAX_ENTRIES];
    int count;
} Directory;

/* Cameras whose clock was never set write blanks or zeros. */
static gboolean is_real_date(JfifBytes text)
{
    g_autofree char *copy = g_strndup((const char *)text.data, text.size);
    if (!g_regex_match_simple("^\\d{4}:\\d\\d:\\d\\d \\d\\d:\\d\\d:\\d\\d$", copy, G_REGEX_RAW, 0))
        return FALSE;
    copy[4] = copy[7] = '-';
    g_autoptr(GTimeZone) zone = g_time_zone_new_utc();
    g_autoptr(GDateTime) date = g_date_time_new_from_iso8601(copy, zone);
    return date && copy[17] < '6';
}

static gboolean is_sound(const JfifTiff *tiff, const JfifTiffEntry *entry, const Rule *rule)
{
    if (entry->type != rule->type || (rule->count && entry->count != rule->count))
        return FALSE;
    for (size_t at = 0;
         (rule->type == RATIONAL || rule->type == SIGNED_RATIONAL) && at < entry->data.size;
         at += 8) {
        guint32 numerator = jfif_tiff_read(tiff, entry->value + at, 4),
                denominator = jfif_tiff_read(tiff, entry->value + at + 4, 4);
        if (denominator == 0 || denominator > G_MAXINT ||
            (rule->type == RATIONAL ? numerator > G_MAXINT : numerator == 1U << 31))
            return FALSE;
    }
    if (entry->tag == TAG_DATE || entry->tag == TAG_ORIGINAL_DATE)
        return is_real_date(entry->data);
    return rule->type != ASCII || entry->data.data[0] != 0;
}

static Directory read_directory(const JfifTiff *tiff, guint32 offset, const Rule *rules)
{
    Directory directory = {0};
    for (const Rule *rule = rules; rule->type; rule++) {
        for (int tag = rule->first; tag <= rule->last; tag++) {
            JfifTiffEntry *entry = &directory.entries[directory.count];
            directory.count +=
                jfif_tiff_find(tiff, offset, tag, entry) && is_sound(tiff, entry, rule);
        }
    }
    return directory;
}

static void put_number(GByteArray *out, const JfifTiff *tiff, guint32 value, guint size)
{
    for (guint i = 0; i < size; i++)
        g_byte_array_append(
            out, &(guint8){(guint8)(value >> 8 * (tiff->big_endian ? size - 1 - i : i))}, 1);
}

static void put_entry_head(GByteArray *out, const JfifTiff *tiff, const JfifTiffEntry *entry)
{
    put_number(out, tiff, (guint32)entry->tag, 2);
    put_number(out, tiff, (guint32)entry->type, 2);
    put_number(out, tiff, entry->count, 4);
}

/* Writes the entries' data and then the directory, and returns where that is. */
static guint32 write_directory(GByteArray *out, const JfifTiff *tiff, Directory *directory)
{
    for (JfifTiffEntry *entry = directory->entries; entry < directory->entries + directory->count;
         entry++) {
        if (entry->data.size > 4) {
            entry->value = out->len;
            g_byte_array_append(out, entry->data.data, (guint)entry->data.size);
        }
    }
    guint32 offset = out->len;
    put_number(out, tiff, (guint32)directory->count, 2);
    for (const JfifTiffEntry *entry = directory->entries;
         entry < directory->entries + directory->count; entry++) {
        put_entry_head(out, tiff, entry);
        gboolean is_inline = entry->data.size > 0 && entry->data.size <= 4;
        if (is_inline)
            g_byte_array_append(out, entry->data.data, (guint)entry->data.size);
        put_number(out, tiff, is_inline ? 0 : entry->value,
                   is_inline ? 4 - (guint)entry->data.size : 4);
    }
    put_number(out, tiff, 0, 4);
    return offset;
}

static void link_directory(GByteArray *out, const JfifTiff *tiff, Directory *parent, int tag,
                           const Rule *rules)
{
    JfifTiffEntry link;
    if (!jfif_tiff_find(tiff, tiff->first_directory, tag, &link))
        return;
    Directory directory = read_directory(tiff, link.value, rules);
    if (directory.count > 0)
        parent->entries[parent->count++] =
            (JfifTiffEntry){tag, LONG, 1, write_directory(out, tiff, &directory), {0}};
}

GstTagList *gst_jfif_exif_tags(JfifBytes exif)
{
    JfifTiff tiff;
    if (!jfif_tiff_open(&tiff, exif))
        return NULL;
    GByteArray *out = g_byte_array_append(g_byte_array_new(), exif.data, 4);
    put_number(out, &tiff, HEADER_SIZE, 4);
    /* libgsttag takes the first directory to follow the header, so room is kept for it there. */
    g_byte_array_append(out, (guint8[DIRECTORY_ROOM]){0}, DIRECTORY_ROOM);
    Directory top = read_directory(&tiff, tiff.first_directory, main_rules);
    link_directory(out, &tiff, &top, TAG_EXIF, exif_rules);
    link_directory(out, &tiff, &top, TAG_GPS, gps_rules);
    guint32 offset = write_directory(out, &tiff, &top);
    memcpy(out->data + HEADER_SIZE, out->data + offset, out->len - offset);
    g_autoptr(GBytes) bytes = g_byte_array_free_to_bytes(out);
    g_autoptr(GstBuffer) buffer = gst_buffer_new_wrapped_bytes(bytes);
    return gst_tag_list_from_exif_buffer_with_tiff_header(buffer);
}

/* SPDX-License-Identifier: MIT */
#include "metadata/exif_tags.h"

#include "metadata/date.h"

#include <gst/tag/tag.h>

enum {
    TAG_DATE = 0x132,
    TAG_SENSITIVITY = 0x8827,
    TAG_SENSITIVITY_TYPE = 0x8830,
    TAG_OUTPUT_SENSITIVITY,
    TAG_EXPOSURE_INDEX,
    TAG_ISO_SPEED,
    TAG_ORIGINAL_DATE = 0x9003,
    TAG_ZONE = 0x9010,
    TAG_ORIGINAL_ZONE,
};

/* An entry has this type and, unless it is 0, this count. */
typedef struct {
    GstJfifExifPart part;
    int id, type;
    guint32 count;
    const char *tag; /* NULL for the resolution, which JFIF's density may overrule in part. */
} Rule;

static const Rule rules[] = {
    {EXIF_MAIN, 0x10e, TIFF_ASCII, 0, GST_TAG_DESCRIPTION},
    {EXIF_MAIN, 0x10f, TIFF_ASCII, 0, GST_TAG_DEVICE_MANUFACTURER},
    {EXIF_MAIN, 0x110, TIFF_ASCII, 0, GST_TAG_DEVICE_MODEL},
    {EXIF_MAIN, 0x112, TIFF_SHORT, 1, GST_TAG_IMAGE_ORIENTATION},
    {EXIF_MAIN, 0x11a, TIFF_RATIONAL, 1, NULL},
    {EXIF_MAIN, 0x11b, TIFF_RATIONAL, 1, NULL},
    {EXIF_MAIN, 0x128, TIFF_SHORT, 1, NULL},
    {EXIF_MAIN, 0x131, TIFF_ASCII, 0, GST_TAG_APPLICATION_NAME},
    {EXIF_MAIN, TAG_DATE, TIFF_ASCII, 0, GST_TAG_DATE_TIME},
    {EXIF_MAIN, 0x13b, TIFF_ASCII, 0, GST_TAG_ARTIST},
    {EXIF_MAIN, 0x8298, TIFF_ASCII, 0, GST_TAG_COPYRIGHT},
    {EXIF_PHOTO, 0x829a, TIFF_RATIONAL, 1, GST_TAG_CAPTURING_SHUTTER_SPEED},
    {EXIF_PHOTO, 0x829d, TIFF_RATIONAL, 1, GST_TAG_CAPTURING_FOCAL_RATIO},
    {EXIF_PHOTO, 0x8822, TIFF_SHORT, 1, GST_TAG_CAPTURING_EXPOSURE_PROGRAM},
    {EXIF_PHOTO, TAG_SENSITIVITY, TIFF_SHORT, 1, GST_TAG_CAPTURING_ISO_SPEED},
    {EXIF_PHOTO, TAG_SENSITIVITY_TYPE, TIFF_SHORT, 1, GST_TAG_CAPTURING_ISO_SPEED},
    {EXIF_PHOTO, TAG_OUTPUT_SENSITIVITY, TIFF_LONG, 1, GST_TAG_CAPTURING_ISO_SPEED},
    {EXIF_PHOTO, TAG_EXPOSURE_INDEX, TIFF_LONG, 1, GST_TAG_CAPTURING_ISO_SPEED},
    {EXIF_PHOTO, TAG_ISO_SPEED, TIFF_LONG, 1, GST_TAG_CAPTURING_ISO_SPEED},
    {EXIF_PHOTO, TAG_ORIGINAL_DATE, TIFF_ASCII, 0, GST_TAG_DATE_TIME},
    {EXIF_PHOTO, TAG_ZONE, TIFF_ASCII, 7, GST_TAG_DATE_TIME},
    {EXIF_PHOTO, TAG_ORIGINAL_ZONE, TIFF_ASCII, 7, GST_TAG_DATE_TIME},
    {EXIF_PHOTO, 0x9204, TIFF_SIGNED_RATIONAL, 1, GST_TAG_CAPTURING_EXPOSURE_COMPENSATION},
    {EXIF_PHOTO, 0x9207, TIFF_SHORT, 1, GST_TAG_CAPTURING_METERING_MODE},
    {EXIF_PHOTO, 0x9208, TIFF_SHORT, 1, "capturing-light-source"},
    {EXIF_PHOTO, 0x9209, TIFF_SHORT, 1, GST_TAG_CAPTURING_FLASH_FIRED},
    {EXIF_PHOTO, 0x920a, TIFF_RATIONAL, 1, GST_TAG_CAPTURING_FOCAL_LENGTH},
    {EXIF_PHOTO, 0xa300, TIFF_UNDEFINED, 1, GST_TAG_CAPTURING_SOURCE},
    {EXIF_PHOTO, 0xa402, TIFF_SHORT, 1, GST_TAG_CAPTURING_EXPOSURE_MODE},
    {EXIF_PHOTO, 0xa403, TIFF_SHORT, 1, GST_TAG_CAPTURING_WHITE_BALANCE},
    {EXIF_PHOTO, 0xa404, TIFF_RATIONAL, 1, GST_TAG_CAPTURING_DIGITAL_ZOOM_RATIO},
    {EXIF_PHOTO, 0xa405, TIFF_SHORT, 1, GST_TAG_CAPTURING_FOCAL_LENGTH_35_MM},
    {EXIF_PHOTO, 0xa406, TIFF_SHORT, 1, GST_TAG_CAPTURING_SCENE_CAPTURE_TYPE},
    {EXIF_PHOTO, 0xa407, TIFF_SHORT, 1, GST_TAG_CAPTURING_GAIN_ADJUSTMENT},
    {EXIF_PHOTO, 0xa408, TIFF_SHORT, 1, GST_TAG_CAPTURING_CONTRAST},
    {EXIF_PHOTO, 0xa409, TIFF_SHORT, 1, GST_TAG_CAPTURING_SATURATION},
    {EXIF_PHOTO, 0xa40a, TIFF_SHORT, 1, GST_TAG_CAPTURING_SHARPNESS},
    {EXIF_GPS, 1, TIFF_ASCII, 2, GST_TAG_GEO_LOCATION_LATITUDE},
    {EXIF_GPS, 2, TIFF_RATIONAL, 3, GST_TAG_GEO_LOCATION_LATITUDE},
    {EXIF_GPS, 3, TIFF_ASCII, 2, GST_TAG_GEO_LOCATION_LONGITUDE},
    {EXIF_GPS, 4, TIFF_RATIONAL, 3, GST_TAG_GEO_LOCATION_LONGITUDE},
    {EXIF_GPS, 5, TIFF_BYTE, 1, GST_TAG_GEO_LOCATION_ELEVATION},
    {EXIF_GPS, 6, TIFF_RATIONAL, 1, GST_TAG_GEO_LOCATION_ELEVATION},
    {EXIF_GPS, 12, TIFF_ASCII, 2, GST_TAG_GEO_LOCATION_MOVEMENT_SPEED},
    {EXIF_GPS, 13, TIFF_RATIONAL, 1, GST_TAG_GEO_LOCATION_MOVEMENT_SPEED},
    {EXIF_GPS, 14, TIFF_ASCII, 2, GST_TAG_GEO_LOCATION_MOVEMENT_DIRECTION},
    {EXIF_GPS, 15, TIFF_RATIONAL, 1, GST_TAG_GEO_LOCATION_MOVEMENT_DIRECTION},
    {EXIF_GPS, 16, TIFF_ASCII, 2, GST_TAG_GEO_LOCATION_CAPTURE_DIRECTION},
    {EXIF_GPS, 17, TIFF_RATIONAL, 1, GST_TAG_GEO_LOCATION_CAPTURE_DIRECTION},
    {EXIF_GPS, 31, TIFF_RATIONAL, 1, GST_TAG_GEO_LOCATION_HORIZONTAL_ERROR},
};

static char *text_of(const JfifTiffEntry *entry)
{
    return entry ? g_strndup((const char *)entry->data.data, entry->data.size) : g_strdup("");
}

/* "2020:02:29 12:30:15" and "+13:00". Blanks stand for what is not known, and cameras whose clock
 * was never set write zeros. NULL if there is no real date. */
static GstDateTime *parse_date(const JfifTiffEntry *entry, const JfifTiffEntry *zone)
{
    g_autofree char *text = text_of(entry), *offset = text_of(zone);
    if (!g_regex_match_simple("^\\d{4}:[\\d ]{2}:[\\d ]{2} [\\d ]{2}:[\\d ]{2}:[\\d ]{2}$", text,
                              G_REGEX_RAW, 0))
        return NULL;
    text[4] = text[7] = '-';
    text[10] = 'T';
    char *blank = strchr(text, ' ');
    if (blank)
        blank[-1] = 0;
    g_autofree char *zoned = g_strconcat(text, offset, NULL);
    GstDateTime *date = gst_jfif_parse_date(zoned);
    return date ? date : gst_jfif_parse_date(text);
}

static void add_date(GstTagList *tags, const GstJfifExif *exif, GstJfifExifPart part, int tag,
                     int zone)
{
    g_autoptr(GstDateTime) date =
        parse_date(gst_jfif_exif_find(exif, part, tag), gst_jfif_exif_find(exif, EXIF_PHOTO, zone));
    if (date)
        gst_tag_list_add(tags, GST_TAG_MERGE_KEEP, GST_TAG_DATE_TIME, date, NULL);
}

static void put_text(GstJfifExif *exif, GstJfifExifPart part, int tag, const char *text)
{
    gst_jfif_exif_put_bytes(exif, part, tag, TIFF_ASCII,
                            (JfifBytes){(const guint8 *)text, strlen(text) + 1});
}

static void put_date(GstJfifExif *exif, GstDateTime *date, gboolean knows_zone)
{
    enum { LENGTH = 19 };
    g_autofree char *iso = gst_jfif_format_date(date, knows_zone);
    char text[LENGTH + 1] = "    :  :     :  :  ";
    for (int i = 0; i < LENGTH && iso[i]; i++)
        text[i] = g_ascii_isdigit(iso[i]) ? iso[i] : text[i];
    put_text(exif, EXIF_MAIN, TAG_DATE, text);
    put_text(exif, EXIF_PHOTO, TAG_ORIGINAL_DATE, text);
    for (int tag = TAG_ZONE; strlen(iso) > LENGTH && tag <= TAG_ORIGINAL_ZONE; tag++)
        put_text(exif, EXIF_PHOTO, tag, iso + LENGTH);
}

/* The usual entry is a short, which stops at 65535. Then one of three longs has the speed. */
static void add_iso_speed(GstTagList *tags, const GstJfifExif *exif)
{
    static const int ids[] = {TAG_SENSITIVITY, TAG_ISO_SPEED, TAG_EXPOSURE_INDEX,
                              TAG_OUTPUT_SENSITIVITY};
    gint64 speed = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(ids) && (speed <= 0 || speed == G_MAXUINT16); i++)
        speed = MAX(speed,
                    gst_jfif_exif_integer(exif, gst_jfif_exif_find(exif, EXIF_PHOTO, ids[i]), 0));
    if (speed > 0 && speed <= G_MAXINT)
        gst_tag_list_add(tags, GST_TAG_MERGE_REPLACE, GST_TAG_CAPTURING_ISO_SPEED, (int)speed,
                         NULL);
}

static void put_iso_speed(GstJfifExif *exif, guint32 speed)
{
    enum { IS_ISO_SPEED = 3 };
    gst_jfif_exif_put_number(exif, EXIF_PHOTO, TAG_SENSITIVITY, TIFF_SHORT,
                             MIN(speed, G_MAXUINT16));
    if (speed < G_MAXUINT16)
        return;
    gst_jfif_exif_put_number(exif, EXIF_PHOTO, TAG_SENSITIVITY_TYPE, TIFF_SHORT, IS_ISO_SPEED);
    gst_jfif_exif_put_number(exif, EXIF_PHOTO, TAG_ISO_SPEED, TIFF_LONG, speed);
}

static gboolean is_sound(const JfifTiff *tiff, const JfifTiffEntry *entry, const Rule *rule)
{
    if (entry->type != rule->type || (rule->count && entry->count != rule->count))
        return FALSE;
    for (size_t at = 0; (rule->type == TIFF_RATIONAL || rule->type == TIFF_SIGNED_RATIONAL) &&
                        at < entry->data.size;
         at += 8) {
        guint32 numerator = jfif_tiff_read(tiff, entry->value + at, 4),
                denominator = jfif_tiff_read(tiff, entry->value + at + 4, 4);
        if (denominator == 0 || denominator > G_MAXINT ||
            (rule->type == TIFF_RATIONAL ? numerator > G_MAXINT : numerator == 1U << 31))
            return FALSE;
    }
    if (entry->tag == TAG_DATE || entry->tag == TAG_ORIGINAL_DATE) {
        g_autoptr(GstDateTime) date = parse_date(entry, NULL);
        return date != NULL;
    }
    return rule->type != TIFF_ASCII || entry->data.data[0] != 0;
}

/* Writers use other types than the standard names, such as a long for the orientation. */
static void copy_if_sound(GstJfifExif *to, const GstJfifExif *from, const Rule *rule)
{
    const JfifTiffEntry *found = gst_jfif_exif_find(from, rule->part, rule->id);
    gint64 integer = gst_jfif_exif_integer(from, found, 0);
    JfifTiffEntry entry = found ? *found : (JfifTiffEntry){0};
    entry.type = entry.type == JFIF_TIFF_UTF8 ? TIFF_ASCII : entry.type;
    if (rule->type == TIFF_SHORT && integer >= 0 && integer <= G_MAXUINT16)
        gst_jfif_exif_put_number(to, rule->part, rule->id, TIFF_SHORT, (guint32)integer);
    else if (found && is_sound(&from->source, &entry, rule))
        gst_jfif_exif_put(to, rule->part, entry);
}

gboolean gst_jfif_exif_can_copy(const char *tag)
{
    for (const Rule *rule = rules; rule < rules + G_N_ELEMENTS(rules); rule++)
        if (g_strcmp0(rule->tag, tag) == 0)
            return TRUE;
    return FALSE;
}

void gst_jfif_exif_copy_tag(GstJfifExif *to, const GstJfifExif *from, const char *tag)
{
    for (const Rule *rule = rules; rule < rules + G_N_ELEMENTS(rules); rule++)
        if (g_strcmp0(rule->tag, tag) == 0)
            copy_if_sound(to, from, rule);
}

void gst_jfif_exif_remove_tag(GstJfifExif *exif, const char *tag)
{
    for (const Rule *rule = rules; rule < rules + G_N_ELEMENTS(rules); rule++)
        if (g_strcmp0(rule->tag, tag) == 0)
            gst_jfif_exif_remove(exif, rule->part, rule->id);
}

static GstTagList *read_with_libgsttag(const GstJfifExif *exif)
{
    if (gst_jfif_exif_is_empty(exif))
        return gst_tag_list_new_empty();
    g_autoptr(GBytes) bytes = gst_jfif_exif_write(exif, G_MAXINT);
    g_autoptr(GstBuffer) buffer = gst_buffer_new_wrapped_bytes(bytes);
    GstTagList *tags = gst_tag_list_from_exif_buffer_with_tiff_header(buffer);
    return tags ? tags : gst_tag_list_new_empty();
}

GstTagList *gst_jfif_exif_tags(const GstJfifExif *exif)
{
    g_autoptr(GstJfifExif) sound = gst_jfif_exif_new_like(exif);
    for (const Rule *rule = rules; rule < rules + G_N_ELEMENTS(rules); rule++)
        if (g_strcmp0(rule->tag, GST_TAG_DATE_TIME) != 0 &&
            g_strcmp0(rule->tag, GST_TAG_CAPTURING_ISO_SPEED) != 0)
            copy_if_sound(sound, exif, rule);
    GstTagList *tags = read_with_libgsttag(sound);
    add_date(tags, exif, EXIF_PHOTO, TAG_ORIGINAL_DATE, TAG_ORIGINAL_ZONE);
    add_date(tags, exif, EXIF_MAIN, TAG_DATE, TAG_ZONE);
    add_iso_speed(tags, exif);
    return tags;
}

/* It writes in the host's byte order, unless the caller supplies the header. It adds version
 * numbers by itself. */
static void put_with_libgsttag(GstJfifExif *exif, const GstTagList *tags)
{
    static const guint8 headers[2][8] = {{'I', 'I', 42, 0, 8}, {'M', 'M', 0, 42, [7] = 8}};
    gboolean big_endian = exif->source.big_endian;
    g_autoptr(GstBuffer) body =
        gst_tag_list_to_exif_buffer(tags, big_endian ? G_BIG_ENDIAN : G_LITTLE_ENDIAN, 8);
    if (!body)
        return;
    gsize size = gst_buffer_get_size(body);
    guint8 *bytes = memcpy(g_malloc(8 + size), headers[big_endian], 8);
    g_ptr_array_add(exif->memory, bytes);
    gst_buffer_extract(body, 0, bytes + 8, size);
    g_autoptr(GstJfifExif) made = gst_jfif_exif_read((JfifBytes){bytes, 8 + size});
    gst_jfif_exif_remove(made, EXIF_PHOTO, EXIF_VERSION);
    gst_jfif_exif_remove(made, EXIF_PHOTO, EXIF_FLASHPIX_VERSION);
    gst_jfif_exif_remove(made, EXIF_GPS, EXIF_GPS_VERSION);
    gst_jfif_exif_put_all(exif, made, TRUE);
}

void gst_jfif_exif_put_tags(GstJfifExif *exif, const GstTagList *tags, gboolean knows_zone)
{
    g_autoptr(GstTagList) others = gst_tag_list_copy(tags);
    g_autoptr(GstDateTime) date = NULL;
    int speed;
    gst_tag_list_remove_tag(others, GST_TAG_DATE_TIME);
    gst_tag_list_remove_tag(others, GST_TAG_CAPTURING_ISO_SPEED);
    put_with_libgsttag(exif, others);
    if (gst_tag_list_get_date_time(tags, GST_TAG_DATE_TIME, &date))
        put_date(exif, date, knows_zone);
    if (gst_tag_list_get_int(tags, GST_TAG_CAPTURING_ISO_SPEED, &speed) && speed > 0)
        put_iso_speed(exif, (guint32)speed);
}

/* An editor that converts to sRGB may leave the index as it was, but not the colour space. Some
 * cameras write a 2 there instead. */
gboolean gst_jfif_exif_marks_adobe_rgb(const GstJfifExif *exif)
{
    gint64 space =
        gst_jfif_exif_integer(exif, gst_jfif_exif_find(exif, EXIF_PHOTO, EXIF_COLOUR_SPACE), 0);
    const JfifTiffEntry *index = gst_jfif_exif_find(exif, EXIF_INTEROP, EXIF_INTEROP_INDEX);
    return space == 2 || (space != 1 && index && index->data.size >= 3 &&
                          memcmp(index->data.data, "R03", 3) == 0);
}

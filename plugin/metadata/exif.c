#include "metadata/exif.h"

#include <gst/tag/tag.h>

enum { TAG_DATE = 0x132, TAG_ORIGINAL_DATE = 0x9003 };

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
    {EXIF_PHOTO, 0x8827, TIFF_SHORT, 1, GST_TAG_CAPTURING_ISO_SPEED},
    {EXIF_PHOTO, TAG_ORIGINAL_DATE, TIFF_ASCII, 0, GST_TAG_DATE_TIME},
    {EXIF_PHOTO, 0x9010, TIFF_ASCII, 7, GST_TAG_DATE_TIME}, /* The two dates' time zones. */
    {EXIF_PHOTO, 0x9011, TIFF_ASCII, 7, GST_TAG_DATE_TIME},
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
    for (size_t at = 0; (rule->type == TIFF_RATIONAL || rule->type == TIFF_SIGNED_RATIONAL) &&
                        at < entry->data.size;
         at += 8) {
        guint32 numerator = jfif_tiff_read(tiff, entry->value + at, 4),
                denominator = jfif_tiff_read(tiff, entry->value + at + 4, 4);
        if (denominator == 0 || denominator > G_MAXINT ||
            (rule->type == TIFF_RATIONAL ? numerator > G_MAXINT : numerator == 1U << 31))
            return FALSE;
    }
    if (entry->tag == TAG_DATE || entry->tag == TAG_ORIGINAL_DATE)
        return is_real_date(entry->data);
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

GstTagList *gst_jfif_exif_tags(JfifBytes exif)
{
    g_autoptr(GstJfifExif) all = gst_jfif_exif_read(exif), sound = gst_jfif_exif_new_like(all);
    for (const Rule *rule = rules; rule < rules + G_N_ELEMENTS(rules); rule++)
        copy_if_sound(sound, all, rule);
    if (gst_jfif_exif_is_empty(sound))
        return gst_tag_list_new_empty();
    g_autoptr(GBytes) bytes = gst_jfif_exif_write(sound, G_MAXINT);
    g_autoptr(GstBuffer) buffer = gst_buffer_new_wrapped_bytes(bytes);
    GstTagList *tags = gst_tag_list_from_exif_buffer_with_tiff_header(buffer);
    return tags ? tags : gst_tag_list_new_empty();
}

/* An editor that converts to sRGB may leave the index as it was, but not the colour space. Some
 * cameras write a 2 there instead. */
gboolean gst_jfif_exif_marks_adobe_rgb(JfifBytes bytes)
{
    g_autoptr(GstJfifExif) exif = gst_jfif_exif_read(bytes);
    gint64 space =
        gst_jfif_exif_integer(exif, gst_jfif_exif_find(exif, EXIF_PHOTO, EXIF_COLOUR_SPACE), 0);
    const JfifTiffEntry *index = gst_jfif_exif_find(exif, EXIF_INTEROP, EXIF_INTEROP_INDEX);
    return space == 2 || (space != 1 && index && index->data.size >= 3 &&
                          memcmp(index->data.data, "R03", 3) == 0);
}

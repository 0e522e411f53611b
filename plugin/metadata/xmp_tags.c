/* SPDX-License-Identifier: MIT */
#include "metadata/xmp_tags.h"

#include "metadata/date.h"
#include "metadata/xmp_tree.h"

#include <gst/tag/tag.h>

enum { MAX_PROPERTIES = 1000 };

#define FRACTION "^\\d{1,9}/0{0,8}[1-9]\\d{0,8}$"
#define COORDINATE "^\\d{1,3},\\d{1,2}([.,]\\d{1,9})?[NSEW]$"

/* The names below have the prefixes that libgsttag knows. A file may use any. */
static const struct {
    const char *space, *prefix;
} prefixes[] = {{XMP_DC, "dc"},     {XMP_BASIC, "xmp"},           {XMP_TIFF, "tiff"},
                {XMP_EXIF, "exif"}, {XMP_PHOTOSHOP, "photoshop"}, {XMP_IPTC, "Iptc4xmpCore"}};

/* The properties that are not free text, and the pattern that each must match. */
static const struct {
    const char *name, *pattern;
} formal_properties[] = {
    {"exif:ExposureBiasValue", "^-?\\d{1,9}/[1-9]\\d{0,8}$"},
    {"exif:GPSAltitude", FRACTION},
    {"exif:GPSAltitudeRef", "^[01]$"},
    {"exif:GPSImgDirection", FRACTION},
    {"exif:GPSImgDirectionRef", "^[TM]$"},
    {"exif:GPSLatitude", COORDINATE},
    {"exif:GPSLongitude", COORDINATE},
    {"exif:GPSSpeed", FRACTION},
    {"exif:GPSSpeedRef", "^[KMN]$"},
    {"exif:GPSTrack", FRACTION},
    {"exif:GPSTrackRef", "^[TM]$"},
    {"xmp:Rating", "^\\d{1,2}$|^100$"},
};

/* Free text, which libgsttag would neither unescape nor keep whole. */
static const struct {
    const char *name, *tag;
} text_properties[] = {
    {"dc:creator", GST_TAG_ARTIST},
    {"dc:description", GST_TAG_DESCRIPTION},
    {"dc:rights", GST_TAG_COPYRIGHT},
    {"dc:subject", GST_TAG_KEYWORDS},
    {"dc:title", GST_TAG_TITLE},
    {"tiff:Make", GST_TAG_DEVICE_MANUFACTURER},
    {"tiff:Model", GST_TAG_DEVICE_MODEL},
    {"tiff:Software", GST_TAG_APPLICATION_NAME},
    {"photoshop:City", GST_TAG_GEO_LOCATION_CITY},
    {"photoshop:Country", GST_TAG_GEO_LOCATION_COUNTRY},
    {"Iptc4xmpCore:Location", GST_TAG_GEO_LOCATION_SUBLOCATION},
};

typedef struct {
    GstTagList *tags;
    GString *formal; /* These properties are parsed together, since some qualify others. */
    gboolean seen[G_N_ELEMENTS(formal_properties)];
    int count;
} Reading;

static GstTagList *read_with_libgsttag(const char *properties)
{
    char *packet = g_strconcat(
        "<?xpacket begin=\"\xef\xbb\xbf\" id=\"W5M0MpCehiHzreSzNTczkc9d\"?>\n"
        "<x:xmpmeta><rdf:RDF><rdf:Description>\n",
        properties, "</rdf:Description></rdf:RDF></x:xmpmeta>\n<?xpacket end=\"r\"?>", NULL);
    g_autoptr(GstBuffer) buffer = gst_buffer_new_wrapped(packet, strlen(packet));
    return gst_tag_list_from_xmp_buffer(buffer);
}

static void add_date(GstTagList *tags, const char *name, const char *text)
{
    gboolean is_day = g_str_equal(name, "dc:date");
    g_autoptr(GstDateTime) date =
        is_day || g_str_equal(name, "exif:DateTimeOriginal") ? gst_jfif_parse_date(text) : NULL;
    if (date && !is_day) {
        gst_tag_list_add(tags, GST_TAG_MERGE_KEEP, GST_TAG_DATE_TIME, date, NULL);
    } else if (date && gst_date_time_has_day(date)) {
        g_autoptr(GDate) day = g_date_new_dmy((GDateDay)gst_date_time_get_day(date),
                                              (GDateMonth)gst_date_time_get_month(date),
                                              (GDateYear)gst_date_time_get_year(date));
        gst_tag_list_add(tags, GST_TAG_MERGE_KEEP, GST_TAG_DATE, day, NULL);
    }
}

static void add_property(Reading *reading, const char *name, const char *text)
{
    if (!*text || !g_utf8_validate(text, -1, NULL) || reading->count++ >= MAX_PROPERTIES)
        return;
    add_date(reading->tags, name, text);
    for (size_t i = 0; i < G_N_ELEMENTS(text_properties); i++)
        if (g_str_equal(name, text_properties[i].name))
            gst_tag_list_add(reading->tags, GST_TAG_MERGE_APPEND, text_properties[i].tag, text,
                             NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(formal_properties); i++) {
        if (!reading->seen[i] && g_str_equal(name, formal_properties[i].name) &&
            g_regex_match_simple(formal_properties[i].pattern, text,
                                 G_REGEX_RAW | G_REGEX_DOLLAR_ENDONLY, 0)) {
            reading->seen[i] = TRUE;
            g_string_append_printf(reading->formal, "<%s>%s</%s>\n", name, text, name);
        }
    }
}

/* Of a text's translations, the default, or else the first. */
static const GstJfifXmpNode *default_among(const GstJfifXmpNode *alternatives)
{
    for (const GstJfifXmpNode *node = alternatives; node;
         node = gst_jfif_xmp_next(node, alternatives))
        if (g_str_equal(node->name, "xml:lang") && g_str_equal(node->text, "x-default"))
            return node->parent;
    return gst_jfif_xmp_find(alternatives, XMP_RDF, "li");
}

/* The items of a list belong to the property around it. */
static void add_values(Reading *reading, const GstJfifXmpNode *property, const char *prefix)
{
    g_autofree char *name = g_strconcat(prefix, ":", property->local, NULL);
    const GstJfifXmpNode *alternatives = gst_jfif_xmp_find(property, XMP_RDF, "Alt"),
                         *top = alternatives ? default_among(alternatives) : property;
    for (const GstJfifXmpNode *node = top; node; node = gst_jfif_xmp_next(node, top))
        if (node == top || gst_jfif_xmp_is(node, XMP_RDF, "li") ||
            gst_jfif_xmp_is(node, XMP_RDF, "value"))
            add_property(reading, name, node->text);
}

GstTagList *gst_jfif_xmp_tags(JfifBytes xmp)
{
    Reading reading = {gst_tag_list_new_empty(), g_string_new(NULL), {0}, 0};
    g_autoptr(GstJfifXmp) tree = gst_jfif_xmp_parse(xmp);
    for (const GstJfifXmpNode *node = &tree->root; node;
         node = gst_jfif_xmp_next(node, &tree->root))
        for (size_t i = 0; i < G_N_ELEMENTS(prefixes) && gst_jfif_xmp_is_property(node); i++)
            if (g_str_equal(node->space, prefixes[i].space))
                add_values(&reading, node, prefixes[i].prefix);
    g_autoptr(GstTagList) formal =
        reading.formal->len ? read_with_libgsttag(reading.formal->str) : NULL;
    if (formal)
        gst_tag_list_insert(reading.tags, formal, GST_TAG_MERGE_KEEP);
    g_string_free(reading.formal, TRUE);
    return reading.tags;
}

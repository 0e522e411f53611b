#include "metadata/xmp.h"

#include <gst/tag/tag.h>

enum { MAX_PROPERTIES = 1000 };

#define FRACTION "^\\d{1,9}/0{0,8}[1-9]\\d{0,8}$"
#define COORDINATE "^\\d{1,3},\\d{1,2}([.,]\\d{1,9})?[NSEW]$"
#define DATE                                                                                       \
    "^[1-9]\\d{3}(-(0[1-9]|1[0-2])(-(0[1-9]|[12]\\d|3[01])(T([01]\\d|2[0-3]):[0-5]\\d(:[0-5]\\d("  \
    "\\.\\d{1,9})?)?(Z|[+-](0\\d|1[0-2]):[0-5]\\d)?)?)?)?$"

/* The properties that are not free text, and the form that each must have. */
static const struct {
    const char *name, *pattern;
} formal_properties[] = {
    {"dc:date", DATE},
    {"exif:DateTimeOriginal", DATE},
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
    {"tiff:Orientation", "^[1-8]$"},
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
    GString *formal; /* Read together, since some of them qualify others. */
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

static void add_property(Reading *reading, const char *name, const char *text)
{
    if (!*text || !g_utf8_validate(text, -1, NULL) || reading->count++ >= MAX_PROPERTIES)
        return;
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

static void on_element(GMarkupParseContext *context, const char *name, const char **attributes,
                       const char **values, gpointer reading, GError **error)
{
    (void)context, (void)name, (void)error;
    for (; *attributes; attributes++, values++)
        add_property(reading, *attributes, *values);
}

/* The items of a list belong to the property around it. */
static void on_text(GMarkupParseContext *context, const char *text, gsize size, gpointer reading,
                    GError **error)
{
    (void)error;
    const GSList *element = g_markup_parse_context_get_element_stack(context);
    for (int depth = 0; depth < 2 && element && g_str_has_prefix(element->data, "rdf:"); depth++)
        element = element->next;
    g_autofree char *value = g_strndup(text, size);
    if (element && value[strspn(value, " \t\r\n")])
        add_property(reading, element->data, value);
}

GstTagList *gst_jfif_xmp_tags(JfifBytes xmp)
{
    static const GMarkupParser parser = {.start_element = on_element, .text = on_text};
    Reading reading = {gst_tag_list_new_empty(), g_string_new(NULL), {0}, 0};
    g_autoptr(GMarkupParseContext) context =
        g_markup_parse_context_new(&parser, G_MARKUP_TREAT_CDATA_AS_TEXT, &reading, NULL);
    /* What came before any error still counts. */
    if (xmp.size > 0)
        g_markup_parse_context_parse(context, (const char *)xmp.data, (gssize)xmp.size, NULL);
    g_autoptr(GstTagList) formal =
        reading.formal->len ? read_with_libgsttag(reading.formal->str) : NULL;
    if (formal)
        gst_tag_list_insert(reading.tags, formal, GST_TAG_MERGE_KEEP);
    g_string_free(reading.formal, TRUE);
    return reading.tags;
}

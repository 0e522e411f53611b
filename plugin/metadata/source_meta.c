#include "metadata/source_meta.h"

#include "metadata/exif.h"
#include "metadata/xmp_tree.h"

#include <gst/gst.h>
#include <gst/tag/tag.h>

enum { MAX_PROPERTIES = 1000 };

#define FRACTION "^\\d{1,9}/0{0,8}[1-9]\\d{0,8}$"
#define COORDINATE "^\\d{1,3},\\d{1,2}([.,]\\d{1,9})?[NSEW]$"
#define DATE                                                                                       \
    "^[1-9]\\d{3}(-(0[1-9]|1[0-2])(-(0[1-9]|[12]\\d|3[01])(T([01]\\d|2[0-3]):[0-5]\\d(:[0-5]\\d("  \
    "\\.\\d{1,9})?)?(Z|[+-](0\\d|1[0-2]):[0-5]\\d)?)?)?)?$"

/* The names below have the prefixes that libgsttag knows. A file may use any. */
static const struct {
    const char *space, *prefix;
} prefixes[] = {{XMP_DC, "dc"},     {XMP_BASIC, "xmp"},           {XMP_TIFF, "tiff"},
                {XMP_EXIF, "exif"}, {XMP_PHOTOSHOP, "photoshop"}, {XMP_IPTC, "Iptc4xmpCore"}};

/* The properties that are not free text, and the pattern that each must match. */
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

/* The items of a list belong to the property around it. */
static void add_values(Reading *reading, const GstJfifXmpNode *property, const char *prefix)
{
    g_autofree char *name = g_strconcat(prefix, ":", property->local, NULL);
    for (const GstJfifXmpNode *node = property; node; node = gst_jfif_xmp_next(node, property))
        if (node == property || gst_jfif_xmp_is(node, XMP_RDF, "li") ||
            gst_jfif_xmp_is(node, XMP_RDF, "value"))
            add_property(reading, name, node->text);
}

static GstTagList *xmp_tags(JfifBytes xmp)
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

typedef struct {
    GstMeta meta;
    GstJfifSource source;
} SourceMeta;

static JfifBytes copy_into(guint8 **room, JfifBytes bytes)
{
    JfifBytes copy = {*room, bytes.size};
    if (bytes.size)
        memcpy(*room, bytes.data, bytes.size);
    *room += bytes.size;
    return copy;
}

GstJfifSegments *gst_jfif_segments_new(const JfifMetadata *metadata)
{
    gsize size = metadata->exif.size + metadata->xmp.size + metadata->photoshop.size;
    if (size == 0)
        return NULL;
    GstJfifSegments *segments = g_atomic_rc_box_alloc(sizeof *segments + size);
    guint8 *room = (guint8 *)(segments + 1);
    segments->exif = copy_into(&room, metadata->exif);
    segments->xmp = copy_into(&room, metadata->xmp);
    segments->photoshop = copy_into(&room, metadata->photoshop);
    segments->exif_tags = gst_jfif_exif_tags(metadata->exif);
    segments->xmp_tags = xmp_tags(metadata->xmp);
    segments->marks_adobe_rgb = gst_jfif_exif_marks_adobe_rgb(metadata->exif);
    return segments;
}

GstJfifSegments *gst_jfif_segments_ref(GstJfifSegments *segments)
{
    return g_atomic_rc_box_acquire(segments);
}

static void clear_segments(gpointer box)
{
    GstJfifSegments *segments = box;
    gst_tag_list_unref(segments->exif_tags);
    gst_tag_list_unref(segments->xmp_tags);
}

void gst_jfif_segments_unref(GstJfifSegments *segments)
{
    g_atomic_rc_box_release_full(segments, clear_segments);
}

static gboolean init_meta(GstMeta *meta, gpointer source, GstBuffer *buffer)
{
    (void)buffer;
    SourceMeta *own = (SourceMeta *)meta;
    own->source = source ? *(GstJfifSource *)source : (GstJfifSource){0};
    if (own->source.segments)
        gst_jfif_segments_ref(own->source.segments);
    if (own->source.tags)
        gst_tag_list_ref(own->source.tags);
    return TRUE;
}

static void free_meta(GstMeta *meta, GstBuffer *buffer)
{
    (void)buffer;
    g_clear_pointer(&((SourceMeta *)meta)->source.segments, gst_jfif_segments_unref);
    gst_clear_tag_list(&((SourceMeta *)meta)->source.tags);
}

/* The meta stays valid whatever is done to the pixels. */
static gboolean copy_meta(GstBuffer *to, GstMeta *meta, GstBuffer *from, GQuark kind, gpointer how)
{
    (void)from, (void)kind, (void)how;
    return gst_buffer_add_meta(to, meta->info, &((SourceMeta *)meta)->source) != NULL;
}

/* FRAMING has size and orientation tags, so a filter that turns or crops drops it, but a scaler
 * keeps it. */
enum { SOURCE, FRAMING, META_COUNT };

static gpointer register_metas(gpointer unused)
{
    (void)unused;
    static const GstMetaInfo *infos[META_COUNT];
    const char *tags[] = {GST_META_TAG_VIDEO_STR, GST_META_TAG_VIDEO_SIZE_STR,
                          GST_META_TAG_VIDEO_ORIENTATION_STR, NULL};
    infos[SOURCE] = gst_meta_register(
        gst_meta_api_type_register("GstJfifSourceMetaAPI", (const char *[]){NULL}),
        "GstJfifSourceMeta", sizeof(SourceMeta), init_meta, free_meta, copy_meta);
    infos[FRAMING] = gst_meta_register(gst_meta_api_type_register("GstJfifFramingMetaAPI", tags),
                                       "GstJfifFramingMeta", sizeof(SourceMeta), init_meta,
                                       free_meta, copy_meta);
    return infos;
}

static const GstMetaInfo *meta_info(int which)
{
    static GOnce once = G_ONCE_INIT;
    return ((const GstMetaInfo **)g_once(&once, register_metas, NULL))[which];
}

gboolean gst_jfif_is_source_meta(const GstMeta *meta)
{
    return meta->info == meta_info(SOURCE) || meta->info == meta_info(FRAMING);
}

void gst_jfif_attach_source(GstBuffer *buffer, GstJfifSource source)
{
    gst_buffer_add_meta(buffer, meta_info(FRAMING), &(GstJfifSource){.framing = source.framing});
    source.framing = (GstJfifFraming){0};
    gst_buffer_add_meta(buffer, meta_info(SOURCE), &source);
}

GstJfifSource gst_jfif_source_of(GstBuffer *buffer)
{
    const SourceMeta *meta = (SourceMeta *)gst_buffer_get_meta(buffer, meta_info(SOURCE)->api),
                     *framing = (SourceMeta *)gst_buffer_get_meta(buffer, meta_info(FRAMING)->api);
    GstJfifSource source = meta ? meta->source : (GstJfifSource){0};
    if (framing)
        source.framing = framing->source.framing;
    return source;
}

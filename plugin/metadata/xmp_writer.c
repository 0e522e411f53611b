#include "metadata/xmp_writer.h"

#include "metadata/privacy.h"

#include <gst/tag/tag.h>
#include <math.h>

#define MICROSOFT_REGION XMP_MICROSOFT "t/Region#"

typedef struct {
    GstJfifXmp *xmp;
    const GstJfifEdition *edition;
    GHashTable *lost_names, *kept_names;
    gboolean keeps_panorama;
} Move;

/* A Metadata Working Group region: a centre and a size, in fractions of the stored picture. A point
 * has no size, and a circle has a diameter, in fractions of the shorter side. */
static gboolean move_area(const Move *move, GstJfifXmpNode *region)
{
    const GstJfifFraming *framing = &move->edition->framing;
    GstJfifXmpNode *nodes[5];
    double values[5];
    for (int i = 0; i < 5; i++) {
        nodes[i] = gst_jfif_xmp_find(region, XMP_AREA, (char[]){"xywhd"[i], 0});
        values[i] = nodes[i] || i < 2 ? gst_jfif_xmp_number(nodes[i]) : 0;
    }
    GstJfifArea area = {values[0] - values[2] / 2, values[1] - values[3] / 2,
                        values[0] + values[2] / 2, values[1] + values[3] / 2};
    if (isnan(values[4]) || !gst_jfif_reframe(framing, &area))
        return FALSE;
    const double moved[] = {(area.left + area.right) / 2, (area.top + area.bottom) / 2,
                            area.right - area.left, area.bottom - area.top,
                            values[4] * MIN(framing->width, framing->height) /
                                MIN(framing->shown.w, framing->shown.h)};
    for (int i = 0; i < 5; i++)
        gst_jfif_xmp_set_number(move->xmp, nodes[i], moved[i]);
    return TRUE;
}

/* A Microsoft region: "left, top, width, height", in fractions. A name with no rectangle may be
 * anywhere. */
static gboolean move_rectangle(const Move *move, GstJfifXmpNode *region)
{
    GstJfifXmpNode *node = gst_jfif_xmp_find(region, MICROSOFT_REGION, "Rectangle");
    g_auto(GStrv) words = g_strsplit(node ? node->text : "", ",", 4);
    if (g_strv_length(words) < 4)
        return move->edition->framing.turn && !gst_jfif_framing_crops(&move->edition->framing);
    GstJfifArea area = {g_ascii_strtod(words[0], NULL), g_ascii_strtod(words[1], NULL)};
    area.right = area.left + g_ascii_strtod(words[2], NULL);
    area.bottom = area.top + g_ascii_strtod(words[3], NULL);
    if (!gst_jfif_reframe(&move->edition->framing, &area))
        return FALSE;
    const double moved[] = {area.left, area.top, area.right - area.left, area.bottom - area.top};
    g_autoptr(GString) text = g_string_new(NULL);
    for (int i = 0; i < 4; i++) {
        char number[G_ASCII_DTOSTR_BUF_SIZE];
        g_string_append_printf(text, "%s%s", i ? ", " : "",
                               g_ascii_formatd(number, sizeof number, "%.6f", moved[i]));
    }
    gst_jfif_xmp_set(move->xmp, node, text->str);
    return TRUE;
}

static gboolean is_item_of(const GstJfifXmpNode *node, const char *space, const char *list)
{
    return gst_jfif_xmp_is(node, XMP_RDF, "li") && node->parent->parent &&
           gst_jfif_xmp_is(node->parent->parent, space, list);
}

static gboolean move_region(const Move *move, GstJfifXmpNode *region, gboolean is_microsofts)
{
    gboolean stays = is_microsofts ? move_rectangle(move, region) : move_area(move, region);
    const GstJfifXmpNode *name =
        is_microsofts ? gst_jfif_xmp_find(region, MICROSOFT_REGION, "PersonDisplayName")
                      : gst_jfif_xmp_find(region, XMP_REGIONS, "Name");
    if (name && *name->text)
        g_hash_table_add(stays ? move->kept_names : move->lost_names, g_strdup(name->text));
    if (!stays)
        gst_jfif_note_loss(move->edition, "a face or another region");
    return stays;
}

static gboolean move_node(GstJfifXmpNode *node, gpointer context)
{
    const Move *move = context;
    if (is_item_of(node, XMP_REGIONS, "RegionList"))
        return move_region(move, node, FALSE);
    if (is_item_of(node, XMP_MICROSOFT "t/RegionInfo#", "Regions"))
        return move_region(move, node, TRUE);
    const char *loss = g_str_equal(node->space, XMP_PANORAMA) && !move->keeps_panorama
                           ? "its place in a panorama"
                       : gst_jfif_xmp_is(node, XMP_EXIF, "SubjectArea") ||
                               gst_jfif_xmp_is(node, XMP_EXIF, "SubjectLocation")
                           ? "the subject's area in XMP"
                       : gst_jfif_xmp_is(node, XMP_IPTC_EXTENSION, "ImageRegion") ||
                               g_str_equal(node->space, "http://ns.acdsee.com/regions/")
                           ? "a face or another region"
                           : NULL;
    if (loss)
        gst_jfif_note_loss(move->edition, loss);
    return !loss;
}

static gboolean has_regions_left(GstJfifXmpNode *node, gpointer unused)
{
    (void)unused;
    return !gst_jfif_xmp_is(node, XMP_REGIONS, "Regions") ||
           gst_jfif_xmp_find(node, XMP_REGIONS, "RegionList");
}

/* The picture shows `length` of the whole sphere's `full` pixels, from `start` on. */
static gboolean move_in_panorama(GstJfifXmp *xmp, const char *const names[3], int whole, int first,
                                 int shown, int size)
{
    enum { START, LENGTH, FULL };
    GstJfifXmpNode *nodes[3];
    double values[3];
    for (int i = 0; i < 3; i++) {
        nodes[i] = gst_jfif_xmp_find(&xmp->root, XMP_PANORAMA, names[i]);
        values[i] = gst_jfif_xmp_number(nodes[i]);
    }
    if (!(values[LENGTH] >= 1) || isnan(values[START] + values[FULL]))
        return whole == shown;
    double scale = size / (values[LENGTH] * shown / whole);
    gst_jfif_xmp_set_number(xmp, nodes[START],
                            round((values[START] + values[LENGTH] * first / whole) * scale));
    gst_jfif_xmp_set_number(xmp, nodes[LENGTH], size);
    gst_jfif_xmp_set_number(xmp, nodes[FULL], round(values[FULL] * scale));
    return TRUE;
}

static gboolean move_panorama(GstJfifXmp *xmp, const GstJfifEdition *edition)
{
    static const char *const across[] = {"CroppedAreaLeftPixels", "CroppedAreaImageWidthPixels",
                                         "FullPanoWidthPixels"},
                             *const down[] = {"CroppedAreaTopPixels",
                                              "CroppedAreaImageHeightPixels",
                                              "FullPanoHeightPixels"};
    const GstJfifFraming *framing = &edition->framing;
    return framing->turn == gst_jfif_upright() &&
           move_in_panorama(xmp, across, framing->width, framing->shown.x, framing->shown.w,
                            edition->width) &&
           move_in_panorama(xmp, down, framing->height, framing->shown.y, framing->shown.h,
                            edition->height);
}

static gboolean is_among(gpointer name, gpointer unused, gpointer names)
{
    (void)unused;
    return g_hash_table_contains(names, name);
}

GHashTable *gst_jfif_xmp_move_regions(GstJfifXmp *xmp, const GstJfifEdition *edition)
{
    const GstJfifFraming *framing = &edition->framing;
    g_autoptr(GHashTable) kept_names = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Move move = {xmp, edition, g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                 kept_names};
    if (!gst_jfif_framing_moves(framing) && framing->width == edition->width &&
        framing->height == edition->height)
        return move.lost_names;
    move.keeps_panorama = move_panorama(xmp, edition);
    gst_jfif_xmp_filter(&xmp->root, move_node, &move);
    gst_jfif_xmp_filter(&xmp->root, has_regions_left, NULL);
    const GstJfifXmpNode *size = gst_jfif_xmp_find(&xmp->root, XMP_REGIONS, "AppliedToDimensions");
    gst_jfif_xmp_set_number(xmp, gst_jfif_xmp_find(size, XMP_DIMENSIONS, "w"), edition->width);
    gst_jfif_xmp_set_number(xmp, gst_jfif_xmp_find(size, XMP_DIMENSIONS, "h"), edition->height);
    g_hash_table_foreach_remove(move.lost_names, is_among, kept_names);
    return move.lost_names;
}

gboolean gst_jfif_is_lost_name(GHashTable *names, const char *keyword)
{
    const char *last = keyword + strlen(keyword);
    while (last > keyword && !strchr("|/\\", last[-1]))
        last--;
    return g_hash_table_contains(names, keyword) || g_hash_table_contains(names, last);
}

typedef struct {
    const GstJfifEdition *edition;
    GHashTable *lost_names;
    const GstJfifXmp *added; /* Its properties overrule the source's. */
} Edit;

static gboolean is_gain_map_or_primary(const GstJfifXmpNode *item)
{
    const GstJfifXmpNode *semantic = gst_jfif_xmp_find(item, XMP_ITEM, "Semantic");
    return semantic &&
           (g_str_equal(semantic->text, "GainMap") || g_str_equal(semantic->text, "Primary"));
}

static gboolean is_in_google_space(const GstJfifXmpNode *node, const char *name)
{
    return g_str_has_prefix(node->space, XMP_GOOGLE) &&
           g_str_equal(node->space + strlen(XMP_GOOGLE), name);
}

/* Whether it announces something after the picture that is no longer there. */
static gboolean is_stale_index(const GstJfifXmpNode *node, GstJfifTrailerKept trailer)
{
    if (trailer == GST_JFIF_TRAILER_WHOLE)
        return FALSE;
    if (g_str_equal(node->space, XMP_CONTAINER) || g_str_equal(node->space, XMP_GAIN_MAP))
        return trailer == GST_JFIF_TRAILER_NONE ||
               (gst_jfif_xmp_is(node, XMP_CONTAINER, "Item") && !is_gain_map_or_primary(node));
    return gst_jfif_xmp_is(node, XMP_ITEM, "Padding") ||
           g_str_has_prefix(node->space, "http://ns.google.com/photos/dd/") ||
           (is_in_google_space(node, "camera/") && (g_str_has_prefix(node->local, "MotionPhoto") ||
                                                    g_str_has_prefix(node->local, "MicroVideo")));
}

/* Names a property that holds a picture which must be dropped, or returns NULL. XMP thumbnails are
 * not turned. */
static const char *unwanted_picture(const GstJfifXmpNode *node, const GstJfifEdition *edition)
{
    if (gst_jfif_xmp_is(node, XMP_BASIC, "Thumbnails"))
        return edition->shows_all && !gst_jfif_framing_moves(&edition->framing)
                   ? NULL
                   : "the thumbnail in XMP";
    /* Base64 of a JPEG or a PNG file. */
    gboolean is_picture =
        is_in_google_space(node, "image/") || is_in_google_space(node, "depthmap/") ||
        g_str_has_prefix(node->text, "/9j/") || g_str_has_prefix(node->text, "iVBORw0KGgo");
    return is_picture && !edition->shows_all ? "a depth map or another picture in XMP" : NULL;
}

static gboolean is_overruled(const GstJfifXmpNode *node, const GstJfifXmp *added)
{
    return gst_jfif_xmp_is_property(node) &&
           gst_jfif_xmp_find(&added->root, node->space, node->local);
}

static gboolean stays(GstJfifXmpNode *node, gpointer context)
{
    const Edit *edit = context;
    const GstJfifEdition *edition = edit->edition;
    const char *picture = unwanted_picture(node, edition);
    if (picture)
        gst_jfif_note_loss(edition, picture);
    return !picture && !is_stale_index(node, edition->trailer) &&
           !is_overruled(node, edit->added) &&
           !(gst_jfif_xmp_is(node, XMP_RDF, "li") &&
             gst_jfif_is_lost_name(edit->lost_names, node->text)) &&
           !(gst_jfif_xmp_is(node, XMP_NOTE, "HasExtendedXMP") && !edition->extension_id) &&
           !(gst_jfif_xmp_is(node, XMP_PHOTOSHOP, "ICCProfile") && edition->is_srgb);
}

static void update_values(GstJfifXmp *xmp, const GstJfifEdition *edition)
{
    const struct {
        const char *space, *local;
        int value; /* 0 leaves it alone. */
    } values[] = {{XMP_TIFF, "ImageWidth", edition->width},
                  {XMP_EXIF, "PixelXDimension", edition->width},
                  {XMP_TIFF, "ImageLength", edition->height},
                  {XMP_EXIF, "PixelYDimension", edition->height},
                  {XMP_TIFF, "Orientation", edition->orientation ? edition->orientation->exif : 0},
                  {XMP_EXIF, "ColorSpace", edition->is_srgb}};
    for (GstJfifXmpNode *node = &xmp->root; node; node = gst_jfif_xmp_next(node, &xmp->root)) {
        for (size_t i = 0; i < G_N_ELEMENTS(values); i++)
            if (values[i].value && gst_jfif_xmp_is(node, values[i].space, values[i].local) &&
                gst_jfif_xmp_is_property(node))
                gst_jfif_xmp_set_number(xmp, node, values[i].value);
        if (gst_jfif_xmp_is(node, XMP_NOTE, "HasExtendedXMP"))
            gst_jfif_xmp_set(xmp, node, edition->extension_id);
        if (edition->gain_map_size && gst_jfif_xmp_is(node, XMP_ITEM, "Semantic") &&
            g_str_equal(node->text, "GainMap"))
            gst_jfif_xmp_set_number(xmp, gst_jfif_xmp_find(node->parent, XMP_ITEM, "Length"),
                                    edition->gain_map_size);
    }
    GstJfifXmpNode *x = gst_jfif_xmp_find(&xmp->root, XMP_TIFF, "XResolution"),
                   *y = gst_jfif_xmp_find(&xmp->root, XMP_TIFF, "YResolution");
    if (x && y && edition->framing.turn && edition->framing.turn->turn.swaps) {
        const char *across = y->text;
        y->text = x->text;
        x->text = across;
    }
}

/* libgsttag writes one description, and declares its namespaces around it. They move onto the
 * description, which then joins the source's. Both trees must last from then on. */
static gboolean join(GstJfifXmp *xmp, GstJfifXmp *added)
{
    GstJfifXmpNode *list = gst_jfif_xmp_find(&xmp->root, XMP_RDF, "RDF"),
                   *description = gst_jfif_xmp_find(&added->root, XMP_RDF, "Description");
    if (!description || !list)
        return !description;
    /* All of a packet's descriptions must be about the same thing. */
    const GstJfifXmpNode *about = gst_jfif_xmp_find(list, XMP_RDF, "about");
    gst_jfif_xmp_set(added, gst_jfif_xmp_find(description, XMP_RDF, "about"),
                     about ? about->text : "");
    for (GstJfifXmpNode *next, *declaration = description->parent->children;
         declaration->is_attribute; declaration = next) {
        next = declaration->next;
        declaration->parent = description;
        declaration->next = description->children;
        description->children = declaration;
    }
    GstJfifXmpNode **end = &list->children;
    while (*end)
        end = &(*end)->next;
    *end = description;
    description->parent = list;
    description->next = NULL;
    return TRUE;
}

static gboolean has_properties(const GstJfifXmp *xmp)
{
    const GstJfifXmpNode *node = &xmp->root;
    while (node && (node == &xmp->root || gst_jfif_xmp_is_syntax(node)))
        node = gst_jfif_xmp_next(node, &xmp->root);
    return node != NULL;
}

/* NULL if the source cannot be read, or has no place for what is `added`. */
static GBytes *edit_packet(const GstJfifEdition *edition, JfifBytes source, JfifBytes added,
                           gboolean is_wrapped)
{
    g_autoptr(GstJfifXmp) xmp = gst_jfif_xmp_parse(source), more = gst_jfif_xmp_parse(added);
    if (!xmp->is_whole)
        return NULL;
    g_autoptr(GString) before = gst_jfif_xmp_serialise(xmp);
    g_autoptr(GHashTable) lost_names = gst_jfif_xmp_move_regions(xmp, edition);
    gst_jfif_xmp_filter(&xmp->root, stays, &(Edit){edition, lost_names, more});
    if (gst_jfif_drops_places(edition))
        gst_jfif_xmp_remove_places(xmp);
    update_values(xmp, edition);
    if (!join(xmp, more))
        return NULL;
    g_autoptr(GString) after = gst_jfif_xmp_serialise(xmp);
    /* An unchanged packet keeps its bytes, unless locations are dropped: XML comments could hold
     * one. */
    if (g_string_equal(before, after) && !gst_jfif_drops_places(edition))
        return g_bytes_new(source.data, source.size);
    if (is_wrapped)
        g_string_append(
            g_string_prepend(after,
                             "<?xpacket begin=\"\xef\xbb\xbf\" id=\"W5M0MpCehiHzreSzNTczkc9d\"?>"),
            "<?xpacket end=\"w\"?>");
    return g_bytes_new(after->str, has_properties(xmp) ? after->len : 0);
}

/* XMP that cannot be parsed may hold a location or a thumbnail, so it is kept only if neither
 * matters. */
static GBytes *keep_unread(const GstJfifEdition *edition, JfifBytes source)
{
    gboolean is_kept = edition->shows_all && !gst_jfif_drops_places(edition);
    if (source.size && !is_kept)
        gst_jfif_note_loss(edition, "XMP that cannot be read");
    return g_bytes_new(source.data, is_kept ? source.size : 0);
}

GBytes *gst_jfif_write_xmp_extension(const GstJfifEdition *edition, JfifBytes source)
{
    GBytes *edited = edit_packet(edition, source, (JfifBytes){0}, FALSE);
    return edited ? edited : keep_unread(edition, source);
}

static GString *packet_of(const GstTagList *tags)
{
    /* Iptc4xmpExt is left out: it would claim that the picture shows the place where it was taken.
     */
    static const char *schemas[] = {"dc", "exif", "tiff", "xap", "photoshop", "Iptc4xmpCore", NULL};
    g_autoptr(GstBuffer) buffer = gst_tag_list_to_xmp_buffer(tags, TRUE, schemas);
    GString *packet =
        g_string_set_size(g_string_new(NULL), buffer ? gst_buffer_get_size(buffer) : 0);
    if (buffer)
        gst_buffer_extract(buffer, 0, packet->str, packet->len);
    /* Some versions of libgsttag declare the prefix xap, and then use xmp. */
    if (strstr(packet->str, "<xmp:") && !strstr(packet->str, " xmlns:xmp=\""))
        g_string_replace(packet, " xmlns:xap=", " xmlns:xmp=", 1);
    return packet;
}

/* NULL if XMP has a place for none of them. */
static char *serialise(const GstTagList *tags)
{
    g_autoptr(GstTagList) none = gst_tag_list_new_empty();
    g_autoptr(GString) empty = packet_of(none), full = packet_of(tags);
    return full->len > empty->len ? g_strdup(full->str) : NULL;
}

GBytes *gst_jfif_write_xmp(const GstJfifEdition *edition, const GstTagList *tags)
{
    g_autofree char *text = serialise(tags);
    JfifBytes added = {(const guint8 *)text, text ? strlen(text) : 0},
              source = gst_jfif_carries_source(edition) ? edition->source->xmp : (JfifBytes){0};
    g_autoptr(GBytes) packet = edit_packet(edition, source, added, TRUE);
    if (!packet)
        packet = text ? g_bytes_new(added.data, added.size) : keep_unread(edition, source);
    return g_bytes_get_size(packet) <= JFIF_MAX_XMP_SIZE ? g_steal_pointer(&packet) : NULL;
}

GBytes *gst_jfif_join_xmp(JfifBytes packet, JfifBytes more)
{
    if (!packet.size)
        return g_bytes_new(more.data, more.size);
    g_autoptr(GstJfifXmp) xmp = gst_jfif_xmp_parse(packet), added = gst_jfif_xmp_parse(more);
    g_autoptr(GString) both =
        xmp->is_whole && join(xmp, added) ? gst_jfif_xmp_serialise(xmp) : NULL;
    return both && both->len <= JFIF_MAX_XMP_SIZE ? g_bytes_new(both->str, both->len) : NULL;
}

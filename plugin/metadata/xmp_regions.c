#include "metadata/xmp_regions.h"

#include <math.h>

#define MICROSOFT_REGION XMP_MICROSOFT "t/Region#"

typedef struct {
    GstJfifXmp *xmp;
    const GstJfifEdition *edition;
    GHashTable *lost_names, *kept_names;
    gboolean keeps_panorama;
} Move;

/* The Metadata Working Group's: a centre and a size, in fractions of the stored picture. A point
 * has no size, and a circle a diameter, in fractions of the shorter side. */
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

/* Microsoft's: "left, top, width, height", in fractions. A name with no rectangle may be anywhere.
 */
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

/* SPDX-License-Identifier: MIT */
#include "metadata/xmp_regions.h"

#include <math.h>

#define MICROSOFT_REGION XMP_MICROSOFT "t/Region#"

typedef struct {
    GstJfifXmp *xmp;
    const GstJfifEdit *edit;
    GTree *lost_names, *kept_names;
    gboolean keeps_panorama;
} Move;

/* A Metadata Working Group region: a centre and a size, in fractions of the stored picture. A point
 * has no size, and a circle has a diameter, in fractions of the shorter side. */
static gboolean move_area(const Move *move, GstJfifXmpNode *region)
{
    const JfifGeometry *geometry = &move->edit->geometry;
    GstJfifXmpNode *nodes[5];
    double values[5];
    for (int i = 0; i < 5; i++) {
        nodes[i] = gst_jfif_xmp_find(region, XMP_AREA, (char[]){"xywhd"[i], 0});
        values[i] = nodes[i] || i < 2 ? gst_jfif_xmp_number(nodes[i]) : 0;
    }
    JfifArea area = {values[0] - values[2] / 2, values[1] - values[3] / 2,
                     values[0] + values[2] / 2, values[1] + values[3] / 2};
    if (isnan(values[4]) || !jfif_geometry_map(geometry, &area))
        return FALSE;
    const double moved[] = {(area.left + area.right) / 2, (area.top + area.bottom) / 2,
                            area.right - area.left, area.bottom - area.top,
                            values[4] * MIN(geometry->whole.width, geometry->whole.height) /
                                MIN(geometry->shown.width, geometry->shown.height)};
    for (int i = 0; i < 5; i++)
        gst_jfif_xmp_set_number(move->xmp, nodes[i], moved[i]);
    return TRUE;
}

/* A Microsoft region: "left, top, width, height", in fractions. A name with no rectangle may be
 * anywhere. */
static gboolean move_rectangle(const Move *move, GstJfifXmpNode *region)
{
    const JfifGeometry *geometry = &move->edit->geometry;
    GstJfifXmpNode *node = gst_jfif_xmp_find(region, MICROSOFT_REGION, "Rectangle");
    g_auto(GStrv) words = g_strsplit(node ? node->text : "", ",", 4);
    if (g_strv_length(words) < 4)
        return geometry->whole.width && !jfif_is_a_crop(jfif_geometry_crop(geometry));
    JfifArea area = {g_ascii_strtod(words[0], NULL), g_ascii_strtod(words[1], NULL)};
    area.right = area.left + g_ascii_strtod(words[2], NULL);
    area.bottom = area.top + g_ascii_strtod(words[3], NULL);
    if (!jfif_geometry_map(geometry, &area))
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
        g_tree_insert(stays ? move->kept_names : move->lost_names, g_strdup(name->text), region);
    if (!stays)
        gst_jfif_note_loss(move->edit->losses, "a face or another region");
    return stays;
}

static gboolean move_node(GstJfifXmpNode *node, gpointer context)
{
    const Move *move = context;
    if (is_item_of(node, XMP_REGIONS, "RegionList"))
        return move_region(move, node, FALSE);
    if (is_item_of(node, XMP_MICROSOFT "t/RegionInfo#", "Regions"))
        return move_region(move, node, TRUE);
    if (move->keeps_panorama || !g_str_equal(node->space, XMP_PANORAMA))
        return TRUE;
    gst_jfif_note_loss(move->edit->losses, "its area in a panorama");
    return FALSE;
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

static gboolean move_panorama(GstJfifXmp *xmp, const GstJfifEdit *edit)
{
    static const char *const across[] = {"CroppedAreaLeftPixels", "CroppedAreaImageWidthPixels",
                                         "FullPanoWidthPixels"},
                             *const down[] = {"CroppedAreaTopPixels",
                                              "CroppedAreaImageHeightPixels",
                                              "FullPanoHeightPixels"};
    const JfifGeometry *geometry = &edit->geometry;
    return geometry->whole.width && !jfif_is_a_turn(geometry->turn) &&
           move_in_panorama(xmp, across, geometry->whole.width, geometry->left,
                            geometry->shown.width, edit->size.width) &&
           move_in_panorama(xmp, down, geometry->whole.height, geometry->top,
                            geometry->shown.height, edit->size.height);
}

static gboolean remove_from(gpointer name, gpointer unused, gpointer names)
{
    (void)unused;
    g_tree_remove(names, name);
    return FALSE;
}

GTree *gst_jfif_xmp_move_regions(GstJfifXmp *xmp, const GstJfifEdit *edit)
{
    g_autoptr(GTree) kept_names = gst_jfif_new_name_tree(NULL);
    Move move = {xmp, edit, gst_jfif_new_name_tree(NULL), kept_names};
    if (!gst_jfif_moves_pixels(edit))
        return move.lost_names;
    move.keeps_panorama = move_panorama(xmp, edit);
    gst_jfif_xmp_filter(&xmp->root, move_node, &move);
    gst_jfif_xmp_filter(&xmp->root, has_regions_left, NULL);
    const GstJfifXmpNode *size = gst_jfif_xmp_find(&xmp->root, XMP_REGIONS, "AppliedToDimensions");
    gst_jfif_xmp_set_number(xmp, gst_jfif_xmp_find(size, XMP_DIMENSIONS, "w"), edit->size.width);
    gst_jfif_xmp_set_number(xmp, gst_jfif_xmp_find(size, XMP_DIMENSIONS, "h"), edit->size.height);
    g_tree_foreach(kept_names, remove_from, move.lost_names);
    return move.lost_names;
}

gboolean gst_jfif_is_lost_name(GTree *names, const char *keyword)
{
    const char *last = keyword + strlen(keyword);
    while (last > keyword && !strchr("|/\\", last[-1]))
        last--;
    return g_tree_lookup(names, keyword) || g_tree_lookup(names, last);
}

/* SPDX-License-Identifier: MIT */
#include "metadata/xmp_writer.h"

#include "metadata/date.h"
#include "metadata/xmp_regions.h"

#include <gst/tag/tag.h>

typedef struct {
    const GstJfifEdit *edit;
    const char *extension_id;
    GTree *lost_names;
    const GstJfifXmp *added; /* Its properties overrule the photo's. */
} Filter;

static gboolean is_overruled(const GstJfifXmpNode *node, const GstJfifXmp *added)
{
    return gst_jfif_xmp_is_property(node) &&
           gst_jfif_xmp_find(&added->root, node->space, node->local);
}

static gboolean stays(GstJfifXmpNode *node, gpointer context)
{
    const Filter *filter = context;
    return gst_jfif_keeps_xmp_node(filter->edit, node) && !is_overruled(node, filter->added) &&
           !(gst_jfif_xmp_is(node, XMP_RDF, "li") &&
             gst_jfif_is_lost_name(filter->lost_names, node->text)) &&
           (filter->extension_id || !gst_jfif_xmp_is(node, XMP_NOTE, "HasExtendedXMP"));
}

static void update_gain_map_size(GstJfifXmp *xmp, guint size)
{
    for (GstJfifXmpNode *node = &xmp->root; size && node;
         node = gst_jfif_xmp_next(node, &xmp->root)) {
        if (gst_jfif_xmp_is(node, XMP_ITEM, "Semantic") && g_str_equal(node->text, "GainMap")) {
            gst_jfif_xmp_set_number(xmp, gst_jfif_xmp_find(node->parent, XMP_ITEM, "Length"), size);
            return;
        }
    }
}

/* An orientation that only XMP had did not turn the picture, and must not do so elsewhere. */
static void update_values(GstJfifXmp *xmp, const GstJfifEdit *edit, const char *extension_id)
{
    const struct {
        const char *space, *local;
        int value; /* 0 leaves it alone. */
    } values[] = {{XMP_TIFF, "ImageWidth", edit->size.width},
                  {XMP_EXIF, "PixelXDimension", edit->size.width},
                  {XMP_TIFF, "ImageLength", edit->size.height},
                  {XMP_EXIF, "PixelYDimension", edit->size.height},
                  {XMP_TIFF, "Orientation", edit->orientation ? edit->orientation->exif : 1},
                  {XMP_EXIF, "ColorSpace", (edit->changes & GST_JFIF_MADE_SRGB) != 0}};
    for (GstJfifXmpNode *node = &xmp->root; node; node = gst_jfif_xmp_next(node, &xmp->root)) {
        for (size_t i = 0; i < G_N_ELEMENTS(values); i++)
            if (values[i].value && gst_jfif_xmp_is(node, values[i].space, values[i].local) &&
                gst_jfif_xmp_is_property(node))
                gst_jfif_xmp_set_number(xmp, node, values[i].value);
        if (gst_jfif_xmp_is(node, XMP_NOTE, "HasExtendedXMP"))
            gst_jfif_xmp_set(xmp, node, extension_id);
    }
    update_gain_map_size(xmp, edit->gain_map_size);
    GstJfifXmpNode *x = gst_jfif_xmp_find(&xmp->root, XMP_TIFF, "XResolution"),
                   *y = gst_jfif_xmp_find(&xmp->root, XMP_TIFF, "YResolution");
    if (x && y && edit->geometry.turn.swaps) {
        const char *across = y->text;
        y->text = x->text;
        x->text = across;
    }
}

/* libgsttag writes one description, and declares its namespaces around it. They move onto the
 * description, which then joins the photo's. Both trees must last from then on. */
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
static GBytes *edit_packet(const GstJfifEdit *edit, JfifBytes source, JfifBytes added,
                           const char *extension_id, gboolean is_wrapped)
{
    g_autoptr(GstJfifXmp) xmp = gst_jfif_xmp_parse(source), more = gst_jfif_xmp_parse(added);
    if (!xmp->is_whole)
        return NULL;
    g_autoptr(GString) before = gst_jfif_xmp_serialise(xmp);
    g_autoptr(GTree) lost_names = gst_jfif_xmp_move_regions(xmp, edit);
    gst_jfif_xmp_filter(&xmp->root, stays, &(Filter){edit, extension_id, lost_names, more});
    update_values(xmp, edit, extension_id);
    if (!join(xmp, more))
        return NULL;
    g_autoptr(GString) after = gst_jfif_xmp_serialise(xmp);
    /* An unchanged packet keeps its bytes, unless locations are dropped: XML comments could hold
     * one. */
    if (g_string_equal(before, after) && gst_jfif_keeps(edit, GST_JFIF_ITEM_LOCATION))
        return g_bytes_new(source.data, source.size);
    if (is_wrapped)
        g_string_append(
            g_string_prepend(after,
                             "<?xpacket begin=\"\xef\xbb\xbf\" id=\"W5M0MpCehiHzreSzNTczkc9d\"?>"),
            "<?xpacket end=\"w\"?>");
    return g_bytes_new(after->str, has_properties(xmp) ? after->len : 0);
}

static GBytes *keep_unread(const GstJfifEdit *edit, JfifBytes source)
{
    gboolean is_kept = gst_jfif_keeps(edit, GST_JFIF_ITEM_UNKNOWN);
    if (source.size && !is_kept)
        gst_jfif_note_loss(edit->losses, "XMP that cannot be read");
    return g_bytes_new(source.data, is_kept ? source.size : 0);
}

GBytes *gst_jfif_write_xmp_extension(const GstJfifEdit *edit)
{
    JfifBytes source = gst_jfif_bytes_in(edit->photo->xmp_extension.packet);
    GBytes *edited = edit_packet(edit, source, (JfifBytes){0}, NULL, FALSE);
    return edited ? edited : keep_unread(edit, source);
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

/* NULL if XMP has a property for none of them. The date is spelt anew, for the reason in date.h. */
static char *serialise(const GstTagList *tags, gboolean knows_zone)
{
    g_autoptr(GstTagList) none = gst_tag_list_new_empty();
    g_autoptr(GString) empty = packet_of(none), full = packet_of(tags);
    g_autoptr(GstDateTime) date = NULL;
    static const char opening[] = "<exif:DateTimeOriginal>";
    const char *start = strstr(full->str, opening);
    if (start && gst_tag_list_get_date_time(tags, GST_TAG_DATE_TIME, &date)) {
        g_autofree char *text = gst_jfif_format_date(date, knows_zone);
        gssize at = start + strlen(opening) - full->str;
        g_string_insert(g_string_erase(full, at, (gssize)strcspn(full->str + at, "<")), at, text);
    }
    return full->len > empty->len ? g_strdup(full->str) : NULL;
}

GBytes *gst_jfif_write_xmp(const GstJfifEdit *edit, const GstTagList *tags,
                           const char *extension_id)
{
    g_autofree char *text = serialise(tags, edit->knows_zone);
    JfifBytes added = gst_jfif_bytes_of_text(text),
              source =
                  gst_jfif_keeps(edit, GST_JFIF_ITEM_METADATA) ? edit->photo->xmp : (JfifBytes){0};
    g_autoptr(GBytes) packet = edit_packet(edit, source, added, extension_id, TRUE);
    if (!packet)
        packet = text ? g_bytes_new(added.data, added.size) : keep_unread(edit, source);
    return g_bytes_get_size(packet) <= gst_jfif_room_in(JFIF_SEGMENT_XMP) ? g_steal_pointer(&packet)
                                                                          : NULL;
}

GBytes *gst_jfif_join_xmp(JfifBytes packet, JfifBytes more)
{
    if (!packet.size)
        return g_bytes_new(more.data, more.size);
    g_autoptr(GstJfifXmp) xmp = gst_jfif_xmp_parse(packet), added = gst_jfif_xmp_parse(more);
    g_autoptr(GString) both =
        xmp->is_whole && join(xmp, added) ? gst_jfif_xmp_serialise(xmp) : NULL;
    return both && both->len <= gst_jfif_room_in(JFIF_SEGMENT_XMP)
               ? g_bytes_new(both->str, both->len)
               : NULL;
}

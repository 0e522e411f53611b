#include "metadata/xmp_writer.h"

#include <gst/tag/tag.h>

/* A property is known by its namespace and its name, joined, whatever the prefix. */
#define RDF "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
#define TIFF "http://ns.adobe.com/tiff/1.0/"
#define EXIF "http://ns.adobe.com/exif/1.0/"

/* Other pictures, and the indexes of those that followed the source's own. */
static const char stale_pattern[] =
    "^http://ns\\.adobe\\.com/(xap/1\\.0/Thumbnails$|xmp/note/HasExtendedXMP$|hdr-gain-map/)|"
    "^http://ns\\.google\\.com/photos/1\\.0/(container/|image/|depthmap/|camera/"
    "(MotionPhoto|MicroVideo))";
/* Every maker of drones has a namespace of its own, so places go by their names alone. */
static const char place_pattern[] =
    "^(GPS|(Sub)?Location|CiAdr)|^(City|State|ProvinceState|WorldRegion|Country(Code|Name)?)$|"
    "Latitude|Longt?itude|Altitude";

/* Copies a packet from GMarkup's events, less what it drops. */
typedef struct {
    const GstJfifEdition *edition;
    GRegex *stale, *place;
    GHashTable *namespaces; /* By prefix. The last declaration holds. */
    GHashTable *overruled;  /* The properties of the new tags. */
    gboolean collects;      /* It is those that are being read. */
    const char *additions; /* Their rdf:Description, from its namespaces on, until it is written. */
    char *about;
    GString *out;
    int depth, description_depth;
    int silent_from; /* The depth of an element whose contents are not copied, or 0. */
    gboolean is_dropped, is_changed;
} Editor;

static const char *local_name(const char *name)
{
    const char *colon = strchr(name, ':');
    return colon ? colon + 1 : name;
}

static char *full_name(const Editor *editor, const char *name)
{
    g_autofree char *prefix = g_strndup(name, (gsize)(local_name(name) - name));
    const char *space = g_hash_table_lookup(editor->namespaces, prefix);
    return g_strconcat(space ? space : prefix, local_name(name), NULL);
}

static gboolean drops(Editor *editor, const char *name, gboolean is_property)
{
    g_autofree char *full = full_name(editor, name);
    if (g_str_has_prefix(name, "xmlns") || g_str_has_prefix(full, RDF))
        return FALSE;
    if (editor->collects && is_property)
        g_hash_table_add(editor->overruled, g_strdup(full));
    gboolean is_dropped = g_regex_match(editor->stale, full, 0, NULL) ||
                          (is_property && g_hash_table_contains(editor->overruled, full)) ||
                          (gst_jfif_drops_places(editor->edition) &&
                           g_regex_match(editor->place, local_name(name), 0, NULL)) ||
                          (editor->edition->is_srgb &&
                           g_str_equal(full, "http://ns.adobe.com/photoshop/1.0/ICCProfile"));
    editor->is_changed |= is_dropped;
    return is_dropped;
}

/* 0 if the property keeps its value. */
static int new_value(const Editor *editor, const char *name)
{
    const GstJfifEdition *edition = editor->edition;
    const struct {
        const char *name;
        int value;
    } values[] = {{TIFF "ImageWidth", edition->width},
                  {EXIF "PixelXDimension", edition->width},
                  {TIFF "ImageLength", edition->height},
                  {EXIF "PixelYDimension", edition->height},
                  {TIFF "Orientation", edition->orientation ? edition->orientation->exif : 0},
                  {EXIF "ColorSpace", edition->is_srgb}};
    g_autofree char *full = full_name(editor, name);
    for (size_t i = 0; i < G_N_ELEMENTS(values); i++)
        if (g_str_equal(full, values[i].name))
            return values[i].value;
    return 0;
}

/* In an attribute, a line break that is not escaped would be read as a space. */
static void append_text(GString *out, const char *text, gssize size, const char *escaped_spaces)
{
    g_autofree char *escaped = g_markup_escape_text(text, size);
    for (const char *at = escaped; *at; at++) {
        if (strchr(escaped_spaces, *at))
            g_string_append_printf(out, "&#x%X;", (guint)*at);
        else
            g_string_append_c(out, *at);
    }
}

static void append_attribute(Editor *editor, const char *name, const char *value)
{
    int number = new_value(editor, name);
    g_string_append_printf(editor->out, " %s=\"", name);
    if (number)
        g_string_append_printf(editor->out, "%d", number);
    else
        append_text(editor->out, value, -1, "\t\r\n");
    g_string_append_c(editor->out, '"');
    editor->is_changed |= number && g_ascii_strtoll(value, NULL, 10) != number;
}

static gboolean is_rdf(const Editor *editor, const char *name, const char *expected)
{
    g_autofree char *full = full_name(editor, name);
    return g_str_has_prefix(full, RDF) && g_str_equal(full + strlen(RDF), expected);
}

static void on_start(GMarkupParseContext *context, const char *name, const char **attributes,
                     const char **values, gpointer data, GError **error)
{
    (void)context, (void)error;
    Editor *editor = data;
    editor->depth++;
    if (editor->silent_from)
        return;
    for (int i = 0; attributes[i]; i++)
        if (g_str_has_prefix(attributes[i], "xmlns:"))
            g_hash_table_insert(editor->namespaces,
                                g_strconcat(local_name(attributes[i]), ":", NULL),
                                g_strdup(values[i]));
    if (is_rdf(editor, name, "RDF"))
        editor->description_depth = editor->depth + 1;
    editor->is_dropped = drops(editor, name, editor->depth == editor->description_depth + 1);
    if (editor->is_dropped) {
        editor->silent_from = editor->depth;
        return;
    }
    gboolean is_description = editor->depth == editor->description_depth;
    g_string_append_printf(editor->out, "<%s", name);
    for (int i = 0; attributes[i]; i++) {
        if (is_description && g_str_equal(local_name(attributes[i]), "about") && !editor->about)
            editor->about = g_strdup(values[i]);
        if (!drops(editor, attributes[i], is_description))
            append_attribute(editor, attributes[i], values[i]);
    }
    g_string_append_c(editor->out, '>');
    int number = new_value(editor, name);
    if (number) {
        g_string_append_printf(editor->out, "%d", number);
        editor->silent_from = editor->depth;
        editor->is_changed = TRUE;
    }
}

static void on_end(GMarkupParseContext *context, const char *name, gpointer data, GError **error)
{
    (void)context, (void)error;
    Editor *editor = data;
    gboolean is_written =
        !editor->silent_from || (editor->silent_from == editor->depth && !editor->is_dropped);
    if (editor->silent_from == editor->depth)
        editor->silent_from = 0;
    editor->depth--;
    if (is_written && editor->additions && is_rdf(editor, name, "RDF")) {
        g_string_append(editor->out, "<rdf:Description");
        append_attribute(editor, "rdf:about", editor->about ? editor->about : "");
        g_string_append(editor->out, g_steal_pointer(&editor->additions));
        editor->is_changed = TRUE;
    }
    if (is_written)
        g_string_append_printf(editor->out, "</%s>", name);
}

static void on_text(GMarkupParseContext *context, const char *text, gsize size, gpointer data,
                    GError **error)
{
    (void)context, (void)error;
    const Editor *editor = data;
    if (!editor->silent_from)
        append_text(editor->out, text, (gssize)size, "\r");
}

/* Of these, only the packet's own brackets are kept. A comment could say anything. */
static void on_other(GMarkupParseContext *context, const char *text, gsize size, gpointer data,
                     GError **error)
{
    (void)context, (void)error;
    Editor *editor = data;
    if (editor->depth == 0 && size > 2 && text[1] == '?')
        g_string_append_c(g_string_append_len(editor->out, text, (gssize)size), '\n');
    else
        editor->is_changed |= gst_jfif_drops_places(editor->edition);
}

static gboolean run_editor(Editor *editor, const char *packet)
{
    static const GMarkupParser parser = {on_start, on_end, on_text, on_other, NULL};
    g_autoptr(GMarkupParseContext) context =
        g_markup_parse_context_new(&parser, G_MARKUP_TREAT_CDATA_AS_TEXT, editor, NULL);
    g_string_truncate(editor->out, 0);
    g_clear_pointer(&editor->about, g_free);
    editor->depth = editor->silent_from = editor->is_changed = 0;
    editor->description_depth = -1;
    return g_markup_parse_context_parse(context, packet, -1, NULL) &&
           g_markup_parse_context_end_parse(context, NULL);
}

/* libgsttag declares its namespaces on rdf:RDF, and writes one rdf:Description. */
static char *description_in(const char *packet)
{
    g_auto(GStrv) parts =
        g_regex_split_simple("<rdf:RDF([^>]*>)\\s*<rdf:Description[^>]*>(.*</rdf:Description>)",
                             packet, G_REGEX_RAW | G_REGEX_DOTALL, 0);
    return g_strv_length(parts) >= 3 ? g_strconcat(parts[1], parts[2], NULL) : NULL;
}

/* NULL if the source cannot be read, or has no place for what is `added`, which may be NULL. */
static char *edit(const GstJfifEdition *edition, const char *source, const char *added)
{
    g_autoptr(GRegex) stale = g_regex_new(stale_pattern, G_REGEX_RAW, 0, NULL),
                      place = g_regex_new(place_pattern, G_REGEX_RAW | G_REGEX_CASELESS, 0, NULL);
    g_autoptr(GHashTable) namespaces =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free),
                          overruled = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GString) out = g_string_new(NULL);
    g_autofree char *additions = added ? description_in(added) : NULL;
    Editor editor = {edition, stale, place, namespaces, overruled, .collects = TRUE, .out = out};
    if (added)
        run_editor(&editor, added);
    editor.collects = FALSE;
    editor.additions = additions;
    gboolean is_edited = run_editor(&editor, source) && !editor.additions;
    g_free(editor.about);
    return is_edited ? g_strdup(editor.is_changed ? out->str : source) : NULL;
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
    g_autofree char *added = serialise(tags), *source = NULL, *edited = NULL;
    if (gst_jfif_carries_source(edition) && edition->source->xmp.size) {
        source = g_strndup((const char *)edition->source->xmp.data, edition->source->xmp.size);
        edited = edit(edition, source, added);
    }
    /* What cannot be read may name a place, and otherwise does no harm. */
    const char *packet = edited                                      ? edited
                         : added                                     ? added
                         : source && !gst_jfif_drops_places(edition) ? source
                                                                     : "";
    return strlen(packet) <= JFIF_MAX_XMP_SIZE ? g_bytes_new(packet, strlen(packet)) : NULL;
}

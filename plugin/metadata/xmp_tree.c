/* SPDX-License-Identifier: MIT */
#include "metadata/xmp_tree.h"

#include <math.h>
#include <string.h>

/* The second bounds the time and the memory for Extended XMP, which may be of any size. */
enum { MAX_DEPTH = 64, MAX_NODES = 1 << 18 };

static gint compare_names(gconstpointer a, gconstpointer b, gpointer unused)
{
    (void)unused;
    return strcmp(a, b);
}

GTree *gst_jfif_new_name_tree(GDestroyNotify free_value)
{
    return g_tree_new_full(compare_names, NULL, g_free, free_value);
}

static gboolean is_declaration(const GstJfifXmpNode *node)
{
    return node->is_attribute &&
           (g_str_equal(node->name, "xmlns") || g_str_has_prefix(node->name, "xmlns:"));
}

/* "dc" for xmlns:dc, and "" for the default namespace. */
static const char *declared_prefix(const GstJfifXmpNode *declaration)
{
    return declaration->local == declaration->name ? "" : declaration->local;
}

typedef struct {
    GstJfifXmp *xmp;
    GTree *spaces; /* By prefix, a queue of the declarations in force, the innermost first. */
    GstJfifXmpNode *open, **tail; /* Where its next child goes. */
    GString *text;
    int depth;
} Parser;

static GQueue *declarations_of(Parser *parser, const char *prefix)
{
    GQueue *queue = g_tree_lookup(parser->spaces, prefix);
    if (!queue)
        g_tree_insert(parser->spaces, g_strdup(prefix), queue = g_queue_new());
    return queue;
}

static GstJfifXmpNode *add_node(Parser *parser, const char *name, const char *text)
{
    GstJfifXmp *xmp = parser->xmp;
    GstJfifXmpNode *node = g_new(GstJfifXmpNode, 1);
    g_ptr_array_add(xmp->nodes, node);
    name = g_string_chunk_insert(xmp->strings, name);
    const char *colon = strchr(name, ':');
    *node = (GstJfifXmpNode){"",           colon ? colon + 1 : name,
                             name,         text ? g_string_chunk_insert(xmp->strings, text) : "",
                             text != NULL, parser->open};
    *parser->tail = node;
    parser->tail = &node->next;
    return node;
}

static void resolve(Parser *parser, GstJfifXmpNode *node)
{
    gboolean has_prefix = node->local != node->name;
    g_autofree char *prefix = g_strndup(node->name, (gsize)(node->local - node->name - has_prefix));
    const char *space = g_queue_peek_head(declarations_of(parser, prefix));
    if (space && (has_prefix || !node->is_attribute))
        node->space = space;
}

static void on_start(GMarkupParseContext *context, const char *name, const char **attributes,
                     const char **values, gpointer data, GError **error)
{
    (void)context;
    Parser *parser = data;
    if (++parser->depth > MAX_DEPTH || parser->xmp->nodes->len >= MAX_NODES ||
        parser->xmp->is_whole) {
        g_set_error_literal(error, G_MARKUP_ERROR, G_MARKUP_ERROR_INVALID_CONTENT, "too much");
        return;
    }
    GstJfifXmpNode *element = parser->open = add_node(parser, name, NULL);
    parser->tail = &element->children;
    for (; *attributes; attributes++, values++) {
        GstJfifXmpNode *attribute = add_node(parser, *attributes, *values);
        if (is_declaration(attribute))
            g_queue_push_head(declarations_of(parser, declared_prefix(attribute)),
                              (gpointer)attribute->text);
    }
    resolve(parser, element);
    for (GstJfifXmpNode *attribute = element->children; attribute; attribute = attribute->next)
        resolve(parser, attribute);
    g_string_truncate(parser->text, 0);
}

static void on_end(GMarkupParseContext *context, const char *name, gpointer data, GError **error)
{
    (void)context, (void)name, (void)error;
    Parser *parser = data;
    GstJfifXmpNode *element = parser->open;
    gboolean has_elements = FALSE;
    for (const GstJfifXmpNode *child = element->children; child; child = child->next) {
        has_elements |= !child->is_attribute;
        if (is_declaration(child))
            g_queue_pop_head(declarations_of(parser, declared_prefix(child)));
    }
    if (!has_elements && parser->text->str[strspn(parser->text->str, " \t\r\n")])
        gst_jfif_xmp_set(parser->xmp, element, parser->text->str);
    parser->open = element->parent;
    parser->tail = &element->next;
    parser->xmp->is_whole = --parser->depth == 0;
}

static void on_text(GMarkupParseContext *context, const char *text, gsize size, gpointer parser,
                    GError **error)
{
    (void)context, (void)error;
    g_string_append_len(((Parser *)parser)->text, text, (gssize)size);
}

GstJfifXmp *gst_jfif_xmp_parse(JfifBytes packet)
{
    static const GMarkupParser handlers = {on_start, on_end, on_text, NULL, NULL};
    GstJfifXmp *xmp = g_new(GstJfifXmp, 1);
    *xmp = (GstJfifXmp){
        {"", "", "", ""}, FALSE, g_string_chunk_new(4096), g_ptr_array_new_with_free_func(g_free)};
    g_autoptr(GTree) spaces = gst_jfif_new_name_tree((GDestroyNotify)g_queue_free);
    g_autoptr(GString) text = g_string_new(NULL);
    Parser parser = {xmp, spaces, &xmp->root, &xmp->root.children, text};
    g_autoptr(GMarkupParseContext) context =
        g_markup_parse_context_new(&handlers, G_MARKUP_TREAT_CDATA_AS_TEXT, &parser, NULL);
    /* A byte order mark may come first, and padding of any kind last. */
    const guint8 *start = packet.size ? memchr(packet.data, '<', packet.size) : NULL;
    if (start)
        g_markup_parse_context_parse(context, (const char *)start,
                                     packet.data + packet.size - start, NULL);
    return xmp;
}

void gst_jfif_xmp_free(GstJfifXmp *xmp)
{
    g_string_chunk_free(xmp->strings);
    g_ptr_array_unref(xmp->nodes);
    g_free(xmp);
}

GstJfifXmpNode *gst_jfif_xmp_next(const GstJfifXmpNode *node, const GstJfifXmpNode *top)
{
    if (node->children)
        return node->children;
    while (node != top && !node->next)
        node = node->parent;
    return node == top ? NULL : node->next;
}

GstJfifXmpNode *gst_jfif_xmp_find(const GstJfifXmpNode *top, const char *space, const char *local)
{
    GstJfifXmpNode *node = top ? top->children : NULL;
    while (node && !gst_jfif_xmp_is(node, space, local))
        node = gst_jfif_xmp_next(node, top);
    return node;
}

gboolean gst_jfif_xmp_is_syntax(const GstJfifXmpNode *node)
{
    return is_declaration(node) || g_str_equal(node->name, "xml:lang") ||
           g_str_equal(node->space, XMP_RDF) || g_str_equal(node->space, "adobe:ns:meta/") ||
           gst_jfif_xmp_is(node, "", "about");
}

gboolean gst_jfif_xmp_is_property(const GstJfifXmpNode *node)
{
    const GstJfifXmpNode *description = node->parent;
    return !gst_jfif_xmp_is_syntax(node) && description && description->parent &&
           gst_jfif_xmp_is(description->parent, XMP_RDF, "RDF");
}

void gst_jfif_xmp_set(GstJfifXmp *xmp, GstJfifXmpNode *node, const char *text)
{
    if (node)
        node->text = g_string_chunk_insert(xmp->strings, text);
}

double gst_jfif_xmp_number(const GstJfifXmpNode *node)
{
    char *end = NULL;
    double value = node ? g_ascii_strtod(node->text, &end) : NAN;
    return node && end != node->text && isfinite(value) ? value : NAN;
}

void gst_jfif_xmp_set_number(GstJfifXmp *xmp, GstJfifXmpNode *node, double value)
{
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    gst_jfif_xmp_set(xmp, node,
                     g_ascii_formatd(text, sizeof text, "%.10g", round(value * 1e6) / 1e6));
}

static gboolean is_content(const GstJfifXmpNode *node)
{
    return !node->is_attribute || !gst_jfif_xmp_is_syntax(node);
}

/* Returns whether the node had contents, and has lost them all. */
/* NOLINTNEXTLINE(misc-no-recursion): the depth is bounded. */
static gboolean filter(GstJfifXmpNode *top, gboolean (*keeps)(GstJfifXmpNode *, gpointer),
                       gpointer context)
{
    gboolean had_content = FALSE, has_content = *top->text != 0;
    for (GstJfifXmpNode **link = &top->children, *node; (node = *link);) {
        had_content |= is_content(node);
        if (keeps(node, context) && !(filter(node, keeps, context) && top->parent &&
                                      !gst_jfif_xmp_is(node, XMP_RDF, "RDF"))) {
            has_content |= is_content(node);
            link = &node->next;
        } else {
            *link = node->next;
        }
    }
    return had_content && !has_content;
}

void gst_jfif_xmp_filter(GstJfifXmpNode *top,
                         gboolean (*keeps)(GstJfifXmpNode *node, gpointer context),
                         gpointer context)
{
    filter(top, keeps, context);
}

/* XML readers turn tabs and newlines into spaces, unless they are escaped. */
static void append_text(GString *out, const char *text, const char *escaped_spaces)
{
    g_autofree char *escaped = g_markup_escape_text(text, -1);
    for (const char *at = escaped; *at; at++) {
        if (strchr(escaped_spaces, *at))
            g_string_append_printf(out, "&#x%X;", (guint)*at);
        else
            g_string_append_c(out, *at);
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): the depth is bounded. */
static void append_element(GString *out, const GstJfifXmpNode *element, GHashTable *used_spaces)
{
    const GstJfifXmpNode *child = element->children;
    g_string_append_printf(out, "<%s", element->name);
    for (; child && child->is_attribute; child = child->next) {
        if (is_declaration(child) && !g_hash_table_contains(used_spaces, child->text))
            continue;
        g_string_append_printf(out, " %s=\"", child->name);
        append_text(out, child->text, "\t\r\n");
        g_string_append_c(out, '"');
    }
    if (!child && !*element->text) {
        g_string_append(out, "/>");
        return;
    }
    g_string_append_c(out, '>');
    append_text(out, element->text, "\r");
    for (; child; child = child->next)
        append_element(out, child, used_spaces);
    g_string_append_printf(out, "</%s>", element->name);
}

GString *gst_jfif_xmp_serialise(const GstJfifXmp *xmp)
{
    /* Keyed by address, since a node's namespace points at its declaration's text. */
    g_autoptr(GHashTable) used_spaces = g_hash_table_new(NULL, NULL);
    for (const GstJfifXmpNode *node = xmp->root.children; node;
         node = gst_jfif_xmp_next(node, &xmp->root))
        g_hash_table_add(used_spaces, (gpointer)node->space);
    GString *out = g_string_new(NULL);
    if (xmp->root.children)
        append_element(out, xmp->root.children, used_spaces);
    return out;
}

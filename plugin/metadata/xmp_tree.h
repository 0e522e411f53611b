/* SPDX-License-Identifier: MIT */
/* An XMP packet as a tree of its elements and attributes, with their namespaces resolved. */
#pragma once

#include "jfif/bytes.h"

#include <glib.h>

#define XMP_RDF "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
#define XMP_DC "http://purl.org/dc/elements/1.1/"
#define XMP_BASIC "http://ns.adobe.com/xap/1.0/"
#define XMP_TIFF "http://ns.adobe.com/tiff/1.0/"
#define XMP_EXIF "http://ns.adobe.com/exif/1.0/"
#define XMP_PHOTOSHOP "http://ns.adobe.com/photoshop/1.0/"
#define XMP_NOTE "http://ns.adobe.com/xmp/note/"
#define XMP_IPTC "http://iptc.org/std/Iptc4xmpCore/1.0/xmlns/"
#define XMP_IPTC_EXTENSION "http://iptc.org/std/Iptc4xmpExt/2008-02-29/"
#define XMP_REGIONS "http://www.metadataworkinggroup.com/schemas/regions/"
#define XMP_AREA "http://ns.adobe.com/xmp/sType/Area#"
#define XMP_DIMENSIONS XMP_BASIC "sType/Dimensions#"
#define XMP_MICROSOFT "http://ns.microsoft.com/photo/1.2/"
#define XMP_GOOGLE "http://ns.google.com/photos/1.0/"
#define XMP_PANORAMA XMP_GOOGLE "panorama/"
#define XMP_CONTAINER XMP_GOOGLE "container/"
#define XMP_ITEM XMP_CONTAINER "item/"
#define XMP_GAIN_MAP "http://ns.adobe.com/hdr-gain-map/1.0/"

/* RDF lets a simple value be an attribute or an element, so both are nodes. */
typedef struct GstJfifXmpNode {
    const char *space, *local; /* The namespace is empty if its prefix is not declared. */
    const char *name;          /* As it was written, with the prefix. */
    const char *text;          /* Empty if it has elements in it. */
    gboolean is_attribute;
    struct GstJfifXmpNode *parent, *children, *next;
} GstJfifXmpNode;

typedef struct {
    GstJfifXmpNode root; /* Its child is the outermost element. */
    gboolean is_whole;   /* If not, the tree holds what came before a parse error. */
    GStringChunk *strings;
    GPtrArray *nodes;
} GstJfifXmp;

/* Keyed by strings, which it frees. A file could make all of a hash table's keys collide. */
GTree *gst_jfif_new_name_tree(GDestroyNotify free_value);

GstJfifXmp *gst_jfif_xmp_parse(JfifBytes packet);
void gst_jfif_xmp_free(GstJfifXmp *xmp);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GstJfifXmp, gst_jfif_xmp_free)

/* Without the packet's wrapper, XML comments, or namespaces that are no longer used. */
GString *gst_jfif_xmp_serialise(const GstJfifXmp *xmp);

static inline gboolean gst_jfif_xmp_is(const GstJfifXmpNode *node, const char *space,
                                       const char *local)
{
    return g_str_equal(node->local, local) && g_str_equal(node->space, space);
}

/* Whether it is RDF's or XML's own syntax, and not a property or a field of one. */
gboolean gst_jfif_xmp_is_syntax(const GstJfifXmpNode *node);
/* Whether it describes the picture itself, and is not a field of something else. */
gboolean gst_jfif_xmp_is_property(const GstJfifXmpNode *node);

/* The node after this one among all that lie within `top`, in the order of the text, or NULL. */
GstJfifXmpNode *gst_jfif_xmp_next(const GstJfifXmpNode *node, const GstJfifXmpNode *top);
/* The first such node within `top`, which may be NULL. */
GstJfifXmpNode *gst_jfif_xmp_find(const GstJfifXmpNode *top, const char *space, const char *local);

/* Does nothing if the node is NULL. */
void gst_jfif_xmp_set(GstJfifXmp *xmp, GstJfifXmpNode *node, const char *text);
/* The first gives NAN if there is no node, or it holds no number. */
double gst_jfif_xmp_number(const GstJfifXmpNode *node);
void gst_jfif_xmp_set_number(GstJfifXmp *xmp, GstJfifXmpNode *node, double value);

/* Removes each node within `top` that `keeps` refuses, and any structure or list that is left
 * empty. A node is asked about before those in it. */
void gst_jfif_xmp_filter(GstJfifXmpNode *top,
                         gboolean (*keeps)(GstJfifXmpNode *node, gpointer context),
                         gpointer context);

/* SPDX-License-Identifier: MIT */
/* What the elements' properties have in common. */
#pragma once

#include <gst/gst.h>

#define GST_JFIF_PROPERTY_FLAGS                                                                    \
    (G_PARAM_READWRITE | G_PARAM_CONSTRUCT | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING)

/* Where a property is kept in a plain struct, and as what. */
typedef struct {
    size_t offset;
    GType type;
} GstJfifField;

/* A field of any other C type does not compile. To C, a gboolean is a gint. */
#define GST_JFIF_FIELD(Struct, name)                                                                                                                                          \
    {                                                                                                                                                                         \
        offsetof(Struct, name), _Generic(((Struct *)NULL)->name, gint: G_TYPE_INT, guint: G_TYPE_UINT, guint64: G_TYPE_UINT64, gdouble: G_TYPE_DOUBLE, char *: G_TYPE_STRING) \
    }

typedef struct {
    GParamSpec *spec;
    GstJfifField field;
} GstJfifProperty;

/* Asserts that each field has the type that its spec needs. Their struct starts at `base` in the
 * element's own. A property's id is its offset there plus one. */
void gst_jfif_install_properties(GObjectClass *object_class, const GstJfifProperty *properties,
                                 size_t count, size_t base);

/* The ids of those that have no field, which the element must answer itself. */
enum { GST_JFIF_PROPERTY_STATS = 1 << 16, GST_JFIF_PROPERTY_FRAMERATE };

void gst_jfif_install_stats(GObjectClass *object_class, const char *blurb);

/* These take the object's lock. */
void gst_jfif_set_property(gpointer object, gpointer fields, guint id, const GValue *value);
void gst_jfif_get_property(gpointer object, gconstpointer fields, guint id, GValue *value);

/* Gives the properties that have a control source their values for a frame. */
void gst_jfif_sync_properties(gpointer object, const GstSegment *segment, GstClockTime pts);

/* `values` must be static. The default is the first of them. */
GParamSpec *gst_jfif_enum_spec(const char *name, const char *nick, const char *blurb,
                               const char *type_name, const GEnumValue *values);
GParamSpec *gst_jfif_threads_spec(void);
GParamSpec *gst_jfif_idct_method_spec(void);

/* What the elements' properties have in common. */
#pragma once

#include <gst/gst.h>

#define GST_JFIF_PROPERTY_FLAGS                                                                    \
    (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING)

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
 * element's own. */
void gst_jfif_install_properties(GObjectClass *object_class, const GstJfifProperty *properties,
                                 size_t count, size_t base);

enum { GST_JFIF_PROPERTY_STATS = 100 };
void gst_jfif_install_stats(GObjectClass *object_class, const char *blurb);

/* These take the object's lock. */
void gst_jfif_set_property(gpointer object, gpointer fields, const GValue *value, GParamSpec *spec);
void gst_jfif_get_property(gpointer object, gconstpointer fields, GValue *value, GParamSpec *spec);
void gst_jfif_set_default_properties(gpointer object, gpointer fields);

/* `values` must be static. The default is the first of them. */
GParamSpec *gst_jfif_enum_spec(const char *name, const char *nick, const char *blurb,
                               const char *type_name, const GEnumValue *values);
GParamSpec *gst_jfif_threads_spec(void);
GParamSpec *gst_jfif_idct_method_spec(void);

/* What the two elements' properties have in common. */
#pragma once

#include <gst/gst.h>

#define GST_JFIF_PROPERTY_FLAGS                                                                    \
    (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING)

/* A property is a field of a plain struct, of the C type that its GParamSpec implies. */
typedef struct {
    GParamSpec *spec;
    size_t offset;
} GstJfifProperty;

/* Installs the properties with ids from 1 up. */
void gst_jfif_install_properties(GObjectClass *object_class, const GstJfifProperty *properties,
                                 size_t count);

/* These take the object's lock. */
void gst_jfif_set_property(gpointer object, gpointer fields, const GValue *value, GParamSpec *spec);
void gst_jfif_get_property(gpointer object, gconstpointer fields, GValue *value, GParamSpec *spec);
void gst_jfif_set_default_properties(gpointer object, gpointer fields);

/* `values` must be static. The default is the first of them. */
GParamSpec *gst_jfif_enum_spec(const char *name, const char *nick, const char *blurb,
                               const char *type_name, const GEnumValue *values);
GParamSpec *gst_jfif_threads_spec(void);
GParamSpec *gst_jfif_idct_method_spec(void);

#include "common/properties.h"

static GQuark offset_quark(void)
{
    return g_quark_from_static_string("gst-jfif-property-offset");
}

/* Offsets are stored plus one, so that 0 can mean a property that is not ours. */
static size_t stored_offset(GParamSpec *spec)
{
    return GPOINTER_TO_SIZE(g_param_spec_get_qdata(spec, offset_quark()));
}

static GType field_type_for(const GParamSpec *spec)
{
    GType type = G_TYPE_FUNDAMENTAL(spec->value_type);
    return type == G_TYPE_BOOLEAN || type == G_TYPE_ENUM ? G_TYPE_INT : type;
}

void gst_jfif_install_properties(GObjectClass *object_class, const GstJfifProperty *properties,
                                 size_t count, size_t base)
{
    for (size_t i = 0; i < count; i++) {
        g_assert(properties[i].field.type == field_type_for(properties[i].spec));
        g_param_spec_set_qdata(properties[i].spec, offset_quark(),
                               GSIZE_TO_POINTER(base + properties[i].field.offset + 1));
        g_object_class_install_property(object_class, (guint)i + 1, properties[i].spec);
    }
}

void gst_jfif_install_stats(GObjectClass *object_class, const char *blurb)
{
    g_object_class_install_property(object_class, GST_JFIF_PROPERTY_STATS,
                                    g_param_spec_boxed("stats", "Statistics", blurb,
                                                       GST_TYPE_STRUCTURE,
                                                       G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
}

void gst_jfif_set_property(gpointer object, gpointer fields, const GValue *value, GParamSpec *spec)
{
    gpointer field = (char *)fields + stored_offset(spec) - 1;
    GST_OBJECT_LOCK(object);
    if (G_VALUE_HOLDS_BOOLEAN(value)) {
        *(gboolean *)field = g_value_get_boolean(value);
    } else if (G_VALUE_HOLDS_INT(value)) {
        *(gint *)field = g_value_get_int(value);
    } else if (G_VALUE_HOLDS_UINT(value)) {
        *(guint *)field = g_value_get_uint(value);
    } else if (G_VALUE_HOLDS_UINT64(value)) {
        *(guint64 *)field = g_value_get_uint64(value);
    } else if (G_VALUE_HOLDS_DOUBLE(value)) {
        *(gdouble *)field = g_value_get_double(value);
    } else if (G_VALUE_HOLDS_ENUM(value)) {
        *(gint *)field = g_value_get_enum(value);
    } else {
        const char *text = g_value_get_string(value);
        g_free(*(char **)field);
        *(char **)field = text && *text ? g_strdup(text) : NULL;
    }
    GST_OBJECT_UNLOCK(object);
}

void gst_jfif_get_property(gpointer object, gconstpointer fields, GValue *value, GParamSpec *spec)
{
    gconstpointer field = (const char *)fields + stored_offset(spec) - 1;
    GST_OBJECT_LOCK(object);
    if (G_VALUE_HOLDS_BOOLEAN(value))
        g_value_set_boolean(value, *(const gboolean *)field);
    else if (G_VALUE_HOLDS_INT(value))
        g_value_set_int(value, *(const gint *)field);
    else if (G_VALUE_HOLDS_UINT(value))
        g_value_set_uint(value, *(const guint *)field);
    else if (G_VALUE_HOLDS_UINT64(value))
        g_value_set_uint64(value, *(const guint64 *)field);
    else if (G_VALUE_HOLDS_DOUBLE(value))
        g_value_set_double(value, *(const gdouble *)field);
    else if (G_VALUE_HOLDS_ENUM(value))
        g_value_set_enum(value, *(const gint *)field);
    else
        g_value_set_string(value, *(char *const *)field);
    GST_OBJECT_UNLOCK(object);
}

void gst_jfif_set_default_properties(gpointer object, gpointer fields)
{
    guint count;
    g_autofree GParamSpec **specs =
        g_object_class_list_properties(G_OBJECT_GET_CLASS(object), &count);
    for (guint i = 0; i < count; i++)
        if (stored_offset(specs[i]))
            gst_jfif_set_property(object, fields, g_param_spec_get_default_value(specs[i]),
                                  specs[i]);
}

static GType enum_type(const char *name, const GEnumValue *values)
{
    GType type = g_type_from_name(name);
    if (!type) {
        type = g_enum_register_static(name, values);
        gst_type_mark_as_plugin_api(type, 0);
    }
    return type;
}

GParamSpec *gst_jfif_enum_spec(const char *name, const char *nick, const char *blurb,
                               const char *type_name, const GEnumValue *values)
{
    return g_param_spec_enum(name, nick, blurb, enum_type(type_name, values), values[0].value,
                             GST_JFIF_PROPERTY_FLAGS);
}

GParamSpec *gst_jfif_threads_spec(void)
{
    return g_param_spec_uint("n-threads", "Threads",
                             "Threads that work within a frame (0 = as many as help)", 0, G_MAXINT,
                             0, GST_JFIF_PROPERTY_FLAGS);
}

GParamSpec *gst_jfif_idct_method_spec(void)
{
    static const GEnumValue methods[] = {
        {1, "No effect", "ifast"}, {0, "No effect", "islow"}, {2, "No effect", "float"}, {0}};
    return gst_jfif_enum_spec(
        "idct-method", "IDCT method",
        "Accepted for compatibility with the stock elements; the one transform is accurate",
        "GstJfifIdctMethod", methods);
}

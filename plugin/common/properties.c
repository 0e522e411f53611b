/* SPDX-License-Identifier: MIT */
#include "common/properties.h"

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
        g_object_class_install_property(
            object_class, (guint)(base + properties[i].field.offset + 1), properties[i].spec);
    }
}

void gst_jfif_install_stats(GObjectClass *object_class, const char *blurb)
{
    g_object_class_install_property(object_class, GST_JFIF_PROPERTY_STATS,
                                    g_param_spec_boxed("stats", "Statistics", blurb,
                                                       GST_TYPE_STRUCTURE,
                                                       G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
}

void gst_jfif_set_property(gpointer object, gpointer fields, guint id, const GValue *value)
{
    gpointer field = (char *)fields + id - 1;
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

void gst_jfif_get_property(gpointer object, gconstpointer fields, guint id, GValue *value)
{
    gconstpointer field = (const char *)fields + id - 1;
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

void gst_jfif_sync_properties(gpointer object, const GstSegment *segment, GstClockTime pts)
{
    GstClockTime time = segment->format == GST_FORMAT_TIME
                            ? gst_segment_to_stream_time(segment, GST_FORMAT_TIME, pts)
                            : GST_CLOCK_TIME_NONE;
    if (GST_CLOCK_TIME_IS_VALID(time))
        gst_object_sync_values(object, time);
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
                             "How many threads share the work on each frame (0 = one for each CPU, "
                             "but only one while that keeps up easily)",
                             0, G_MAXINT, 0, GST_JFIF_PROPERTY_FLAGS);
}

GParamSpec *gst_jfif_idct_method_spec(void)
{
    static const GEnumValue methods[] = {
        {1, "No effect", "ifast"}, {0, "No effect", "islow"}, {2, "No effect", "float"}, {0}};
    return gst_jfif_enum_spec(
        "idct-method", "IDCT method",
        "Has no effect. It is accepted so that pipelines written for jpegdec and jpegenc work",
        "GstJfifIdctMethod", methods);
}

#include "common/proxy_caps.h"

GstCaps *gst_jfif_proxy_caps(GstCaps *own, GstPad *other_pad, const char *const *fields,
                             GstJfifProxyValues values, GstCaps *filter)
{
    gboolean only_fixed = values == GST_JFIF_PROXY_FIXED_VALUES;
    g_autoptr(GstCaps) other_template = gst_pad_get_pad_template_caps(other_pad);
    g_autoptr(GstCaps) peer = gst_pad_peer_query_caps(other_pad, NULL);
    g_autoptr(GstCaps) usable =
        gst_caps_intersect_full(peer, other_template, GST_CAPS_INTERSECT_FIRST);
    g_autoptr(GstCaps) limits = gst_caps_new_empty();
    for (guint i = 0; i < gst_caps_get_size(usable); i++) {
        GstStructure *limit =
            gst_structure_new_empty(gst_structure_get_name(gst_caps_get_structure(own, 0)));
        for (const char *const *field = fields; *field; field++) {
            const GValue *value =
                gst_structure_get_value(gst_caps_get_structure(usable, i), *field);
            if (value && (!only_fixed || gst_value_is_fixed(value)))
                gst_structure_set_value(limit, *field, value);
        }
        limits = gst_caps_merge_structure(limits, limit);
    }
    if (only_fixed)
        limits = gst_caps_simplify(limits);
    g_autoptr(GstCaps) result = gst_caps_intersect_full(limits, own, GST_CAPS_INTERSECT_FIRST);
    return filter ? gst_caps_intersect_full(filter, result, GST_CAPS_INTERSECT_FIRST)
                  : g_steal_pointer(&result);
}

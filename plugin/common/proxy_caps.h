/* Carries one side's wishes for size and rate across an element to its other side. */
#pragma once

#include <gst/gst.h>

typedef enum {
    GST_JFIF_PROXY_ANY_VALUES,
    GST_JFIF_PROXY_FIXED_VALUES, /* Ranges and lists do not cross. */
} GstJfifProxyValues;

/* Answers a caps query: `own`, with the named fields as the peer of `other_pad` restricts them.
 * Unlike the base classes' proxies, it lets no colorimetry or siting cross, since the elements
 * convert them. */
GstCaps *gst_jfif_proxy_caps(GstCaps *own, GstPad *other_pad, const char *const *fields,
                             GstJfifProxyValues values, GstCaps *filter);

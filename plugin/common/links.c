/* SPDX-License-Identifier: MIT */
#include "common/links.h"

gboolean gst_jfif_is_of_kind(GstElement *element, const char *word)
{
    const char *kinds = gst_element_get_metadata(element, GST_ELEMENT_METADATA_KLASS);
    return kinds && strstr(kinds, word) && !GST_IS_BIN(element);
}

static void collect_pad(const GValue *item, gpointer pads)
{
    g_ptr_array_add(pads, g_value_dup_object(item));
}

/* Takes the iterator, which may be NULL. */
static void collect_pads(GPtrArray *pads, GstIterator *iterator)
{
    while (iterator && gst_iterator_foreach(iterator, collect_pad, pads) == GST_ITERATOR_RESYNC)
        gst_iterator_resync(iterator);
    g_clear_pointer(&iterator, gst_iterator_free);
}

/* An idle input of a selector names none. A bin with pads of its own, such as autoconvert, cannot
 * be followed inside. */
GPtrArray *gst_jfif_pads_across(GstPad *pad, GstElement *element)
{
    GPtrArray *pads = g_ptr_array_new_with_free_func(gst_object_unref);
    if (GST_IS_PROXY_PAD(pad) || (element && !GST_IS_BIN(element)))
        collect_pads(pads, gst_pad_iterate_internal_links(pad));
    if (element && pads->len == 0)
        collect_pads(pads, GST_PAD_IS_SINK(pad) ? gst_element_iterate_src_pads(element)
                                                : gst_element_iterate_sink_pads(element));
    return pads;
}

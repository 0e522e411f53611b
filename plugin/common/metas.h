/* SPDX-License-Identifier: MIT */
/* Copies metas from an input buffer to the output that is made of it. */
#pragma once

#include <gst/gst.h>

/* A meta's tags say what it depends on. It is copied only if all of them are among those given. */
static inline void gst_jfif_copy_meta(GstBuffer *to, GstBuffer *from, GstMeta *meta,
                                      const char *const *tags_that_hold)
{
    gboolean holds = meta->info->transform_func != NULL;
    for (const char *const *tag = gst_meta_api_type_get_tags(meta->info->api); tag && *tag; tag++)
        holds &= g_strv_contains(tags_that_hold, *tag);
    if (holds)
        meta->info->transform_func(to, meta, from, g_quark_from_static_string("gst-copy"),
                                   &(GstMetaTransformCopy){FALSE, 0, (gsize)-1});
}

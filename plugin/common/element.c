/* SPDX-License-Identifier: MIT */
#include "common/element.h"

#include "common/rtp_meta.h"

#include <gst/tag/tag.h>

static gpointer register_shared_types(gpointer unused)
{
    gst_tag_register_musicbrainz_tags(); /* Despite its name, all of libgsttag's tags. */
    gst_jfif_rtp_meta_register();
    return unused;
}

void gst_jfif_element_init(void)
{
    static GOnce once = G_ONCE_INIT;
    g_once(&once, register_shared_types, NULL);
}

/* The stock elements are PRIMARY too, and a tie goes to the earlier name, which is ours. Our plain
 * C tier is slower than they are, so it ranks lower. */
guint gst_jfif_codec_rank(void)
{
    return jfif_cpu_detect() == JFIF_CPU_C ? GST_RANK_SECONDARY : GST_RANK_PRIMARY;
}

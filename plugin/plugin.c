#include "common/rtp_meta.h"
#include "decoder/jfifdec.h"
#include "depayloader/rtpjfifdepay.h"
#include "encoder/jfifenc.h"
#include "parser/jfifparse.h"
#include "transformer/jfiftran.h"

#include "jfif/host.h"

#include <gst/tag/tag.h>

static gboolean register_elements(GstPlugin *plugin)
{
    gst_tag_register_musicbrainz_tags(); /* Despite its name, all of libgsttag's tags. */
    /* The stock elements are PRIMARY too, and a tie goes to the earlier name, which is ours. Our
     * plain C tier is slower than they are, so it ranks lower. The registry caches ranks, so it is
     * told what they depend on. */
    guint rank = jfif_cpu_detect() == JFIF_CPU_C ? GST_RANK_SECONDARY : GST_RANK_PRIMARY;
    gst_plugin_add_dependency_simple(plugin, "JFIF_CPU", NULL, NULL,
                                     GST_PLUGIN_DEPENDENCY_FLAG_NONE);
    gst_jfif_rtp_meta_register();
    return gst_element_register(plugin, "rtpjfifdepay", GST_RANK_SECONDARY + 1,
                                GST_TYPE_RTP_JFIF_DEPAY) &&
           gst_element_register(plugin, "jfifparse", GST_RANK_PRIMARY + 1, GST_TYPE_JFIF_PARSE) &&
           gst_element_register(plugin, "jfifdec", rank, GST_TYPE_JFIF_DEC) &&
           gst_element_register(plugin, "jfifenc", rank, GST_TYPE_JFIF_ENC) &&
           gst_element_register(plugin, "jfiftran", GST_RANK_NONE, GST_TYPE_JFIF_TRAN);
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, jfif,
                  "JPEG decoder, encoder, parser, transformer and depayloader", register_elements,
                  VERSION, "MIT/X11", PACKAGE, ORIGIN)

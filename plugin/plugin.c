#include "decoder/jfifdec.h"
#include "encoder/jfifenc.h"

#include <gst/tag/tag.h>

static gboolean register_elements(GstPlugin *plugin)
{
    gst_tag_register_musicbrainz_tags(); /* Despite its name, all of libgsttag's tags. */
    return gst_element_register(plugin, "jfifdec", GST_RANK_PRIMARY, GST_TYPE_JFIF_DEC) &&
           gst_element_register(plugin, "jfifenc", GST_RANK_PRIMARY, GST_TYPE_JFIF_ENC);
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, jfif, "JPEG decoder and encoder",
                  register_elements, VERSION, "MIT/X11", PACKAGE, "Unknown package origin")

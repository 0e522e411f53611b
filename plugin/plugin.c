/* SPDX-License-Identifier: MIT */
#include "decoder/jfifdec.h"
#include "depayloader/rtpjfifdepay.h"
#include "encoder/jfifenc.h"
#include "parser/jfifparse.h"
#include "transformer/jfiftran.h"

static gboolean register_elements(GstPlugin *plugin)
{
    /* The registry caches ranks, so it is told what they depend on. */
    gst_plugin_add_dependency_simple(plugin, "JFIF_CPU", NULL, NULL,
                                     GST_PLUGIN_DEPENDENCY_FLAG_NONE);
    return GST_ELEMENT_REGISTER(rtpjfifdepay, plugin) && GST_ELEMENT_REGISTER(jfifparse, plugin) &&
           GST_ELEMENT_REGISTER(jfifdec, plugin) && GST_ELEMENT_REGISTER(jfifenc, plugin) &&
           GST_ELEMENT_REGISTER(jfiftran, plugin);
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, jfif,
                  "JPEG decoder, encoder, parser, transformer and depayloader", register_elements,
                  VERSION, "MIT/X11", PACKAGE, ORIGIN)

/* SPDX-License-Identifier: MIT */
#include "elements/stock.h"

#include "support/check.h"

#include <gmodule.h>
#include <gst/gst.h>

/* GStreamer refuses to load a later version's plugin, but will register its elements. They then run
 * on this version's base classes. */
void borrow_stock_elements(void)
{
    const char *path = g_getenv("JFIF_STOCK_PLUGIN");
    g_autoptr(GstElementFactory) own = gst_element_factory_find("jpegdec");
    if (own || !path)
        return;
    GModule *module = g_module_open(path, G_MODULE_BIND_LOCAL);
    const GstPluginDesc *(*describe)(void);
    CHECK(module && g_module_symbol(module, "gst_plugin_jpeg_get_desc", (gpointer *)&describe));
    const GstPluginDesc *plugin = describe();
    CHECK(gst_plugin_register_static(GST_VERSION_MAJOR, GST_VERSION_MINOR, plugin->name,
                                     plugin->description, plugin->plugin_init, plugin->version,
                                     plugin->license, plugin->source, plugin->package,
                                     plugin->origin));
}

static void set_rank(const char *name, guint rank)
{
    g_autoptr(GstElementFactory) factory = gst_element_factory_find(name);
    gst_plugin_feature_set_rank(GST_PLUGIN_FEATURE(factory), rank);
}

void favour(const char *name, const char *rival)
{
    set_rank(name, GST_RANK_PRIMARY + 1);
    set_rank(rival, GST_RANK_NONE);
}

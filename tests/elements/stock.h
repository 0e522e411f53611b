/* SPDX-License-Identifier: MIT */
/* The stock JPEG elements, and which pair an autoplugger picks. */
#pragma once

/* If this GStreamer has none, takes them from the plugin file that JFIF_STOCK_PLUGIN names. */
void borrow_stock_elements(void);

/* Makes autopluggers pick one element, and never the other. */
void favour(const char *name, const char *rival);

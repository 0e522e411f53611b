/* SPDX-License-Identifier: MIT */
/* Finds a photo's gain map, and decodes it. */
#pragma once

#include "jfif/decoder.h"

#include <glib.h>

typedef struct {
    JfifDecoder *decoder;
    gboolean is_usable;
    JfifMessage fault; /* Why a map that should be there is not usable, or empty. */
    JfifGains gains;
    JfifInfo info;
    JfifImage image;
    guint8 *pixels;
} GstJfifGainMap;

void gst_jfif_gain_map_clear(GstJfifGainMap *map);

static inline void gst_jfif_gain_map_forget(GstJfifGainMap *map)
{
    map->is_usable = FALSE;
    *map->fault.text = 0;
}

/* `file` holds the photo that `photo_decoder` has just read. The map is charged to that decoder's
 * budget. */
void gst_jfif_gain_map_read(GstJfifGainMap *map, JfifCpu cpu, JfifDecoderSettings settings,
                            JfifDecoder *photo_decoder, const JfifInfo *photo, JfifBytes file);

/* For a photo that comes out so many pixels wide, before it is turned or cropped. */
void gst_jfif_gain_map_decode(GstJfifGainMap *map, int width);

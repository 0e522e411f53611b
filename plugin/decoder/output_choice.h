/* The decoder's choice of raw format and colorimetry. */
#pragma once

#include "decoder/shape.h"

typedef struct {
    GstVideoFormat format;
    GstVideoColorimetry colorimetry;
    GstVideoChromaSite chroma_site;
} GstJfifOutput;

/* False if the peer of the pad takes no format at the picture's size. */
gboolean gst_jfif_choose_output(GstJfifOutput *output, GstPad *pad, const GstJfifShape *picture);

/* The decoder's choice of raw format and colorimetry. */
#pragma once

#include "jfif/decoder.h"

#include <gst/video/video.h>

typedef struct {
    GstVideoFormat format;
    GstVideoColorimetry colorimetry;
    GstVideoChromaSite chroma_site;
} GstJfifOutput;

/* `colorimetry` is what YUV output should say if downstream lets it. False if the peer of the pad
 * takes no format at the picture's size. */
gboolean gst_jfif_choose_output(GstJfifOutput *output, GstPad *pad, const JfifInfo *picture,
                                const GstVideoColorimetry *colorimetry);

/* The decoder's choice among what downstream takes: format, colorimetry, siting and aspect ratio.
 */
#pragma once

#include "common/downstream.h"
#include "decoder/shape.h"

typedef struct {
    GstVideoFormat format;
    const char *colorimetry,
        *chroma_site; /* In downstream's own spelling. NULL if they do not apply. */
    int par_n, par_d;
    const char *reason; /* For the format. */
} GstJfifOutput;

typedef struct {
    const GstJfifShape *picture;
    GstJfifExtent extent;
    const GstVideoInfo *inherited; /* Rate, interlacing and aspect ratio, as they would leave. */
    const GstJfifOutput *current;  /* NULL unless frames of this layout have left in it. */

    GstJfifDownstream downstream;
} GstJfifOutputFacts;

/* `taken` is what downstream takes of our caps. False if that is nothing. */
gboolean gst_jfif_choose_output(GstJfifOutput *output, GstCaps *ours, GstCaps *taken,
                                const GstJfifOutputFacts *facts);

/* Who is downstream. Caps do not always say what an element needs, and a filter on the way hides
 * what they do say, so this follows the links and looks at the elements themselves. */
#pragma once

#include <gst/gst.h>

typedef struct {
    /* These three get the stream as it leaves us: no encoder, decoder or muxer stands between. */
    gboolean has_mixer;             /* It passes its input's format on to whatever follows. */
    gboolean assumes_limited_range; /* It shows full-range YUV with too much contrast. */
    gboolean has_rtp_payloader;     /* It takes only what RFC 2435 can carry. */

    gboolean has_muxer;   /* Anywhere. It stores tags, and refuses most changes of caps. */
    gboolean is_unlinked; /* No element gets the stream yet, as inside decodebin. */
    gboolean can_grow;    /* A tee or a loose end, where anything may be linked later. */
} GstJfifDownstream;

/* Also gives a new reference to the caps that downstream allows, in its order of preference. */
GstJfifDownstream gst_jfif_downstream(GstPad *source_pad, GstCaps **allowed);

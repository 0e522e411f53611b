/* The metas of a compressed frame, as they follow its picture to the output. */
#pragma once

#include "decoder/picture_source.h"

/* For a meta that the base class would copy. Returns whether it still should. */
gboolean gst_jfif_follow_meta(const GstJfifPictureSource *source, GstVideoCodecFrame *frame,
                              GstMeta *meta);

/* What the decoder agrees with downstream: caps, and the memory to write to. */
#pragma once

#include "decoder/shape.h"

/* False if the format that would be chosen is too large for a GstVideoInfo. */
gboolean gst_jfif_fits_video_frame(GstVideoDecoder *decoder, const GstJfifShape *shape);

/* False if downstream takes no format at this size. `input` may be NULL. */
gboolean gst_jfif_set_output_state(GstVideoDecoder *decoder, const GstJfifShape *shape,
                                   GstVideoCodecState *input);

/* For an allocation query, before and after the base class has chosen its pool. */
void gst_jfif_prefer_aligned_memory(GstQuery *query);
void gst_jfif_allow_any_strides(GstQuery *query);

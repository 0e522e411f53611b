/* How many times smaller the picture leaves, where that is up to downstream. */
#pragma once

#include "decoder/shape.h"

/* `allowed` is what downstream takes of our caps, in its order of preference. */
int gst_jfif_choose_scale(const GstJfifShape *shape, GstCaps *allowed);

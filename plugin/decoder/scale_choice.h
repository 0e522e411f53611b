/* How many times smaller the picture leaves, where that is up to downstream. */
#pragma once

#include "decoder/shape.h"

/* `allowed` is what downstream takes of our caps, in its order of preference. */
int gst_jfif_choose_scale(const GstJfifShape *shape, GstCaps *allowed);

/* Of those that the property allows. More than any if it takes none. */
int gst_jfif_least_scale_taken(const GstJfifShape *shape, GstCaps *allowed);

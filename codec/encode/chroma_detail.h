/* Whether a picture's chroma is worth keeping at full size. */
#pragma once

#include "encode/convert.h"

/* For a plan of 8 bits in 4:4:4. False too if memory runs out or the threads are stopped. */
bool jfif_needs_full_chroma(StripLoaders *loaders, const Plan *plan);

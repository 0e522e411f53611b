/* The lane driver's pictures, read only as far as their tokens. That shows whether they are sound,
 * and is the smallest way to hold one: a photo's tokens take a third of the room of its blocks. */
#pragma once

#include "decode/mend/canvas.h"
#include "decode/reconstruct/rendering.h"

/* If the picture has no fault, `kept` becomes a canvas of it whose levels are still quantised. That
 * may be NULL. False if memory runs out or the threads are stopped. */
bool jfif_read_as_tokens(const Rendering *rendering, Canvas *kept);

/* A camera that reuses a buffer, and does not write all of it, ends a frame with an older one's
 * tail. Those bytes parse well, so they are known by a hash. This only guides a repair. */
#pragma once

#include "entropy/read/frame_reader.h"

enum { KEPT_ENDINGS = 16 };

/* Hashes of recent frames' first and last bytes, newest first. It must start out zeroed. */
typedef struct {
    struct {
        uint64_t start, end;
    } hashes[KEPT_ENDINGS];
} Endings;

/* Once for each frame. Returns whether it ends just as an older one did that began otherwise,
 * although endings are changing. */
bool jfif_note_ending(Endings *endings, const FrameData *frame);

/* Mends the scans of an 8-bit sequential Huffman frame: surveys what is left of each, puts that
 * back where it belongs, and fills the rest from the frame before. */
#pragma once

#include "decode/mend/drawing.h"
#include "decode/mend/survey.h"

/* A canvas for each scan. */
typedef struct {
    Canvas of[MAX_COMPONENTS];
    int count;
} Canvases;

void jfif_canvases_free(Canvases *canvases);

/* Working space. It must start out zeroed. */
typedef struct {
    Scratch batches; /* A BlockBatch for each thread. */
    Survey survey;
    Drawing drawings[2]; /* Of this frame, and of the one before. */
    Fragments fragments;
    Scratch memory, path_memory;
} Mender;

void jfif_mender_free(Mender *mender);

bool jfif_can_mend(const FrameData *frame);
bool jfif_have_same_grids(const FrameData *frame, const FrameData *other);

typedef struct {
    const FrameData *frame;
    Canvases *result;
    /* The frame before, if there is one with the same grids. Its canvases are first made from
     * `unread`, unless that is NULL. */
    Canvases *before;
    const FrameData *unread;
    /* There is no fault, only MCUs too many at the end. They may be padding, so the scan's own
     * seams must show a break. */
    bool needs_proof;
    bool has_stale_end; /* It ends just as an older frame did, so what follows a break is that
                           frame's. */
    TokenReader *reader;
    const Kernels *kernels;
    const JfifThreads *threads;
} Mending;

/* Gives the first strip that differs from a plain reading, which is the count of strips if none
 * does or proof is lacking. False if memory runs out or the threads are stopped. */
bool jfif_mend(Mender *mender, const Mending *mending, int *first_strip);

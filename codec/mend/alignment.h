/* SPDX-License-Identifier: MIT */
/* Places the MCUs that arrived by how well they match the reference frame. A search divides them
 * into fragments. Each fragment then gets the offsets that bring its DCs to the reference's, and
 * loses any MCUs at its ends that still do not fit. */
#pragma once

#include "mend/motion.h"

typedef enum {
    ALIGNED,
    ALIGNMENT_UNRELATED, /* The reference frame shows something else, or too little. */
    ALIGNMENT_FAILED,    /* Memory ran out, or the threads were stopped. */
} AlignmentResult;

/* The DCs of the last whole frame, and the motion since. Its grid has no MCUs if there is none. */
typedef struct {
    DcImage image;
    /* A frame may be decoded twice, and must come out the same. These say what it has changed. */
    Motion motion, motion_before;
    bool is_new;
} Anchor;

typedef struct {
    const Received *received;
    const TokenImage *image;
    DcImage *reference; /* It may be swapped for the anchor's old image. */
    Anchor *anchor;
    const JfifThreads *threads;
    Motion motion;
} Alignment;

/* Sets the fragments only if they are ALIGNED. */
AlignmentResult jfif_align(Fragments *fragments, const Alignment *alignment, Scratch *memory,
                           Scratch *path_memory);

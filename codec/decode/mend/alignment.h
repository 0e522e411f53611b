/* Places a survey's MCUs by how well they match the frame before. path.h divides it into fragments.
 * Each then gets the offsets that bring its levels to the old ones, and loses any MCUs at its ends
 * that still do not fit. */
#pragma once

#include "decode/mend/motion.h"

typedef enum {
    ALIGNED,
    ALIGNMENT_UNRELATED, /* The frame before shows something else, or too little. */
    ALIGNMENT_FAILED,    /* Memory ran out, or the threads were stopped. */
} AlignmentResult;

typedef struct {
    const Survey *survey;
    const Canvas *canvas, *before;
    const JfifThreads *threads;
    Motion motion;
} Alignment;

/* Sets the fragments only if they are ALIGNED. */
AlignmentResult jfif_align(Fragments *fragments, const Alignment *alignment, Scratch *memory,
                           Scratch *path_memory);

/* Sets only the offsets, of fragments that were placed some other way. False if memory runs out or
 * the threads are stopped. */
bool jfif_match_levels(Fragments *fragments, const Alignment *alignment, Scratch *memory);

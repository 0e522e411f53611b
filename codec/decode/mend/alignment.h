/* Places a survey's MCUs by how well they match the frame before.
 *
 * The evidence is the steps of DC from block to block, which a lost offset does not change. Each
 * likely shift is a state, and the best path through them, with a price for each change, divides
 * the survey into fragments. Say that 90 MCUs were lost after MCU 500, and 40 more later:
 *
 *   index       0 ......... 500 ......... 2000 ......... the end
 *   shift 0     ============
 *   shift 90                 ==============                        found by search
 *   shift 130                               ===============        from the count at the end
 *
 * Then each fragment gets the offsets that bring its levels to the old ones, and loses any MCUs at
 * its ends that still do not fit. */
#pragma once

#include "decode/mend/motion.h"

typedef enum {
    ALIGNED,
    ALIGNMENT_UNRELATED, /* The frame before shows something else, or too little. */
    ALIGNMENT_FAILED,    /* Memory ran out. */
} AlignmentResult;

typedef struct {
    const Survey *survey;
    const Canvas *canvas, *before;
    Motion motion;
    int stepped_row; /* If not 0, about where the levels of a whole survey may have lost their
                        offset. */
} Alignment;

/* Sets the fragments only if they are ALIGNED. */
AlignmentResult jfif_align(Fragments *fragments, const Alignment *alignment, Scratch *memory);

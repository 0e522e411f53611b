/* Motion-compensated concealment: fills the MCUs that are still unknown from the reference frame.
 */
#pragma once

#include "mend/motion.h"

enum { MAX_MOTIONS = 6 };

typedef struct {
    Motion of[MAX_MOTIONS]; /* The first is the whole picture's. */
    int count;
    uint8_t *choices; /* By position, for those that are not known. */
} MotionField;

/* The field comes with the first motion, and with all choices 0. */
void jfif_find_local_motion(MotionField *field, const SampleCache *now,
                            const SampleCache *reference);

/* Where nothing has moved, tokens are copied, and nothing is reconstructed.
 * False if memory runs out or the threads are stopped. */
bool jfif_fill_token_image(TokenImage *image, const SampleCache *reference,
                           const MotionField *field, const JfifThreads *threads);

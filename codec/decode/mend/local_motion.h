/* Chooses a motion for each lost MCU: that of the whole picture, or of something that moves within
 * it. The known MCUs just above and below a gap are its witnesses. */
#pragma once

#include "decode/mend/motion.h"

enum { MAX_MOTIONS = 6 };

typedef struct {
    Motion of[MAX_MOTIONS]; /* The first is the whole picture's. */
    int count;
    uint8_t *choices; /* By position, for those that are not known. */
} MotionField;

/* The field comes with the first motion, and with all choices 0. */
void jfif_find_local_motion(MotionField *field, const Drawing *now, const Drawing *before);

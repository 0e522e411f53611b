/* What the sides of a survey's blocks look like, without an inverse DCT. */
#pragma once

#include "decode/mend/survey.h"

/* The mean along each side of a block, as a level. */
typedef struct {
    int16_t top, bottom, left, right;
} Sides;

/* For each block of the survey, whose tokens the canvas has. False if the threads are stopped. */
bool jfif_find_sides(Sides *sides, const Survey *survey, const Canvas *canvas,
                     const JfifThreads *threads);

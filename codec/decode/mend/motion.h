/* How the picture has moved since the frame before, as a whole. local_motion.h finds what has moved
 * within it. */
#pragma once

#include "decode/mend/drawing.h"
#include "decode/mend/survey.h"

/* What is at a place now was so many samples of the scan's first part to the right and below. */
typedef struct {
    int x, y;
} Motion;

static inline bool is_moving(Motion motion)
{
    return motion.x || motion.y;
}

static inline Motion motion_of_part(Motion motion, const Grid *grid, int part)
{
    return (Motion){motion.x * grid->parts[part].h / grid->parts[0].h,
                    motion.y * grid->parts[part].v / grid->parts[0].v};
}

/* To within a sample or two, from levels alone, and before anything is placed. */
Motion jfif_guess_motion(const Survey *survey, const Canvas *before);

/* The levels that the frame would have if that were all that had changed. */
void jfif_predict_levels(int16_t *levels, const Canvas *before, Motion motion,
                         const JfifThreads *threads);

/* To a sample, by comparing what is known now with the frame before. Unless it explains clearly
 * more than standing still does, there is none. */
Motion jfif_refine_motion(const Drawing *now, const Drawing *before, Motion guess);

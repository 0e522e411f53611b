/* How the picture has moved since the reference frame, as a whole. fill.h finds what has moved
 * within it. */
#pragma once

#include "mend/received.h"
#include "mend/sample_cache.h"

/* In luma samples: the picture at (u, v) comes from the reference at (u + x, v + y). */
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

/* Estimates it from the DCs alone, before any MCU is placed. A stale end is an older frame's, and
 * has no say. `placed` may be NULL, if the MCUs have no places yet. */
Motion jfif_guess_motion(const Received *received, const TokenImage *reference, bool has_stale_end,
                         const Fragments *placed);

/* The reference's DCs, motion-compensated. */
void jfif_predict_dcs(int16_t *dcs, const TokenImage *reference, Motion motion,
                      const JfifThreads *threads);

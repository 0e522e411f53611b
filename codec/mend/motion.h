/* Global motion since the reference frame, from DCs alone. */
#pragma once

#include "mend/conceal.h"
#include "mend/received.h"

/* The reference frame's DCs, dequantised, in the order of a scan's blocks. */
typedef struct {
    Grid grid;
    int16_t *dcs;
    /* By MCU. False if all its DCs are 0, which is what concealment leaves when it has no
     * reference. */
    uint8_t *is_known;
    Scratch memory;
} DcImage;

/* False if memory runs out. */
bool jfif_take_dcs(DcImage *image, const Coefficients *reference, const Scan *scan);

/* A stale end is an older frame's, so it is ignored. `placed` is NULL if the MCUs have no positions
 * yet. */
Motion jfif_guess_motion(const Received *received, const DcImage *reference, bool has_stale_end,
                         const Fragments *placed);

/* The reference's DCs, motion-compensated. */
void jfif_predict_dcs(int16_t *dcs, const DcImage *reference, Motion motion,
                      const JfifThreads *threads);

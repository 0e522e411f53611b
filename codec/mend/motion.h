/* SPDX-License-Identifier: MIT */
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

/* From the MCUs of the fragments. Each may also belong at `other_shift`, unless that is 0. The
 * search is centred `near`. */
Motion jfif_guess_motion(const Received *received, const DcImage *reference,
                         const Fragments *placed, int other_shift, Motion near);

/* The reference's DCs, motion-compensated. */
void jfif_predict_dcs(int16_t *dcs, const DcImage *reference, Motion motion,
                      const JfifThreads *threads);

/* SPDX-License-Identifier: MIT */
/* Places the received MCUs with no reference frame.
 *
 * The first belongs at the start of the picture and, after a clean end, the last at its end. So
 * only the breaks must be found. For one row after a break, the MCU that came a row earlier is not
 * the true neighbour above, and the seam between them shows. And after a break, the jump from the
 * picture's right edge to its left comes at another count. What lies between two breaks could be
 * anywhere, and is left out. */
#pragma once

#include "mend/received.h"

/* If `needs_proof`, nothing else says that the scan is damaged. False if memory runs out or the
 * threads are stopped. */
bool jfif_place_by_seams(Fragments *fragments, const Received *received, const TokenImage *image,
                         bool needs_proof, Scratch *memory, const JfifThreads *threads);

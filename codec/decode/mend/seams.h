/* Places a survey's MCUs with no other frame to go by.
 *
 * The start of the survey is the start of the picture, and after a clean end its end is the
 * picture's. So only the breaks must be found. For a row's length after one, the MCU that came a
 * row earlier is not the true neighbour above, and the seam between them shows. And from a break
 * on, the jump from the right edge of the picture to the left comes at another count. Whatever lies
 * between two breaks could be anywhere, and is left out. */
#pragma once

#include "decode/mend/survey.h"

/* If `needs_proof`, nothing else says that the scan is damaged. False if memory runs out or the
 * threads are stopped. */
bool jfif_place_by_seams(Fragments *fragments, const Survey *survey, const Canvas *canvas,
                         bool needs_proof, Scratch *memory, const JfifThreads *threads);

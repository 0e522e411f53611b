/* Divides a survey into fragments, roughly. Each
 * likely shift is a state, and the best path through them, with a price for each change, divides
 * the survey into fragments. Say that 90 MCUs were lost after MCU 500, and 40 more later:
 *
 *   index       0 ......... 500 ......... 2000 ......... the end
 *   shift 0     ============
 *   shift 90                 ==============                        found by search
 *   shift 130                               ===============        from the count at the end */
#pragma once

#include "decode/mend/comparison.h"

enum { CHANGE_PRICE = 40 * BIT, STRETCH = 64 /* MCUs that are enough to tell a shift by. */ };

enum { GAIN_BY_CHANCE = BIT / 5 }; /* What an MCU may gain, on average, from another scene. */

/* Finds none if neither end of the survey is like the frame before. False if memory runs out or the
 * threads are stopped. */
bool jfif_find_path(Fragments *fragments, const Comparison *pair, Scratch *memory);

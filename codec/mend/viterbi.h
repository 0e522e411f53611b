/* SPDX-License-Identifier: MIT */
/* Divides the received MCUs into rough fragments by a Viterbi search. Each likely shift is a state,
 * and a change of state has a penalty. Say that 90 MCUs were lost after MCU 500, and 40 more later:
 *
 *   index       0 ......... 500 ......... 2000 ......... the end
 *   shift 0     ============
 *   shift 90                 ==============                        found by search
 *   shift 130                               ===============        from the count at the end */
#pragma once

#include "mend/match.h"

/* A window of this many MCUs is enough to identify a shift. */
enum { CHANGE_PENALTY = 40 * BIT, WINDOW = 64 };

enum { SCORE_BY_CHANCE = BIT / 5 }; /* What an MCU may score, on average, from another scene. */

/* Finds none if neither end of the received MCUs is like the reference frame. False if memory runs
 * out or the threads are stopped. */
bool jfif_find_path(Fragments *fragments, const Comparison *pair, Scratch *memory);

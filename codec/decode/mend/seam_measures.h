/* How much the seams between a survey's MCUs show. */
#pragma once

#include "decode/mend/evidence.h"
#include "decode/mend/sides.h"

typedef struct {
    const Survey *survey;
    const Canvas *canvas;
    Sides *sides;    /* By block. */
    int32_t *excess; /* By MCU: how much more the seam above it shows than those over and under. */
    int32_t *jumps;  /* The same for the seam on its left. */
    int32_t *scores; /* For a break before it: the excess over the row that follows. */
    int end_shift;
    bool has_end;
} Seams;

/* The first two fields are set. False if memory runs out or the threads are stopped. */
bool jfif_measure_seams(Seams *seams, Scratch *memory, const JfifThreads *threads);

/* The evidence, from one index up to another, that rows start where this shift has them. */
int64_t jfif_row_starts(const Seams *seams, int first, int end, int shift);

/* Sets the offsets that carry the levels of the head, which ends at that index, on into the tail.
 */
void jfif_bridge_levels(const Seams *seams, Fragment *tail, int head_end);

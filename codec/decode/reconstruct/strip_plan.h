/* How a frame's strips map to the output: the size of each component after scaling, the strips that
 * each output row needs, and the components that can bypass conversion.
 *
 * An output row reaches into every strip that its filters read. From 4:2:0 to RGB, a strip has 16
 * rows of luma and 8 of chroma, and each output row blends the two nearest chroma rows:
 *
 *   output row    14     15     16     17
 *   chroma rows   6, 7   7, 8   7, 8   8, 9
 *   strips        0      0, 1   0, 1   1
 *
 * So `overlap` is 1, and the ring holds two strips. After strip 0, the rows before 15 can be
 * written: that is the first row whose last strip is 1. A thread that starts at strip 1 owns the
 * rows from 17, the first whose first strip is 1. Rows 15 and 16 are left to the thread before,
 * which therefore reconstructs strip 1 as well. */
#pragma once

#include "decode/reconstruct/rendering.h"
#include "pixel/lookahead.h"
#include "pixel/painter.h"

/* Fixed for a frame, and shared by threads. */
typedef struct {
    const Rendering *rendering;
    const CodedFrame *frame;
    Raster samples; /* The components as reconstruction leaves them, with no memory yet. */
    ConversionPlan conversion;
    struct {
        int block_width, block_height; /* After scaling. */
        int strip_rows;
        int first_column, end_column; /* Of the blocks that the output shows. */
        BlockShares output_shares;
        _Alignas(64) uint16_t quant[BLOCK_SIZE]; /* In IDCT order. */
    } components[MAX_COMPONENTS];
    unsigned needed; /* A bit for each component that the output depends on. */
    unsigned direct; /* And for each that can bypass the ring. */
    int strip_count;
    int first_strip, end_strip;           /* Those that the output shows. */
    int first_mcu_column, end_mcu_column; /* Likewise. */
    int strips_to_read;
    int overlap; /* Output rows that begin in a strip may need this many more strips. */
} StripPlan;

/* The two ends of the strips that an output row depends on. */
typedef enum { FIRST_STRIP, LAST_STRIP } StripEnd;

void jfif_strip_plan_init(StripPlan *plan, const Rendering *rendering);

/* The first output row, from y on, whose strip at that end is at least this one. */
int jfif_first_row_reaching(const StripPlan *plan, int y, StripEnd end, int strip);

/* A block that becomes one sample needs only its DC. */
static inline Reading reading_for_plan(const StripPlan *plan)
{
    Reading reading = reading_for(plan->rendering);
    for (int c = 0; c < plan->samples.channel_count; c++)
        if (plan->components[c].block_width * plan->components[c].block_height == 1)
            reading.skips_ac |= 1U << c;
    return reading;
}

static inline int output_bottom(const StripPlan *plan)
{
    return plan->rendering->output.area.bottom;
}

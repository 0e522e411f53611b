/* How a frame's strips map to the output: the size of each component after scaling, the strips that
 * each output row needs, and the components that can bypass conversion. */
#pragma once

#include "decode/reconstruct/rendering.h"
#include "pixel/converter.h"

/* Fixed for a frame, and shared by threads. */
typedef struct {
    const Rendering *rendering;
    const CodedFrame *frame;
    Raster samples; /* The components as reconstruction leaves them, with no memory yet. */
    ConversionPlan conversion;
    struct {
        int block_width, block_height; /* After scaling. */
        int strip_rows;
        _Alignas(64) uint16_t quant[BLOCK_SIZE]; /* In IDCT order. */
    } components[MAX_COMPONENTS];
    unsigned needed; /* A bit for each component that the output depends on. */
    unsigned direct; /* And for each that can bypass the ring. */
    int strip_count;
    int overlap; /* Output rows that begin in a strip may need this many more strips. */
} StripPlan;

/* The two ends of the strips that an output row depends on. */
typedef enum { FIRST_STRIP, LAST_STRIP } StripEnd;

void jfif_strip_plan_init(StripPlan *plan, const Rendering *rendering);

/* The first output row, from y on, whose strip at that end is at least this one. */
int jfif_first_row_reaching(const StripPlan *plan, int y, StripEnd end, int strip);

static inline int output_height(const StripPlan *plan)
{
    return plan->rendering->output.channels[0].y.size;
}

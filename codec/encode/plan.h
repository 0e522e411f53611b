/* What some settings make of some input: checked once, and then fixed for the frame. */
#pragma once

#include "dsp/kernels.h"
#include "jfif/encoder.h"
#include "pixel/raster.h"
#include "syntax/frame.h"
#include "syntax/tables.h"

typedef struct {
    const JfifEncoderSettings *settings;
    JfifFormat format;
    Frame frame; /* At full size. */
    int levels;
    bool optimal_huffman;
    Raster input;
    JfifColour colour; /* What the input is converted to. */
    const Kernels *kernels;
    JfifThreads threads;
} Plan;

JfifStatus jfif_make_plan(Plan *plan, const JfifEncoderSettings *settings, const JfifImage *image,
                          JfifCpu cpu, JfifMessage *message);

/* A scan of all components, or of one, with the tables and restart interval that the plan gives. */
enum { ALL_COMPONENTS = -1 };
Scan jfif_plan_scan(const Plan *plan, const Frame *frame, int component);

static inline int table_class(const Plan *plan, int c)
{
    return c > 0 && plan->format.model == JFIF_MODEL_YCBCR;
}

/* Otherwise the samples, or the differences between levels, are too wide for them. */
static inline bool dct_kernels_suit(const Plan *plan)
{
    return plan->frame.process != PROCESS_LOSSLESS && plan->frame.precision == 8 &&
           plan->levels == 1;
}

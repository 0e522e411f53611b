/* The coder for the common case: 8 bits, one interleaved Huffman scan. Threads each take bands of
 * MCUs. With the standard tables, a batch goes from pixels to bits without leaving the cache. */
#pragma once

#include "encode/output.h"
#include "encode/transform.h"

typedef struct {
    Scratch workers;
    Scratch batches[JFIF_MAX_THREADS];
} SequentialCoder;

static inline bool sequential_coder_suits(const Plan *plan)
{
    return dct_kernels_suit(plan) && plan->frame.process == PROCESS_SEQUENTIAL &&
           !plan->frame.arithmetic &&
           (!plan->settings->separate_scans || plan->frame.component_count == 1);
}

/* Blocks come from `units` if it is set, which optimal tables need, or else from the input. */
typedef struct {
    const Units *units;
    StripLoaders *loaders;
    const Quantisation *quantisation;
} BlockSource;

bool jfif_code_sequential(SequentialCoder *coder, const Plan *plan, const BlockSource *source,
                          Output *output);
void jfif_sequential_coder_free(SequentialCoder *coder);

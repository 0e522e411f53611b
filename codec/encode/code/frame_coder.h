/* SPDX-License-Identifier: MIT */
/* The last stage of every chain that makes JPEG: coefficients become a frame header and scans. It
 * knows nothing of where they came from. */
#pragma once

#include "encode/code/output.h"

/* Fills `batch` with the MCUs of `span`. The span lies within `stretch`, whose batches one worker
 * asks for in order. */
typedef struct {
    void (*make)(void *context, int worker, const Coefficients *batch, McuSpan span,
                 McuSpan stretch);
    void *context;
} BatchMaker;

typedef struct {
    const Frame *frame;
    const Coefficients *whole; /* If this is NULL, the blocks come from the maker. */
    BatchMaker maker;
} BlockSource;

typedef struct {
    Scratch workers;
} SliceCoder;

bool jfif_code_slices(SliceCoder *coder, const BlockSource *source, Output *output);
void jfif_slice_coder_free(SliceCoder *coder);

static inline bool slice_coder_suits(const Coding *coding, const Frame *frame)
{
    return frame->process != PROCESS_PROGRESSIVE && !frame->arithmetic && !frame->differential &&
           interleaves(coding, frame);
}

/* Adds a frame to the output. With no script, it chooses the scans. These return false if memory
 * runs out.
 *
 * In a frame that is not differential, AC coefficients and DC differences must be within the sizes
 * that T.81 F.1.2 and F.1.5 give for its precision. */
bool jfif_code_frame(SliceCoder *coder, const Coefficients *coefficients, const ScanScript *script,
                     Output *output);

/* The same, with each batch of coefficients made just before it is coded, so that it never leaves
 * the cache. The slice coder must suit the frame. For optimal tables, each batch is made twice. */
bool jfif_code_batches(SliceCoder *coder, const Frame *frame, BatchMaker maker, Output *output);

static inline bool is_coded_in_one_pass(const Coding *coding, const Frame *frame)
{
    return slice_coder_suits(coding, frame) && !coding->optimal_huffman;
}

/* The coder for the common case: 8 bits, one interleaved Huffman scan. Threads each take bands of
 * MCUs. A batch of blocks becomes a list of symbols, and those are coded in vectors. */
#pragma once

#include "encode/code/output.h"

/* Fills `batch` with the MCUs of `span`. That is part of a longer `stretch`, whose batches the same
 * worker asks for in order. */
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
} BandCoder;

bool jfif_code_bands(BandCoder *coder, const BlockSource *source, Output *output);
void jfif_band_coder_free(BandCoder *coder);

static inline bool band_coder_suits(const Coding *coding, const Frame *frame)
{
    return frame->process == PROCESS_SEQUENTIAL && frame->precision == 8 && !frame->arithmetic &&
           !frame->differential && interleaves(coding, frame);
}

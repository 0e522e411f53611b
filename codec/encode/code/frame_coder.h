/* The last stage of every chain that makes JPEG: coefficients become a frame header and scans. It
 * knows nothing of where they came from. */
#pragma once

#include "encode/code/band_coder.h"

/* Adds a frame to the output. With no script, it chooses the scans. These return false if memory
 * runs out.
 *
 * In a frame of 8 bits that is not differential, AC coefficients and DC differences must be within
 * the 10 and 11 bits of T.81 F.1.2. */
bool jfif_code_frame(BandCoder *coder, const Coefficients *coefficients, const ScanScript *script,
                     Output *output);

/* The same, with each batch of coefficients made just before it is coded, so that it never leaves
 * the cache. The band coder must suit the frame. For optimal tables, each batch is made twice. */
bool jfif_code_batches(BandCoder *coder, const Frame *frame, BatchMaker maker, Output *output);

static inline bool is_coded_in_one_pass(const Coding *coding, const Frame *frame)
{
    return band_coder_suits(coding, frame) && !coding->optimal_huffman;
}

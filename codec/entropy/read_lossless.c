/* Lossless Huffman scans (T.81 H.2). */
#include "entropy/read_huffman.h"

static ALWAYS_INLINE Fault read_difference(UnitReader *reader, int16_t *difference,
                                           const HuffmanDecoder *const decoders[2],
                                           int16_t *predictor)
{
    (void)predictor;
    Symbol symbol = read_symbol(&reader->bits, decoders[TABLE_DC]);
    *difference = (int16_t)symbol_value(symbol);
    return symbol ? FAULT_NONE : FAULT_INVALID_CODE;
}

DEFINE_READER(difference_reader, read_difference)

ReadRun jfif_lossless_reader(const Kernels *kernels)
{
    return difference_reader(kernels);
}

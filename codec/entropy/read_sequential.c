/* Sequential Huffman scans that the token path does not take (T.81 F.2.2). */
#include "entropy/read_huffman.h"

static ALWAYS_INLINE Fault read_block(UnitReader *reader, int16_t *block,
                                      const HuffmanDecoder *const decoders[2], int16_t *predictor)
{
    unsigned eob;
    Fault fault = read_dc(reader, block, decoders, predictor);
    return fault ? fault : read_ac(reader, block, decoders[TABLE_AC], 1, &eob);
}

DEFINE_READER(block_reader, read_block)

ReadRun jfif_sequential_reader(const Kernels *kernels)
{
    return block_reader(kernels);
}

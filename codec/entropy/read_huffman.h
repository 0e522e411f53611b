/* The loop that every kind of Huffman scan reads its data units in. */
#pragma once

#include "entropy/scan_reader.h"

/* A copy of the reader's state that the compiler can keep in registers. */
typedef struct {
    BitReader bits;
    unsigned blocks_to_skip;
    int first, last, shift;
    int prediction_mask;
    const Kernels *kernels;
    bool may_use_pdep;
} UnitReader;

typedef Fault (*ReadUnit)(UnitReader *reader, int16_t *unit,
                          const HuffmanDecoder *const decoders[2], int16_t *predictor);

static ALWAYS_INLINE Fault read_units(ScanReader *reader, const McuRun *run, int *done,
                                      ReadUnit read_unit, bool may_use_pdep)
{
    const ScanData *data = &reader->intervals.data;
    const uint64_t end_bit = segment_end_bit(data, reader->intervals.segment);
    const uint8_t *bytes = data->bytes;
    UnitReader local = {
        .bits = bit_reader_at(bytes, reader->huffman.bit),
        .blocks_to_skip = reader->huffman.blocks_to_skip,
        .first = reader->scan->first,
        .last = reader->scan->last,
        .shift = reader->scan->low_bit,
        .prediction_mask = dc_prediction_mask(reader->frame),
        .kernels = reader->kernels,
        .may_use_pdep = may_use_pdep,
    };
    for (int mcu = 0; mcu < run->mcus; mcu++) {
        for (int slot = 0; slot < run->slot_count; slot++) {
            int part = run->slots[slot].part;
            Fault fault = read_unit(&local, unit_at(run, mcu, slot), reader->huffman.decoders[part],
                                    &run->predictors[part]);
            uint64_t bit = bit_position(&local.bits, bytes);
            if (UNLIKELY(fault || bit > end_bit)) {
                *done = mcu;
                return bit + (fault == FAULT_INVALID_CODE ? MAX_CODE_LENGTH : 0) > end_bit
                           ? FAULT_SHORT_DATA
                           : fault;
            }
        }
    }
    reader->huffman.bit = bit_position(&local.bits, bytes);
    reader->huffman.blocks_to_skip = local.blocks_to_skip;
    return FAULT_NONE;
}

/* Defines name(kernels), which returns the loop built around read_unit for that tier. */
#define DEFINE_READER(name, read_unit)                                                             \
    static Fault name##_plain(ScanReader *reader, const McuRun *run, int *done)                    \
    {                                                                                              \
        return read_units(reader, run, done, read_unit, false);                                    \
    }                                                                                              \
    static WITH_BIT_INSTRUCTIONS Fault name##_fast(ScanReader *reader, const McuRun *run,          \
                                                   int *done)                                      \
    {                                                                                              \
        return read_units(reader, run, done, read_unit, true);                                     \
    }                                                                                              \
    static ReadRun name(const Kernels *kernels)                                                    \
    {                                                                                              \
        return has_bit_instructions(kernels) ? name##_fast : name##_plain;                         \
    }

/* T.81 F.2.2.1 and G.2 */
static ALWAYS_INLINE Fault read_dc(UnitReader *reader, int16_t *block,
                                   const HuffmanDecoder *const decoders[2], int16_t *predictor)
{
    Symbol symbol = read_symbol(&reader->bits, decoders[TABLE_DC]);
    if (UNLIKELY(!symbol))
        return FAULT_INVALID_CODE;
    *predictor = (int16_t)((*predictor & reader->prediction_mask) + symbol_value(symbol));
    block[0] = (int16_t)(*predictor * (1 << reader->shift));
    return FAULT_NONE;
}

/* Reads coefficients from k on (T.81 F.2.2.2). `eob` becomes the n of an EOBn that ends them. */
static ALWAYS_INLINE Fault read_ac(UnitReader *reader, int16_t *block,
                                   const HuffmanDecoder *decoder, int k, unsigned *eob)
{
    while (k <= reader->last) {
        Symbol symbol = read_symbol(&reader->bits, decoder);
        k += (int)symbol_advance(symbol);
        if (k > reader->last + 1) {
            *eob = symbol_advance(symbol) - EOB_ADVANCE;
            return symbol_advance(symbol) >= EOB_ADVANCE ? FAULT_NONE : FAULT_LONG_RUN;
        }
        if (UNLIKELY(!symbol))
            return FAULT_INVALID_CODE;
        block[k - 1] = (int16_t)(symbol_value(symbol) * (1 << reader->shift));
    }
    return FAULT_NONE;
}

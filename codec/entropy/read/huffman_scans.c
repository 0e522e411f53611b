/* SPDX-License-Identifier: MIT */
/* Huffman scans of every process (T.81 F.2.2, G.2, H.2): one loop, built round each kind of data
 * unit. */
#include "entropy/read/frame_reader.h"

/* A copy of the reader's state that the compiler can keep in registers. */
typedef struct {
    BitReader bits;
    unsigned blocks_to_skip;
    int first, last, shift;
    int prediction_mask;
    const uint8_t *bytes;
    uint64_t end_bit;
} UnitReader;

static ALWAYS_INLINE UnitReader open_reader(const ScanReader *reader)
{
    const ScanData *data = &reader->intervals.data;
    return (UnitReader){
        .bits = bit_reader_at(data->bytes, reader->huffman.bit),
        .blocks_to_skip = reader->huffman.blocks_to_skip,
        .first = reader->scan->first,
        .last = reader->scan->last,
        .shift = reader->scan->low_bit,
        .prediction_mask = dc_prediction_mask(reader->frame),
        .bytes = data->bytes,
        .end_bit = segment_end_bit(data, reader->intervals.segment),
    };
}

static ALWAYS_INLINE void close_reader(ScanReader *reader, const UnitReader *local)
{
    reader->huffman.bit = bit_position(&local->bits, local->bytes);
    reader->huffman.blocks_to_skip = local->blocks_to_skip;
}

/* After each data unit. Whatever goes wrong beyond the end of the data is for lack of it. */
static ALWAYS_INLINE Fault check_unit(const UnitReader *reader, Fault fault)
{
    uint64_t bit = bit_position(&reader->bits, reader->bytes);
    if (LIKELY(!fault && bit <= reader->end_bit))
        return FAULT_NONE;
    return bit + (fault == FAULT_INVALID_CODE ? MAX_CODE_LENGTH : 0) > reader->end_bit
               ? FAULT_SHORT_DATA
               : fault;
}

typedef Fault (*ReadUnit)(UnitReader *reader, int16_t *unit,
                          const HuffmanDecoder *const decoders[2], int16_t *predictor);

static ALWAYS_INLINE Fault read_units(ScanReader *reader, const McuRun *run, int *done,
                                      ReadUnit read_unit)
{
    UnitReader local = open_reader(reader);
    for (int mcu = 0; mcu < run->mcus; mcu++) {
        for (int slot = 0; slot < run->slot_count; slot++) {
            int part = run->slots[slot].part;
            Fault fault = check_unit(&local, read_unit(&local, unit_at(run, mcu, slot),
                                                       reader->huffman.decoders[part],
                                                       &run->predictors[part]));
            if (fault) {
                *done = mcu;
                return fault;
            }
        }
    }
    close_reader(reader, &local);
    return FAULT_NONE;
}

/* Defines name(kernels), which returns a call of `reader`, `run` and `done`, as it is built for
 * that tier. */
#define DEFINE_READER(name, call)                                                                  \
    static Fault name##_plain(ScanReader *reader, const McuRun *run, int *done)                    \
    {                                                                                              \
        return call;                                                                               \
    }                                                                                              \
    static WITH_BIT_INSTRUCTIONS Fault name##_fast(ScanReader *reader, const McuRun *run,          \
                                                   int *done)                                      \
    {                                                                                              \
        return call;                                                                               \
    }                                                                                              \
    static ReadRun name(const Kernels *kernels)                                                    \
    {                                                                                              \
        return kernels->has_bit_instructions ? name##_fast : name##_plain;                         \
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

static ALWAYS_INLINE Fault read_block(UnitReader *reader, int16_t *block,
                                      const HuffmanDecoder *const decoders[2], int16_t *predictor)
{
    unsigned eob;
    Fault fault = read_dc(reader, block, decoders, predictor);
    return fault ? fault : read_ac(reader, block, decoders[TABLE_AC], 1, &eob);
}

static ALWAYS_INLINE Fault read_difference(UnitReader *reader, int16_t *difference,
                                           const HuffmanDecoder *const decoders[2],
                                           int16_t *predictor)
{
    (void)predictor;
    Symbol symbol = read_symbol(&reader->bits, decoders[TABLE_DC]);
    *difference = (int16_t)symbol_value(symbol);
    return symbol ? FAULT_NONE : FAULT_INVALID_CODE;
}

static ALWAYS_INLINE Fault refine_dc(UnitReader *reader, int16_t *block,
                                     const HuffmanDecoder *const decoders[2], int16_t *predictor)
{
    (void)decoders, (void)predictor;
    block[0] = (int16_t)(block[0] | (int)read_bits(&reader->bits, 1) << reader->shift);
    return FAULT_NONE;
}

/* The first pass of a band. An AC scan has one block in each MCU. */
static ALWAYS_INLINE Fault read_bands(ScanReader *reader, const McuRun *run, int *done)
{
    UnitReader local = open_reader(reader);
    const HuffmanDecoder *decoder = reader->huffman.decoders[0][TABLE_AC];
    int16_t *const blocks = run->slots->unit;
    const ptrdiff_t step = run->slots->step, count = run->mcus;
    ptrdiff_t next = local.blocks_to_skip;
    while (next < count) {
        unsigned eob = 0;
        Fault fault = read_ac(&local, blocks + next * step, decoder, local.first, &eob);
        ptrdiff_t covered = fault ? 0 : (1 << eob) + take_bits(&local.bits, eob);
        if ((fault = check_unit(&local, fault))) {
            *done = (int)next;
            return fault;
        }
        next += covered;
    }
    local.blocks_to_skip = (unsigned)(next - count);
    close_reader(reader, &local);
    return FAULT_NONE;
}

/* Appends `count` correction bits. Up to `ready` of them need no refill. */
static ALWAYS_INLINE uint64_t read_corrections(BitReader *bits, uint64_t earlier, unsigned count,
                                               unsigned ready)
{
    for (; UNLIKELY(count > ready); count -= ready) {
        earlier = earlier << ready | take_bits(bits, ready);
        fill_bits(bits);
    }
    return earlier << count | take_bits(bits, count);
}

/* Puts the low bits of a value in the places that the mask has set. */
static ALWAYS_INLINE uint64_t deposit(uint64_t value, uint64_t mask, bool may_use_pdep)
{
#if defined(__x86_64__)
    /* The intrinsic cannot appear in a body that is also built without BMI2. */
    if (may_use_pdep) {
        __asm__("pdep %0, %1, %0" : "+r"(mask) : "r"(value));
        return mask;
    }
#endif
    (void)may_use_pdep;
    uint64_t result = 0;
    for (; value; value >>= 1, mask &= mask - 1)
        result |= mask & -mask & -(value & 1);
    return result;
}

/* Steps through the set bits of a mask. */
typedef struct {
    uint64_t mask;
    uint64_t rank; /* With pdep: 1 << the steps so far. Without, the mask loses its low bits. */
} BitCursor;

/* Returns a word whose lowest set bit is the mask's that is `steps` further on, or 0. */
static ALWAYS_INLINE uint64_t step_over_bits(BitCursor *cursor, unsigned steps, bool may_use_pdep)
{
    if (may_use_pdep)
        return deposit(cursor->rank <<= steps, cursor->mask, true);
    do
        cursor->mask &= cursor->mask - 1;
    while (--steps);
    return cursor->mask;
}

/* The coefficients that are still zero are a mask, so a run is skipped in one go. The correction
 * bits along the way are then read in one go, one for each other coefficient that was passed. In a
 * band of 1 to 7 with 2 and 3 known, a symbol with a run of 2 has an advance of 3:
 *
 *   coefficient   76543210
 *   zeros         11110011   bit 0 is where the cursor starts
 *   after 3 steps   ^        5 - 0 - 3 = 2 correction bits follow
 *
 * Sets `corrections` to the block's correction bits, with the last one lowest. */
static ALWAYS_INLINE Fault refine_band(UnitReader *reader, int16_t *block, uint64_t known,
                                       const HuffmanDecoder *decoder, uint64_t *corrections,
                                       bool may_use_pdep)
{
    /* After a refill and a symbol with its sign, this many bits still leave a whole lookup. */
    enum { READY = FILLED_BITS - MAX_CODE_LENGTH - 1 - LOOKUP_BITS };
    BitCursor zeros = {(bit_range(reader->first, reader->last) & ~known) | 1, 1};
    uint64_t found = 0;
    unsigned k = (unsigned)reader->first - 1;
    if (reader->blocks_to_skip) {
        reader->blocks_to_skip--;
    } else {
        do {
            Symbol symbol = read_symbol(&reader->bits, decoder);
            unsigned advance = symbol_advance(symbol);
            if (advance >= EOB_ADVANCE) {
                unsigned n = advance - EOB_ADVANCE;
                reader->blocks_to_skip = (1U << n) - 1 + take_bits(&reader->bits, n);
                break;
            }
            if (UNLIKELY(!symbol || (unsigned)(symbol_value(symbol) + 1) > 2))
                return FAULT_INVALID_CODE;
            uint64_t target = step_over_bits(&zeros, run_advance(symbol), may_use_pdep);
            if (UNLIKELY(!target))
                return FAULT_LONG_RUN;
            unsigned without_known = k + advance;
            OPAQUE(without_known); /* Keeps this sum off the path to the next symbol. */
            k = (unsigned)lowest_bit(target);
            found = read_corrections(&reader->bits, found, k - without_known, READY);
            block[k] = (int16_t)(symbol_value(symbol) * (1 << reader->shift));
        } while (k != (unsigned)reader->last);
    }
    fill_bits(&reader->bits);
    *corrections =
        read_corrections(&reader->bits, found, (unsigned)__builtin_popcountll(known >> k), 32);
    return FAULT_NONE;
}

/* Kernels find a batch's masks and apply its corrections, so that the loop between has no call in
 * it. An AC scan has one block in each MCU. */
static ALWAYS_INLINE Fault refine_bands(ScanReader *reader, const McuRun *run, int *done,
                                        bool may_use_pdep)
{
    enum { BATCH = 64 };
    uint64_t masks[BATCH], corrections[BATCH];
    const uint64_t band = bit_range(reader->scan->first, reader->scan->last);
    const HuffmanDecoder *decoder = reader->huffman.decoders[0][TABLE_AC];
    const ptrdiff_t step = run->slots->step;
    UnitReader local = open_reader(reader);
    for (int first = 0; first < run->mcus; first += BATCH) {
        int16_t *blocks = unit_at(run, first, 0);
        int count = min_int(BATCH, run->mcus - first), sound = 0;
        Fault fault = FAULT_NONE;
        reader->kernels->blocks.find_masks(masks, blocks, step, UINT16_MAX, count);
        while (sound < count &&
               !(fault = check_unit(&local,
                                    refine_band(&local, blocks + sound * step, masks[sound] & band,
                                                decoder, &corrections[sound], may_use_pdep))))
            sound++;
        for (int i = 0; i < sound; i++)
            masks[i] = deposit(reverse_bits(corrections[i]) >> 1 >>
                                   (63 - __builtin_popcountll(masks[i] & band)),
                               masks[i] & band, may_use_pdep);
        reader->kernels->blocks.correct_blocks(blocks, step, masks, 1 << local.shift, sound);
        if (fault) {
            *done = first + sound;
            return fault;
        }
    }
    close_reader(reader, &local);
    return FAULT_NONE;
}

DEFINE_READER(block_reader, read_units(reader, run, done, read_block))
DEFINE_READER(difference_reader, read_units(reader, run, done, read_difference))
DEFINE_READER(dc_reader, read_units(reader, run, done, read_dc))
DEFINE_READER(dc_refiner, read_units(reader, run, done, refine_dc))
DEFINE_READER(band_reader, read_bands(reader, run, done))
DEFINE_READER(band_refiner, refine_bands(reader, run, done, false))

static WITH_BIT_INSTRUCTIONS Fault band_refiner_with_pdep(ScanReader *reader, const McuRun *run,
                                                          int *done)
{
    return refine_bands(reader, run, done, true);
}

ReadRun jfif_huffman_reader(const Frame *frame, const Scan *scan, const Kernels *kernels)
{
    if (frame->process == PROCESS_SEQUENTIAL)
        return block_reader(kernels);
    if (frame->process == PROCESS_LOSSLESS)
        return difference_reader(kernels);
    if (scan->first == 0)
        return scan->high_bit ? dc_refiner(kernels) : dc_reader(kernels);
    if (!scan->high_bit)
        return band_reader(kernels);
    return kernels->has_fast_pdep ? band_refiner_with_pdep : band_refiner(kernels);
}

/* Huffman scans of every process (T.81 F.2.2, G.2, H.2): one loop, built round each kind of data
 * unit. */
#include "entropy/read/frame_reader.h"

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

/* The blocks after this one that EOBn covers. */
static ALWAYS_INLINE unsigned read_eob_run(UnitReader *reader, unsigned n)
{
    return (1U << n) - 1 + read_bits(&reader->bits, n);
}

static ALWAYS_INLINE Fault refine_dc(UnitReader *reader, int16_t *block,
                                     const HuffmanDecoder *const decoders[2], int16_t *predictor)
{
    (void)decoders, (void)predictor;
    block[0] = (int16_t)(block[0] | (int)read_bits(&reader->bits, 1) << reader->shift);
    return FAULT_NONE;
}

static ALWAYS_INLINE Fault read_band(UnitReader *reader, int16_t *block,
                                     const HuffmanDecoder *const decoders[2], int16_t *predictor)
{
    (void)predictor;
    if (reader->blocks_to_skip) {
        reader->blocks_to_skip--;
        return FAULT_NONE;
    }
    unsigned eob = 0;
    Fault fault = read_ac(reader, block, decoders[TABLE_AC], reader->first, &eob);
    if (!fault)
        reader->blocks_to_skip = read_eob_run(reader, eob);
    return fault;
}

/* Appends up to 63 correction bits. */
static ALWAYS_INLINE uint64_t read_corrections(UnitReader *reader, uint64_t earlier, unsigned count)
{
    if (UNLIKELY(count > 32)) {
        earlier = earlier << 32 | read_bits(&reader->bits, 32);
        count -= 32;
    }
    return earlier << count | read_bits(&reader->bits, count);
}

/* The last correction belongs to the highest known coefficient. */
static ALWAYS_INLINE void apply_corrections(int16_t *block, uint64_t known, uint64_t corrections,
                                            int step)
{
    for (; corrections; corrections >>= 1) {
        int k = 63 - __builtin_clzll(known), sign = block[k] >> 15;
        block[k] = (int16_t)(block[k] + (((-(int)(corrections & 1) & step) ^ sign) - sign));
        known ^= 1ULL << k;
    }
}

/* The set bit that has n others below it, or 0. */
static ALWAYS_INLINE uint64_t nth_bit(uint64_t mask, unsigned n, bool may_use_pdep)
{
#if defined(__x86_64__)
    /* The intrinsic cannot appear in a body that is also built without BMI2. */
    if (may_use_pdep) {
        __asm__("pdep %0, %1, %0" : "+r"(mask) : "r"(1ULL << n));
        return mask;
    }
#endif
    (void)may_use_pdep;
    for (; n > 0; n--)
        mask &= mask - 1;
    return mask & -mask;
}

/* The coefficients that are already known are a mask, so a run of zeros is skipped in one go, and
 * the correction bits along the way are read in one go and applied at the end. In a band of 1 to 7
 * with 2 and 3 known, a symbol with a run of 2 goes like this:
 *
 *   coefficient   7654321
 *   ahead         1111111
 *   known         0000110
 *   target        0010000   the third that is ahead and not known: 1 and 4 are the run
 *   ahead         1100000   after two correction bits, for 2 and 3 */
static ALWAYS_INLINE Fault refine_band(UnitReader *reader, int16_t *block,
                                       const HuffmanDecoder *const decoders[2], int16_t *predictor)
{
    (void)predictor;
    const uint64_t band = bit_range(reader->first, reader->last);
    const uint64_t known = reader->kernels->mask_above(block, 0) & band;
    uint64_t ahead = band, corrections = 0;
    if (reader->blocks_to_skip) {
        reader->blocks_to_skip--;
    } else {
        while (ahead) {
            Symbol symbol = read_symbol(&reader->bits, decoders[TABLE_AC]);
            if (symbol_advance(symbol) >= EOB_ADVANCE) {
                reader->blocks_to_skip = read_eob_run(reader, symbol_advance(symbol) - EOB_ADVANCE);
                break;
            }
            if (UNLIKELY(!symbol || (unsigned)(symbol_value(symbol) + 1) > 2))
                return FAULT_INVALID_CODE;
            uint64_t target =
                nth_bit(ahead & ~known, symbol_advance(symbol) - 1, reader->may_use_pdep);
            if (UNLIKELY(!target))
                return FAULT_LONG_RUN;
            corrections = read_corrections(
                reader, corrections, (unsigned)__builtin_popcountll(known & ahead & (target - 1)));
            block[lowest_bit(target)] = (int16_t)(symbol_value(symbol) * (1 << reader->shift));
            ahead &= bits_above(target);
        }
    }
    corrections =
        read_corrections(reader, corrections, (unsigned)__builtin_popcountll(known & ahead));
    apply_corrections(block, known, corrections, 1 << reader->shift);
    return FAULT_NONE;
}

DEFINE_READER(block_reader, read_block)
DEFINE_READER(difference_reader, read_difference)
DEFINE_READER(dc_reader, read_dc)
DEFINE_READER(dc_refiner, refine_dc)
DEFINE_READER(band_reader, read_band)
DEFINE_READER(band_refiner, refine_band)

ReadRun jfif_huffman_reader(const Frame *frame, const Scan *scan, const Kernels *kernels)
{
    if (frame->process == PROCESS_SEQUENTIAL)
        return block_reader(kernels);
    if (frame->process == PROCESS_LOSSLESS)
        return difference_reader(kernels);
    if (scan->first == 0)
        return scan->high_bit ? dc_refiner(kernels) : dc_reader(kernels);
    return scan->high_bit ? band_refiner(kernels) : band_reader(kernels);
}

/* Huffman scans of every process (T.81 F.2.2, G.2, H.2): one loop, built round each kind of data
 * unit. */
#include "entropy/read/frame_reader.h"

/* A copy of the reader's state that the compiler can keep in registers. */
typedef struct {
    BitReader bits;
    unsigned blocks_to_skip;
    int first, last, shift;
    int prediction_mask;
    uint64_t *masks; /* The next block's, in a refinement of a band. */
    bool may_use_pdep;
} UnitReader;

typedef Fault (*ReadUnit)(UnitReader *reader, int16_t *unit,
                          const HuffmanDecoder *const decoders[2], int16_t *predictor);

static ALWAYS_INLINE Fault read_units(ScanReader *reader, const McuRun *run, int *done,
                                      uint64_t *masks, ReadUnit read_unit, bool may_use_pdep)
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
        .may_use_pdep = may_use_pdep,
    };
    local.masks = masks;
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

/* Defines name(kernels), which returns `loop` as it is built for that tier. */
#define DEFINE_READER(name, loop, ...)                                                             \
    static Fault name##_plain(ScanReader *reader, const McuRun *run, int *done)                    \
    {                                                                                              \
        return loop(reader, run, done, __VA_ARGS__, false);                                        \
    }                                                                                              \
    static WITH_BIT_INSTRUCTIONS Fault name##_fast(ScanReader *reader, const McuRun *run,          \
                                                   int *done)                                      \
    {                                                                                              \
        return loop(reader, run, done, __VA_ARGS__, true);                                         \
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

/* The set bit that has n others below it, or 0. */
static ALWAYS_INLINE uint64_t nth_bit(uint64_t mask, unsigned n, bool may_use_pdep)
{
    if (may_use_pdep)
        return deposit(1ULL << n, mask, true);
    for (; n > 0; n--)
        mask &= mask - 1;
    return mask & -mask;
}

/* The coefficients that are already known are a mask, so a run of zeros is skipped in one go, and
 * the correction bits along the way are read in one go. In a band of 1 to 7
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
    const uint64_t known = *reader->masks & band;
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
    *reader->masks++ = deposit(reverse_bits(corrections) >> 1 >> (63 - __builtin_popcountll(known)),
                               known, reader->may_use_pdep);
    return FAULT_NONE;
}

/* Each block's mask is first of its known coefficients, and then of those to be corrected. Kernels
 * make and apply a batch of them, so that the loop between has no call in it. */
static ALWAYS_INLINE Fault refine_bands(ScanReader *reader, const McuRun *run, int *done,
                                        ReadUnit refine, bool may_use_pdep)
{
    enum { BATCH = 64 };
    uint64_t masks[BATCH];
    McuRun batch = {.slot_count = 1, .slots = {run->slots[0]}, .predictors = run->predictors};
    for (int first = 0; first < run->mcus; first += BATCH) {
        int16_t *blocks = batch.slots->unit = unit_at(run, first, 0);
        int whole = batch.mcus = min_int(BATCH, run->mcus - first);
        reader->kernels->find_masks(masks, blocks, run->slots->step, UINT16_MAX, whole);
        Fault fault = read_units(reader, &batch, &whole, masks, refine, may_use_pdep);
        reader->kernels->correct_blocks(blocks, run->slots->step, masks, 1 << reader->scan->low_bit,
                                        whole);
        if (fault) {
            *done = first + whole;
            return fault;
        }
    }
    return FAULT_NONE;
}

DEFINE_READER(block_reader, read_units, NULL, read_block)
DEFINE_READER(difference_reader, read_units, NULL, read_difference)
DEFINE_READER(dc_reader, read_units, NULL, read_dc)
DEFINE_READER(dc_refiner, read_units, NULL, refine_dc)
DEFINE_READER(band_reader, read_units, NULL, read_band)
DEFINE_READER(band_refiner, refine_bands, refine_band)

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

/* Progressive Huffman scans (T.81 G.1.2, G.2). */
#include "entropy/read_huffman.h"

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
 * the correction bits along the way are read in one go and applied at the end. */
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
            ahead &= -target ^ target;
        }
    }
    corrections =
        read_corrections(reader, corrections, (unsigned)__builtin_popcountll(known & ahead));
    apply_corrections(block, known, corrections, 1 << reader->shift);
    return FAULT_NONE;
}

DEFINE_READER(dc_reader, read_dc)
DEFINE_READER(dc_refiner, refine_dc)
DEFINE_READER(band_reader, read_band)
DEFINE_READER(band_refiner, refine_band)

ReadRun jfif_progressive_reader(const Scan *scan, const Kernels *kernels)
{
    if (scan->first == 0)
        return scan->high_bit ? dc_refiner(kernels) : dc_reader(kernels);
    return scan->high_bit ? band_refiner(kernels) : band_reader(kernels);
}

/* Huffman scans of every process (T.81 F.1.2, G.1.2, H.1.2.2). One body both counts symbols and
 * writes them, so that the two cannot disagree. */
#include "entropy/write/scan_writer.h"

#include <stdlib.h>

enum { ZRL = 0xf0, LONGEST_EOB_RUN = 0x7fff, MAX_QUEUED = 256 };
enum { MCUS_PER_RUN = 64, MAX_UNIT_BYTES = 4 * BLOCK_SIZE };

typedef struct {
    uint64_t bits;
    unsigned count;
} Corrections;

typedef struct {
    bool counting, may_use_pext; /* Compile-time constants in each copy of the loop. */
    BitWriter bits;
    const ScanCodes *codes;
    SymbolCounts *counts;
    uint64_t plain_bits;
    const Kernels *kernels;
    int first, last, shift, prediction_mask;
    unsigned eob_run;
    int queued;
    Corrections *queue; /* The correction bits of the blocks in the EOB run. */
    /* For a band, the next block's masks. ABOVE is of the coefficients that a first scan codes, or
     * that a refinement knows already. SET is of those that have the refined bit. */
    const uint64_t *masks;
} UnitWriter;

enum { ABOVE = 0, SET = MCUS_PER_RUN };

static ALWAYS_INLINE void put_bits(UnitWriter *writer, uint32_t bits, unsigned count)
{
    if (writer->counting)
        writer->plain_bits += count;
    else
        write_bits(&writer->bits, bits, count);
}

static ALWAYS_INLINE void put_symbol(UnitWriter *writer, TableKind kind, int table, int byte,
                                     uint32_t extra, int size)
{
    if (writer->counting) {
        writer->counts->of[kind][table][byte]++;
        put_bits(writer, extra, (unsigned)size);
        return;
    }
    const HuffmanCodes *codes = &writer->codes->of[kind][table];
    put_bits(writer, (uint32_t)codes->codes[byte] << size | extra,
             (unsigned)(codes->lengths[byte] + size));
}

static ALWAYS_INLINE void put_difference(UnitWriter *writer, int table, int16_t difference)
{
    int size = bit_length((uint32_t)abs(difference));
    put_symbol(writer, TABLE_DC, table, size, extra_bits(difference, size % 16), size % 16);
}

static ALWAYS_INLINE void put_corrections(UnitWriter *writer, Corrections corrections)
{
    if (UNLIKELY(corrections.count > 32)) {
        put_bits(writer, (uint32_t)(corrections.bits >> 32), corrections.count - 32);
        corrections.count = 32;
    }
    put_bits(writer, (uint32_t)corrections.bits, corrections.count);
}

static ALWAYS_INLINE void end_eob_run(UnitWriter *writer, int table)
{
    if (!writer->eob_run)
        return;
    int n = bit_length(writer->eob_run) - 1;
    put_symbol(writer, TABLE_AC, table, n << 4, writer->eob_run - (1U << n), n);
    for (int i = 0; i < writer->queued; i++)
        put_corrections(writer, writer->queue[i]);
    writer->eob_run = 0;
    writer->queued = 0;
}

static ALWAYS_INLINE void extend_eob_run(UnitWriter *writer, int table, Corrections corrections)
{
    writer->queue[writer->queued] = corrections;
    writer->queued += corrections.count > 0;
    if (++writer->eob_run == LONGEST_EOB_RUN || writer->queued == MAX_QUEUED)
        end_eob_run(writer, table);
}

/* Returns whether zeros are left at the end. */
static ALWAYS_INLINE bool put_coefficients(UnitWriter *writer, const int16_t *block, int table,
                                           uint64_t present)
{
    int next = writer->first;
    for (; present; present &= present - 1) {
        int k = lowest_bit(present), run = k - next, sign = block[k] >> 15;
        int magnitude = abs(block[k]) >> writer->shift, size = bit_length((uint32_t)magnitude);
        for (; UNLIKELY(run > 15); run -= 16)
            put_symbol(writer, TABLE_AC, table, ZRL, 0, 0);
        put_symbol(writer, TABLE_AC, table, run << 4 | size,
                   (uint32_t)(magnitude ^ sign) & ((1U << size) - 1), size);
        next = k + 1;
    }
    return next <= writer->last;
}

static ALWAYS_INLINE void write_difference(UnitWriter *writer, const int16_t *unit, int table,
                                           int16_t *predictor)
{
    (void)predictor;
    put_difference(writer, table, *unit);
}

static ALWAYS_INLINE void write_dc(UnitWriter *writer, const int16_t *block, int table,
                                   int16_t *predictor)
{
    int dc = block[0] >> writer->shift;
    put_difference(writer, table, (int16_t)(dc - (*predictor & writer->prediction_mask)));
    *predictor = (int16_t)dc;
}

static ALWAYS_INLINE void write_block(UnitWriter *writer, const int16_t *block, int table,
                                      int16_t *predictor)
{
    write_dc(writer, block, table, predictor);
    if (put_coefficients(writer, block, table, writer->kernels->mask_above(block, 0) & ~1ULL))
        put_symbol(writer, TABLE_AC, table, 0, 0, 0);
}

static ALWAYS_INLINE void refine_dc(UnitWriter *writer, const int16_t *block, int table,
                                    int16_t *predictor)
{
    (void)table, (void)predictor;
    put_bits(writer, (uint32_t)(block[0] >> writer->shift) & 1, 1);
}

static ALWAYS_INLINE void write_band(UnitWriter *writer, const int16_t *block, int table,
                                     int16_t *predictor)
{
    (void)predictor;
    uint64_t present = writer->masks++[ABOVE] & bit_range(writer->first, writer->last);
    if (present)
        end_eob_run(writer, table);
    if (put_coefficients(writer, block, table, present))
        extend_eob_run(writer, table, (Corrections){0});
}

/* Extracts the bits of `set` at the positions in `known`, with the lowest at the top of the word.
 */
static ALWAYS_INLINE uint64_t line_up_corrections(const UnitWriter *writer, uint64_t set,
                                                  uint64_t known)
{
    uint64_t bits = 0;
    if (writer->counting)
        return 0;
#if defined(__x86_64__)
    /* The intrinsic cannot appear in a body that is also built without BMI2. */
    if (writer->may_use_pext) {
        __asm__("pext %2, %1, %0" : "=r"(bits) : "r"(set), "r"(known));
        return reverse_bits(bits);
    }
#endif
    for (int place = 63; known; known &= known - 1, place--)
        bits |= (set >> lowest_bit(known) & 1) << place;
    return bits;
}

static ALWAYS_INLINE Corrections take_corrections(uint64_t *line, uint64_t known)
{
    unsigned count = (unsigned)__builtin_popcountll(known);
    Corrections corrections = {*line >> 1 >> (63 - count), count};
    *line <<= count;
    return corrections;
}

/* Figure G.7. `ahead` is the part of the band that is still to be coded. */
static ALWAYS_INLINE void refine_band(UnitWriter *writer, const int16_t *block, int table,
                                      int16_t *predictor)
{
    (void)predictor;
    uint64_t ahead = bit_range(writer->first, writer->last);
    uint64_t known = writer->masks[ABOVE] & ahead, set = writer->masks[SET];
    uint64_t fresh = set & ahead & ~known, line = line_up_corrections(writer, set, known);
    writer->masks++;
    if (fresh)
        end_eob_run(writer, table);
    while (fresh & ahead) {
        uint64_t target = fresh & ahead & -(fresh & ahead), zeros = ahead & ~known & (target - 1);
        int run = __builtin_popcountll(zeros);
        if (UNLIKELY(run > 15)) {
            for (int i = 0; i < 15; i++)
                zeros &= zeros - 1;
            target = zeros & -zeros;
            put_symbol(writer, TABLE_AC, table, ZRL, 0, 0);
        } else {
            put_symbol(writer, TABLE_AC, table, run << 4 | 1, block[lowest_bit(target)] > 0, 1);
        }
        put_corrections(writer, take_corrections(&line, known & ahead & (target - 1)));
        ahead &= bits_above(target);
    }
    if (ahead)
        extend_eob_run(writer, table, take_corrections(&line, known & ahead));
}

typedef void (*WriteUnit)(UnitWriter *writer, const int16_t *unit, int table, int16_t *predictor);

static ALWAYS_INLINE void write_units(UnitWriter *writer, const McuRun *run, WriteUnit write_unit)
{
    for (int mcu = 0; mcu < run->mcus; mcu++)
        for (int slot = 0; slot < run->slot_count; slot++)
            write_unit(writer, unit_at(run, mcu, slot), run->slots[slot].table_class,
                       &run->predictors[run->slots[slot].part]);
}

static ALWAYS_INLINE void write_bands(UnitWriter *writer, bool refines, const McuRun *run)
{
    uint64_t masks[2 * MCUS_PER_RUN];
    unsigned bit = 1U << writer->shift;
    writer->masks = masks;
    writer->kernels->find_masks(masks + ABOVE, run->slots->unit, run->slots->step,
                                (uint16_t) - (refines ? 2 * bit : bit), run->mcus);
    if (refines) {
        writer->kernels->find_masks(masks + SET, run->slots->unit, run->slots->step, (uint16_t)bit,
                                    run->mcus);
        write_units(writer, run, refine_band);
    } else {
        write_units(writer, run, write_band);
    }
    writer->masks = NULL;
}

static ALWAYS_INLINE void write_run(UnitWriter *writer, const ScanInput *input, const McuRun *run)
{
    if (input->coefficients->frame.process == PROCESS_LOSSLESS)
        write_units(writer, run, write_difference);
    else if (input->coefficients->frame.process == PROCESS_SEQUENTIAL)
        write_units(writer, run, write_block);
    else if (input->scan->first == 0 && input->scan->high_bit == 0)
        write_units(writer, run, write_dc);
    else if (input->scan->first == 0)
        write_units(writer, run, refine_dc);
    else
        write_bands(writer, input->scan->high_bit, run);
}

static ALWAYS_INLINE uint64_t walk_scan(const ScanInput *input, int row_step, UnitWriter writer,
                                        CodedBits *coded)
{
    const Scan *scan = input->scan;
    Corrections queue[MAX_QUEUED];
    writer.kernels = input->kernels;
    writer.first = max_int(scan->first, 1);
    writer.last = scan->last;
    writer.shift = scan->low_bit;
    writer.prediction_mask = dc_prediction_mask(&input->coefficients->frame);
    writer.queue = queue;
    RunWalk walk;
    start_walk(&walk, row_step);
    for (bool more = next_run(&walk, input, MCUS_PER_RUN); more;) {
        size_t room =
            (size_t)walk.run.mcus * (size_t)walk.run.slot_count * MAX_UNIT_BYTES + 2 * sizeof queue;
        if (coded && !coded_bits_open(coded, room, &writer.bits))
            break;
        write_run(&writer, input, &walk.run);
        more = next_run(&walk, input, MCUS_PER_RUN);
        if (!more || walk.after_restart)
            end_eob_run(&writer, scan->parts[0].ac_table);
        if (coded)
            coded_bits_close(coded, &writer.bits);
        if (coded && more && walk.after_restart)
            jfif_coded_bits_restart(coded);
    }
    return writer.plain_bits;
}

static ALWAYS_INLINE uint64_t count_or_write(const ScanInput *input, int row_step,
                                             SymbolCounts *counts, const ScanCodes *codes,
                                             CodedBits *coded, bool may_use_pext)
{
    return counts
               ? walk_scan(input, row_step, (UnitWriter){.counting = true, .counts = counts}, NULL)
               : walk_scan(input, 1, (UnitWriter){.may_use_pext = may_use_pext, .codes = codes},
                           coded);
}

static uint64_t code_plain(const ScanInput *input, int row_step, SymbolCounts *counts,
                           const ScanCodes *codes, CodedBits *coded)
{
    return count_or_write(input, row_step, counts, codes, coded, false);
}

static WITH_BIT_INSTRUCTIONS uint64_t code_fast(const ScanInput *input, int row_step,
                                                SymbolCounts *counts, const ScanCodes *codes,
                                                CodedBits *coded)
{
    return count_or_write(input, row_step, counts, codes, coded, true);
}

static uint64_t code_scan(const ScanInput *input, int row_step, SymbolCounts *counts,
                          const ScanCodes *codes, CodedBits *coded)
{
    return input->kernels->has_bit_instructions ? code_fast(input, row_step, counts, codes, coded)
                                                : code_plain(input, row_step, counts, codes, coded);
}

uint64_t jfif_count_huffman_scan(const ScanInput *input, int row_step, SymbolCounts *counts)
{
    *counts = (SymbolCounts){0};
    return code_scan(input, row_step, counts, NULL, NULL);
}

void jfif_write_huffman_scan(const ScanInput *input, const ScanTables *tables, CodedBits *coded)
{
    ScanCodes codes;
    jfif_scan_codes(&codes, tables);
    code_scan(input, 1, NULL, &codes, coded);
}

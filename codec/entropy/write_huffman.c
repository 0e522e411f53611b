/* Huffman scans of every process (T.81 F.1.2, G.1.2, H.1.2.2). One body both counts symbols and
 * writes them, so that the two cannot disagree. */
#include "entropy/scan_writer.h"

#include <stdlib.h>

enum { ZRL = 0xf0, LONGEST_EOB_RUN = 0x7fff, MAX_QUEUED = 256 };
enum { MCUS_PER_RUN = 64, MAX_UNIT_BYTES = 4 * BLOCK_SIZE };

typedef struct {
    uint64_t bits;
    unsigned count;
} Corrections;

typedef struct {
    bool counting; /* A constant in each build of the loop. */
    BitWriter writer;
    const HuffmanCodes *codes; /* By 2 x TableKind + table class. */
    SymbolCounts *counts;
    uint64_t plain_bits;
    const Kernels *kernels;
    int first, last, shift, prediction_mask;
    unsigned eob_run;
    int queued;
    Corrections *queue; /* Of the blocks in the EOB run. */
} Writing;

static ALWAYS_INLINE void put_bits(Writing *writing, uint32_t bits, unsigned count)
{
    if (writing->counting)
        writing->plain_bits += count;
    else
        write_bits(&writing->writer, bits, count);
}

static ALWAYS_INLINE void put_symbol(Writing *writing, TableKind kind, int table, int byte,
                                     uint32_t extra, int size)
{
    if (writing->counting) {
        writing->counts->of[kind][table][byte]++;
        put_bits(writing, extra, (unsigned)size);
        return;
    }
    const HuffmanCodes *codes = &writing->codes[2 * (int)kind + table];
    put_bits(writing, (uint32_t)codes->codes[byte] << size | extra,
             (unsigned)(codes->lengths[byte] + size));
}

static ALWAYS_INLINE void put_difference(Writing *writing, int table, int16_t difference)
{
    int size = bit_length((uint32_t)abs(difference));
    put_symbol(writing, TABLE_DC, table, size, extra_bits(difference, size % 16), size % 16);
}

static ALWAYS_INLINE void put_corrections(Writing *writing, Corrections corrections)
{
    if (UNLIKELY(corrections.count > 32)) {
        put_bits(writing, (uint32_t)(corrections.bits >> 32), corrections.count - 32);
        corrections.count = 32;
    }
    put_bits(writing, (uint32_t)corrections.bits, corrections.count);
}

static ALWAYS_INLINE void end_eob_run(Writing *writing, int table)
{
    if (!writing->eob_run)
        return;
    int n = bit_length(writing->eob_run) - 1;
    put_symbol(writing, TABLE_AC, table, n << 4, writing->eob_run - (1U << n), n);
    for (int i = 0; i < writing->queued; i++)
        put_corrections(writing, writing->queue[i]);
    writing->eob_run = 0;
    writing->queued = 0;
}

static ALWAYS_INLINE void extend_eob_run(Writing *writing, int table, Corrections corrections)
{
    writing->queue[writing->queued] = corrections;
    writing->queued += corrections.count > 0;
    if (++writing->eob_run == LONGEST_EOB_RUN || writing->queued == MAX_QUEUED)
        end_eob_run(writing, table);
}

static ALWAYS_INLINE uint64_t reaching_bit(const Writing *writing, const int16_t *block, int bit)
{
    return writing->kernels->mask_above(block, (1 << bit) - 1) &
           bit_range(writing->first, writing->last);
}

/* Returns whether zeros are left at the end. */
static ALWAYS_INLINE bool put_coefficients(Writing *writing, const int16_t *block, int table,
                                           uint64_t present)
{
    int next = writing->first;
    for (; present; present &= present - 1) {
        int k = lowest_bit(present), run = k - next, sign = block[k] >> 15;
        int magnitude = abs(block[k]) >> writing->shift, size = bit_length((uint32_t)magnitude);
        for (; UNLIKELY(run > 15); run -= 16)
            put_symbol(writing, TABLE_AC, table, ZRL, 0, 0);
        put_symbol(writing, TABLE_AC, table, run << 4 | size,
                   (uint32_t)(magnitude ^ sign) & ((1U << size) - 1), size);
        next = k + 1;
    }
    return next <= writing->last;
}

static ALWAYS_INLINE void write_difference(Writing *writing, const int16_t *unit, int table,
                                           int16_t *predictor)
{
    (void)predictor;
    put_difference(writing, table, *unit);
}

static ALWAYS_INLINE void write_dc(Writing *writing, const int16_t *block, int table,
                                   int16_t *predictor)
{
    int dc = block[0] >> writing->shift;
    put_difference(writing, table, (int16_t)(dc - (*predictor & writing->prediction_mask)));
    *predictor = (int16_t)dc;
}

static ALWAYS_INLINE void write_block(Writing *writing, const int16_t *block, int table,
                                      int16_t *predictor)
{
    write_dc(writing, block, table, predictor);
    if (put_coefficients(writing, block, table, reaching_bit(writing, block, 0)))
        put_symbol(writing, TABLE_AC, table, 0, 0, 0);
}

static ALWAYS_INLINE void refine_dc(Writing *writing, const int16_t *block, int table,
                                    int16_t *predictor)
{
    (void)table, (void)predictor;
    put_bits(writing, (uint32_t)(block[0] >> writing->shift) & 1, 1);
}

static ALWAYS_INLINE void write_band(Writing *writing, const int16_t *block, int table,
                                     int16_t *predictor)
{
    (void)predictor;
    uint64_t present = reaching_bit(writing, block, writing->shift);
    if (present)
        end_eob_run(writing, table);
    if (put_coefficients(writing, block, table, present))
        extend_eob_run(writing, table, (Corrections){0});
}

static ALWAYS_INLINE Corrections corrections_of(const Writing *writing, const int16_t *block,
                                                uint64_t known)
{
    Corrections corrections = {0, (unsigned)__builtin_popcountll(known)};
    for (; known && !writing->counting; known &= known - 1)
        corrections.bits =
            corrections.bits << 1 | (uint64_t)(abs(block[lowest_bit(known)]) >> writing->shift & 1);
    return corrections;
}

/* Figure G.7. `ahead` is the part of the band that is still to be coded. */
static ALWAYS_INLINE void refine_band(Writing *writing, const int16_t *block, int table,
                                      int16_t *predictor)
{
    (void)predictor;
    uint64_t known = reaching_bit(writing, block, writing->shift + 1);
    uint64_t fresh = reaching_bit(writing, block, writing->shift) & ~known;
    uint64_t ahead = bit_range(writing->first, writing->last);
    if (fresh)
        end_eob_run(writing, table);
    while (fresh & ahead) {
        uint64_t target = fresh & ahead & -(fresh & ahead), zeros = ahead & ~known & (target - 1);
        int run = __builtin_popcountll(zeros);
        if (UNLIKELY(run > 15)) {
            for (int i = 0; i < 15; i++)
                zeros &= zeros - 1;
            target = zeros & -zeros;
            put_symbol(writing, TABLE_AC, table, ZRL, 0, 0);
        } else {
            put_symbol(writing, TABLE_AC, table, run << 4 | 1, block[lowest_bit(target)] > 0, 1);
        }
        put_corrections(writing, corrections_of(writing, block, known & ahead & (target - 1)));
        ahead &= -target ^ target;
    }
    if (ahead)
        extend_eob_run(writing, table, corrections_of(writing, block, known & ahead));
}

typedef void (*WriteUnit)(Writing *writing, const int16_t *unit, int table, int16_t *predictor);

static ALWAYS_INLINE void write_units(Writing *writing, const McuRun *run, WriteUnit write_unit)
{
    for (int mcu = 0; mcu < run->mcus; mcu++)
        for (int slot = 0; slot < run->slot_count; slot++)
            write_unit(writing, unit_at(run, mcu, slot), run->slots[slot].table_class,
                       &run->predictors[run->slots[slot].part]);
}

static ALWAYS_INLINE void write_run(Writing *writing, const ScanInput *input, const McuRun *run)
{
    if (input->frame->process == PROCESS_LOSSLESS)
        write_units(writing, run, write_difference);
    else if (input->frame->process == PROCESS_SEQUENTIAL)
        write_units(writing, run, write_block);
    else if (input->scan->first == 0 && input->scan->high_bit == 0)
        write_units(writing, run, write_dc);
    else if (input->scan->first == 0)
        write_units(writing, run, refine_dc);
    else if (input->scan->high_bit == 0)
        write_units(writing, run, write_band);
    else
        write_units(writing, run, refine_band);
}

static ALWAYS_INLINE uint64_t walk_scan(const ScanInput *input, int row_step, Writing writing,
                                        BitStream *stream)
{
    const Scan *scan = input->scan;
    Corrections queue[MAX_QUEUED];
    writing.kernels = input->kernels;
    writing.first = max_int(scan->first, 1);
    writing.last = scan->last;
    writing.shift = scan->low_bit;
    writing.prediction_mask = dc_prediction_mask(input->frame);
    writing.queue = queue;
    RunWalk walk;
    start_walk(&walk, row_step);
    for (bool more = next_run(&walk, input, MCUS_PER_RUN); more;) {
        size_t room =
            (size_t)walk.run.mcus * (size_t)walk.run.slot_count * MAX_UNIT_BYTES + 2 * sizeof queue;
        if (stream && !bit_stream_open(stream, room, &writing.writer))
            break;
        write_run(&writing, input, &walk.run);
        more = next_run(&walk, input, MCUS_PER_RUN);
        if (!more || walk.after_restart)
            end_eob_run(&writing, scan->parts[0].ac_table);
        if (stream)
            bit_stream_close(stream, &writing.writer);
        if (stream && more && walk.after_restart)
            jfif_bit_stream_restart(stream);
    }
    return writing.plain_bits;
}

static ALWAYS_INLINE uint64_t count_or_write(const ScanInput *input, int row_step,
                                             SymbolCounts *counts, const HuffmanCodes *codes,
                                             BitStream *stream)
{
    return counts ? walk_scan(input, row_step, (Writing){.counting = true, .counts = counts}, NULL)
                  : walk_scan(input, 1, (Writing){.codes = codes}, stream);
}

static uint64_t code_plain(const ScanInput *input, int row_step, SymbolCounts *counts,
                           const HuffmanCodes *codes, BitStream *stream)
{
    return count_or_write(input, row_step, counts, codes, stream);
}

static WITH_BIT_INSTRUCTIONS uint64_t code_fast(const ScanInput *input, int row_step,
                                                SymbolCounts *counts, const HuffmanCodes *codes,
                                                BitStream *stream)
{
    return count_or_write(input, row_step, counts, codes, stream);
}

uint64_t jfif_count_huffman_scan(const ScanInput *input, int row_step, SymbolCounts *counts)
{
    *counts = (SymbolCounts){0};
    return (has_bit_instructions(input->kernels) ? code_fast : code_plain)(input, row_step, counts,
                                                                           NULL, NULL);
}

void jfif_write_huffman_scan(const ScanInput *input, const ScanTables *tables, BitStream *stream)
{
    HuffmanCodes codes[4];
    for (int i = 0; i < 4; i++)
        jfif_huffman_codes(&codes[i], &tables->of[i / 2][i % 2]);
    (has_bit_instructions(input->kernels) ? code_fast : code_plain)(input, 1, NULL, codes, stream);
}

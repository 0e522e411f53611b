/* SPDX-License-Identifier: MIT */
/* Huffman scans of every process (T.81 F.1.2, G.1.2, H.1.2.2). The coefficients become a list of
 * symbols, which is then counted or written. For optimal tables, a scan whose whole list fits in
 * memory is listed only once. */
#include "entropy/write/scan_writer.h"

#include "base/assert.h"

#include <stdlib.h>

enum { ZRL = 0xf0, LONGEST_EOB_RUN = 0x7fff };

/* From the top down: 11 bits of symbol, 5 that count the extra bits, and 16 that hold them. The
 * symbol is 256 x the number of its table plus its byte, or one of the two that have no code. */
typedef uint32_t Entry;

enum { MOST_EXTRA_BITS = 16, ONLY_BITS = 4 * 256, RESTART, ENTRY_SYMBOLS };

static ALWAYS_INLINE Entry make_entry(unsigned symbol, uint32_t extra, unsigned size)
{
    return symbol << 21 | size << 16 | extra;
}

static ALWAYS_INLINE unsigned first_symbol(TableKind kind, int table_class)
{
    return 256 * (2 * kind + (unsigned)table_class);
}

/* A run of MCUs has at most RUN_UNITS data units. Each takes up to 64 entries for coefficients, and
 * a few for ZRLs, correction bits and an EOB. */
enum { RUN_UNITS = MAX_SLOTS, UNIT_ROOM = 80, RUN_ROOM = RUN_UNITS * UNIT_ROOM };
enum { SHORT_LIST = 2 * RUN_ROOM, LONG_LIST = 2 << 20 };

typedef struct {
    bool may_use_pext; /* A compile-time constant in each copy of the loop. */
    Entry *next;
    const Kernels *kernels;
    int first, last, shift, prediction_mask;
    /* An EOB run's entry is listed at its first block, and changed by each later one. So the
     * blocks' correction bits can simply follow it. */
    unsigned eob_run;
    Entry *eob;
} Lister;

static ALWAYS_INLINE void put(Lister *lister, unsigned symbol, uint32_t extra, int size)
{
    *lister->next++ = make_entry(symbol, extra, (unsigned)size);
}

/* Where the next block `has_symbols` of its own, the run before it ends. Where it `ends_early`, it
 * joins a run or starts one. Neither can be predicted, so this has no branch on them. */
static ALWAYS_INLINE void update_eob_run(Lister *lister, unsigned table, bool has_symbols,
                                         bool ends_early)
{
    unsigned before = lister->eob_run & -(unsigned)!has_symbols, run = before + 1;
    unsigned n = (unsigned)bit_length(run) - 1;
    lister->eob = before ? lister->eob : lister->next;
    *lister->eob = make_entry(table + (n << 4), run - (1U << n), n);
    lister->next += ends_early & !before;
    lister->eob_run = run & -(unsigned)(ends_early & (run < LONGEST_EOB_RUN));
}

/* Returns whether zeros are left at the end. */
static ALWAYS_INLINE bool put_coefficients(Lister *lister, const int16_t *block, unsigned table,
                                           uint64_t present)
{
    int next = lister->first;
    for (; present; present &= present - 1) {
        int k = lowest_bit(present), run = k - next, sign = block[k] >> 15;
        int magnitude = abs(block[k]) >> lister->shift, size = bit_length((uint32_t)magnitude);
        for (; UNLIKELY(run > 15); run -= 16)
            put(lister, table + ZRL, 0, 0);
        put(lister, table + (unsigned)(run << 4 | size),
            (uint32_t)(magnitude ^ sign) & ((1U << size) - 1), size);
        next = k + 1;
    }
    return next <= lister->last;
}

static ALWAYS_INLINE void put_difference(Lister *lister, int table_class, int16_t difference)
{
    int size = bit_length((uint32_t)abs(difference));
    put(lister, first_symbol(TABLE_DC, table_class) + (unsigned)size,
        extra_bits(difference, size % 16), size % 16);
}

static ALWAYS_INLINE void list_difference(Lister *lister, const int16_t *unit, int table_class,
                                          int16_t *predictor)
{
    (void)predictor;
    put_difference(lister, table_class, *unit);
}

static ALWAYS_INLINE void list_dc(Lister *lister, const int16_t *block, int table_class,
                                  int16_t *predictor)
{
    int dc = block[0] >> lister->shift;
    put_difference(lister, table_class, (int16_t)(dc - (*predictor & lister->prediction_mask)));
    *predictor = (int16_t)dc;
}

static ALWAYS_INLINE void list_block(Lister *lister, const int16_t *block, int table_class,
                                     int16_t *predictor)
{
    unsigned table = first_symbol(TABLE_AC, table_class);
    list_dc(lister, block, table_class, predictor);
    if (put_coefficients(lister, block, table,
                         lister->kernels->blocks.mask_above(block, 0) & ~1ULL))
        put(lister, table, 0, 0);
}

static ALWAYS_INLINE void refine_dc(Lister *lister, const int16_t *block, int table_class,
                                    int16_t *predictor)
{
    (void)table_class, (void)predictor;
    put(lister, ONLY_BITS, (uint32_t)(block[0] >> lister->shift) & 1, 1);
}

/* Extracts the bits of `set` at the positions in `known`, with the lowest at the top of the word.
 */
static ALWAYS_INLINE uint64_t line_up_corrections(const Lister *lister, uint64_t set,
                                                  uint64_t known)
{
    uint64_t bits = 0;
#if defined(__x86_64__)
    /* The intrinsic cannot appear in a body that is also built without BMI2. */
    if (lister->may_use_pext) {
        __asm__("pext %2, %1, %0" : "=r"(bits) : "r"(set), "r"(known));
        return reverse_bits(bits);
    }
#endif
    (void)lister;
    for (int place = 63; known; known &= known - 1, place--)
        bits |= (set >> lowest_bit(known) & 1) << place;
    return bits;
}

/* Lists a symbol with up to one extra bit, and the next `count` correction bits of the line. Nearly
 * always, they all fit in one entry. */
static ALWAYS_INLINE void put_corrected(Lister *lister, unsigned symbol, uint32_t extra, int size,
                                        uint64_t *line, int count)
{
    for (;; symbol = ONLY_BITS, extra = 0, size = 0) {
        int taken = count;
        bool is_last = LIKELY(count < MOST_EXTRA_BITS);
        if (!is_last)
            taken = MOST_EXTRA_BITS - 1;
        put(lister, symbol, extra << taken | (uint32_t)(*line >> 1 >> (63 - taken)), size + taken);
        *line <<= taken;
        count -= taken;
        if (is_last)
            return;
    }
}

/* Figure G.7. `known` are the band's coefficients that earlier scans have made nonzero, and `set`
 * those that have this scan's bit. */
static ALWAYS_INLINE void refine_band(Lister *lister, const int16_t *block, unsigned table,
                                      uint64_t known, uint64_t set)
{
    const uint64_t all_fresh = set & ~known;
    uint64_t line = line_up_corrections(lister, set, known);
    int next = lister->first;
    for (uint64_t fresh = all_fresh; fresh; fresh &= fresh - 1) {
        uint64_t passed = fresh ^ (fresh - 1);
        int k = lowest_bit(fresh), count = __builtin_popcountll(known & passed);
        while (UNLIKELY(k - next - count > 15)) {
            uint64_t zeros = bit_range(next, k) & ~known;
            for (int i = 0; i < 15; i++)
                zeros &= zeros - 1;
            int before = lowest_bit(zeros) - next - 15;
            put_corrected(lister, table + ZRL, 0, 0, &line, before);
            next += before + 16;
            count -= before;
        }
        put_corrected(lister, table + (unsigned)((k - next - count) << 4 | 1), block[k] > 0, 1,
                      &line, count);
        known &= ~passed;
        next = k + 1;
    }
    update_eob_run(lister, table, all_fresh, next <= lister->last);
    put_corrected(lister, ONLY_BITS, 0, 0, &line, __builtin_popcountll(known));
    lister->next -= !known;
}

/* An AC scan has one block in each MCU. */
static ALWAYS_INLINE void list_bands(Lister *lister, const McuRun *run, bool refines)
{
    uint64_t above[RUN_UNITS], set[RUN_UNITS], band = bit_range(lister->first, lister->last);
    unsigned bit = 1U << lister->shift, table = first_symbol(TABLE_AC, run->slots->table_class);
    const int16_t *block = run->slots->unit;
    const ptrdiff_t step = run->slots->step, count = run->mcus;
    lister->kernels->blocks.find_masks(above, block, step,
                                       (uint16_t)(0 - (refines ? 2 * bit : bit)), run->mcus);
    if (refines)
        lister->kernels->blocks.find_masks(set, block, step, (uint16_t)bit, run->mcus);
    for (ptrdiff_t i = 0; refines && i < count; i++, block += step)
        refine_band(lister, block, table, above[i] & band, set[i] & band);
    for (ptrdiff_t i = 0; !refines && i < count; i++, block += step) {
        bool ends_early = put_coefficients(lister, block, table, above[i] & band);
        update_eob_run(lister, table, above[i] & band, ends_early);
    }
}

typedef void (*ListUnit)(Lister *lister, const int16_t *unit, int table_class, int16_t *predictor);

static ALWAYS_INLINE void list_units(Lister *lister, const McuRun *run, ListUnit list_unit)
{
    for (int mcu = 0; mcu < run->mcus; mcu++)
        for (int slot = 0; slot < run->slot_count; slot++)
            list_unit(lister, unit_at(run, mcu, slot), run->slots[slot].table_class,
                      &run->predictors[run->slots[slot].part]);
}

static ALWAYS_INLINE void list_run(Lister *lister, const ScanInput *input, const McuRun *run)
{
    if (input->coefficients->frame.process == PROCESS_LOSSLESS)
        list_units(lister, run, list_difference);
    else if (input->coefficients->frame.process == PROCESS_SEQUENTIAL)
        list_units(lister, run, list_block);
    else if (input->scan->first == 0 && input->scan->high_bit == 0)
        list_units(lister, run, list_dc);
    else if (input->scan->first == 0)
        list_units(lister, run, refine_dc);
    else
        list_bands(lister, run, input->scan->high_bit);
}

/* A scan, which is listed as much at a time as there is room for. */
typedef struct {
    const ScanInput *input;
    Entry *entries;
    size_t room, count;
    RunWalk walk;
    int run_mcus;
    bool has_run; /* The walk stands at one that is still to be listed. */
} Listing;

static void start_listing(Listing *listing, int row_step)
{
    const ScanInput *input = listing->input;
    int units = input->scan->part_count > 1 ? units_in_mcu(&input->coefficients->frame) : 1;
    listing->run_mcus = input->coefficients->frame.process == PROCESS_LOSSLESS
                            ? RUN_UNITS
                            : RUN_UNITS / max_int(units, 1);
    start_walk(&listing->walk, row_step);
    listing->has_run = next_run(&listing->walk, input, listing->run_mcus);
}

/* An EOB run ends with the list, since its entry cannot be changed after that. */
static ALWAYS_INLINE void fill_list(Listing *listing, bool may_use_pext)
{
    const ScanInput *input = listing->input;
    const Scan *scan = input->scan;
    Lister lister = {may_use_pext,
                     listing->entries,
                     input->kernels,
                     max_int(scan->first, 1),
                     scan->last,
                     scan->low_bit,
                     dc_prediction_mask(&input->coefficients->frame),
                     .eob = listing->entries};
    while (listing->has_run &&
           (size_t)(lister.next - listing->entries) + RUN_ROOM <= listing->room) {
        if (listing->walk.after_restart) {
            put(&lister, RESTART, 0, 0);
            lister.eob_run = 0;
        }
        list_run(&lister, input, &listing->walk.run);
        ASSERT(lister.next < listing->entries + listing->room);
        listing->has_run = next_run(&listing->walk, input, listing->run_mcus);
    }
    listing->count = (size_t)(lister.next - listing->entries);
}

static void fill_list_plain(Listing *listing)
{
    fill_list(listing, false);
}

static WITH_BIT_INSTRUCTIONS void fill_list_fast(Listing *listing)
{
    fill_list(listing, false);
}

static WITH_BIT_INSTRUCTIONS void fill_list_with_pext(Listing *listing)
{
    fill_list(listing, true);
}

static void list_more(Listing *listing)
{
    const Kernels *kernels = listing->input->kernels;
    if (kernels->has_fast_pdep)
        fill_list_with_pext(listing);
    else
        (kernels->has_bit_instructions ? fill_list_fast : fill_list_plain)(listing);
}

/* Returns the number of extra bits. `is_whole` says whether the list still holds all of the scan.
 */
static uint64_t count_scan(Listing *listing, int row_step, SymbolCounts *counts, bool *is_whole)
{
    uint64_t of_symbol[ENTRY_SYMBOLS] = {0}, extra_bits = 0;
    int lists = 0;
    for (start_listing(listing, row_step); listing->has_run; lists++) {
        list_more(listing);
        for (const Entry *entry = listing->entries, *end = entry + listing->count; entry < end;
             entry++) {
            of_symbol[*entry >> 21]++;
            extra_bits += *entry >> 16 & 31;
        }
    }
    _Static_assert(sizeof counts->of == ONLY_BITS * sizeof *of_symbol, "four tables, in order");
    memcpy(counts->of, of_symbol, sizeof counts->of);
    *is_whole = lists == 1;
    return extra_bits;
}

uint64_t jfif_count_huffman_scan(const ScanInput *input, int row_step, SymbolCounts *counts)
{
    Entry entries[SHORT_LIST];
    bool is_whole;
    return count_scan(&(Listing){input, entries, SHORT_LIST}, row_step, counts, &is_whole);
}

/* `codes` has 256 x each symbol's code, plus its length. */
static ALWAYS_INLINE void write_list(const Listing *listing, const uint32_t *codes,
                                     CodedBits *coded)
{
    const Entry *entry = listing->entries, *end = entry + listing->count;
    BitWriter writer;
    while (entry < end && coded_bits_open(coded, RUN_ROOM * sizeof(uint32_t), &writer)) {
        const Entry *stop = entry + min_size((size_t)(end - entry), RUN_ROOM);
        for (; entry < stop && *entry >> 21 != RESTART; entry++) {
            uint32_t code = codes[*entry >> 21], size = *entry >> 16 & 31;
            write_bits(&writer, code >> 8 << size | (uint16_t)*entry, (uint8_t)code + size);
        }
        coded_bits_close(coded, &writer);
        if (entry < stop) {
            jfif_coded_bits_restart(coded);
            entry++;
        }
    }
}

static void write_list_plain(const Listing *listing, const uint32_t *codes, CodedBits *coded)
{
    write_list(listing, codes, coded);
}

static WITH_BIT_INSTRUCTIONS void write_list_fast(const Listing *listing, const uint32_t *codes,
                                                  CodedBits *coded)
{
    write_list(listing, codes, coded);
}

/* Scans that are not progressive are quick to list again, and a short list stays in cache. */
static size_t list_room(const Frame *frame)
{
    if (frame->process != PROCESS_PROGRESSIVE)
        return SHORT_LIST;
    size_t blocks =
        (size_t)mcus_across(frame) * (size_t)mcus_down(frame) * (size_t)units_in_mcu(frame);
    return SHORT_LIST + min_size(blocks, LONG_LIST / UNIT_ROOM) * UNIT_ROOM;
}

bool jfif_write_huffman_scan(const ScanInput *input, bool optimises, ScanTables *tables,
                             Scratch *memory, CodedBits *coded)
{
    size_t room = list_room(&input->coefficients->frame);
    Listing listing = {input, jfif_scratch_reserve(memory, room, sizeof(Entry)), room};
    bool is_listed = false;
    if (!listing.entries)
        return false;
    if (optimises) {
        SymbolCounts counts;
        count_scan(&listing, 1, &counts, &is_listed);
        jfif_optimal_tables(tables, &counts);
    }
    ScanCodes by_table;
    uint32_t codes[ENTRY_SYMBOLS] = {0};
    jfif_scan_codes(&by_table, tables);
    for (int symbol = 0; symbol < ONLY_BITS; symbol++) {
        const HuffmanCodes *table = &by_table.of[symbol / 512][symbol / 256 % 2];
        codes[symbol] = (uint32_t)table->codes[symbol % 256] << 8 | table->lengths[symbol % 256];
    }
    if (!is_listed)
        start_listing(&listing, 1);
    do {
        if (!is_listed)
            list_more(&listing);
        (input->kernels->has_bit_instructions ? write_list_fast : write_list_plain)(&listing, codes,
                                                                                    coded);
    } while (listing.has_run);
    return true;
}

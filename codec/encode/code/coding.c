/* SPDX-License-Identifier: MIT */
#include "encode/code/coding.h"

#include "base/parallel.h"
#include "entropy/write/huffman_tables.h"
#include "entropy/write/scan_writer.h"

/* A lossless interval must be whole rows (T.81 H.1.1), and any interval must fit in 16 bits. */
int jfif_restart_interval(const Coding *coding, const Frame *frame, const Scan *scan)
{
    int columns = scan_columns(frame, scan), rows = coding->restart_rows;
    if (coding->restart_interval && frame->process != PROCESS_LOSSLESS)
        return min_int(coding->restart_interval, UINT16_MAX);
    if (coding->restart_interval)
        rows = div_ceil(coding->restart_interval, columns);
    return min_int(rows, UINT16_MAX / columns) * columns;
}

enum { ALL_COMPONENTS = -1 };

static Scan scan_of(const Coding *coding, const Frame *frame, int component)
{
    Scan scan = {.part_count = component == ALL_COMPONENTS ? frame->component_count : 1,
                 .last = 63};
    bool is_lossless = frame->process == PROCESS_LOSSLESS;
    for (int p = 0; p < scan.part_count; p++) {
        int c = component == ALL_COMPONENTS ? p : component;
        scan.parts[p] =
            (ScanPart){c, table_class(coding, c), is_lossless ? 0 : table_class(coding, c)};
    }
    if (is_lossless) {
        scan.first = frame->differential ? 0 : max_int(coding->predictor, 1);
        scan.last = 0;
        scan.low_bit = coding->point_transform;
    }
    scan.restart_interval = jfif_restart_interval(coding, frame, &scan);
    return scan;
}

Scan jfif_scan_with(const Coding *coding, const Frame *frame, int c)
{
    return scan_of(coding, frame, interleaves(coding, frame) ? ALL_COMPONENTS : c);
}

enum { MAX_SPECTRAL_BANDS = 3, MAX_REFINEMENTS = 2 };
_Static_assert(MAX_COMPONENTS *(1 + MAX_SPECTRAL_BANDS + MAX_REFINEMENTS) <= MAX_SCRIPT_SCANS,
               "a script must hold the longest progression");

/* One component's AC scans: spectral bands without their low bits, and then a refinement for each
 * bit. */
typedef struct {
    int band_ends[MAX_SPECTRAL_BANDS];
    int refinements;
} Progression;

static const int band_choices[][MAX_SPECTRAL_BANDS] = {{2, 63}, {63}, {5, 63}, {9, 63}, {2, 9, 63}};

typedef struct {
    const Coding *coding;
    const Frame *frame;
    const Coefficients *coefficients; /* All of the frame's MCU rows, or a sample of them. */
    Progression progressions[MAX_COMPONENTS];
} Search;

static Scan band_scan(const Search *search, int component, int first, int last, int low_bit,
                      bool refines)
{
    Scan scan = scan_of(search->coding, search->frame, component);
    scan.first = first;
    scan.last = last;
    scan.high_bit = refines ? low_bit + 1 : 0;
    scan.low_bit = low_bit;
    return scan;
}

/* A sample of the rows is enough to compare scans. */
static uint64_t estimate_bits(const Search *search, Scan scan)
{
    enum { SAMPLED_BLOCKS = 1200, LEAST_ROWS = 8, MOST_ROWS = 20, HEADER_BYTES = 31 };
    int rows = scan_rows(&search->coefficients->frame, &scan),
        sampled =
            clamp_int(SAMPLED_BLOCKS / scan_columns(search->frame, &scan), LEAST_ROWS, MOST_ROWS),
        row_step = max_int(rows / sampled, 1);
    SymbolCounts counts;
    uint64_t bits =
        jfif_count_huffman_scan(&(ScanInput){search->coefficients, &scan, search->coding->kernels,
                                             &search->coding->threads},
                                row_step, &counts);
    const uint64_t *of_symbol = counts.of[TABLE_AC][scan.parts[0].ac_table];
    HuffmanTable table;
    HuffmanCodes codes;
    jfif_optimal_table(&table, of_symbol);
    jfif_huffman_codes(&codes, &table);
    for (int symbol = 0; symbol < 256; symbol++)
        bits += of_symbol[symbol] * codes.lengths[symbol];
    return bits * (uint64_t)scan_rows(search->frame, &scan) / (uint64_t)div_ceil(rows, row_step) +
           8 * (uint64_t)(HEADER_BYTES + jfif_huffman_symbol_count(&table));
}

static uint64_t estimate_bands(const Search *search, int c, const int band_ends[MAX_SPECTRAL_BANDS],
                               int low_bit)
{
    uint64_t bits = 0;
    for (int first = 1; first < BLOCK_SIZE; first = *band_ends++ + 1)
        bits += estimate_bits(search, band_scan(search, c, first, *band_ends, low_bit, false));
    return bits;
}

/* The bands and the number of refinements hardly interact, so each is searched by itself. */
static void search_component(void *context, int c, int worker)
{
    (void)worker;
    Search *search = context;
    int refinements = 0;
    uint64_t least = estimate_bands(search, c, band_choices[0], 0);
    for (; refinements < MAX_REFINEMENTS; refinements++) {
        uint64_t coarser = estimate_bands(search, c, band_choices[0], refinements + 1);
        if (coarser + estimate_bits(search, band_scan(search, c, 1, 63, refinements, true)) >=
            least)
            break;
        least = coarser;
    }
    size_t chosen = 0;
    for (size_t i = 1; i < COUNT_OF(band_choices); i++) {
        uint64_t bits = estimate_bands(search, c, band_choices[i], refinements);
        chosen = bits < least ? i : chosen;
        least = bits < least ? bits : least;
    }
    search->progressions[c].refinements = refinements;
    memcpy(search->progressions[c].band_ends, band_choices[chosen], sizeof band_choices[chosen]);
}

/* Whether luma's DC gets its own scan. In an MCU of two rows, half of luma's DCs are predicted from
 * a diagonal neighbour. In their own scan all are predicted from the left, which usually saves more
 * than the extra header costs. */
static bool parts_luma_dc(const Search *search)
{
    enum { LEAST_MCUS = 64 };
    const Frame *frame = search->frame;
    return search->coding->searches_scans && frame->process == PROCESS_PROGRESSIVE &&
           frame->component_count == 3 && frame->components[0].v > 1 &&
           mcus_across(frame) * mcus_down(frame) >= LEAST_MCUS;
}

static void add_first_scans(ScanScript *script, const Search *search)
{
    bool separate = !interleaves(search->coding, search->frame);
    if (!separate && parts_luma_dc(search)) {
        Scan chroma = band_scan(search, ALL_COMPONENTS, 0, 0, 0, false);
        memmove(chroma.parts, chroma.parts + 1, (size_t)--chroma.part_count * sizeof *chroma.parts);
        script->scans[script->count++] = band_scan(search, 0, 0, 0, 0, false);
        script->scans[script->count++] = chroma;
        return;
    }
    for (int c = 0; c < (separate ? search->frame->component_count : 1); c++) {
        int component = separate ? c : ALL_COMPONENTS;
        script->scans[script->count++] = search->frame->process == PROCESS_PROGRESSIVE
                                             ? band_scan(search, component, 0, 0, 0, false)
                                             : scan_of(search->coding, search->frame, component);
    }
}

/* Coarse to fine, with the components taking turns. */
static void add_ac_scans(ScanScript *script, const Search *search)
{
    for (int round = 0; round < MAX_SPECTRAL_BANDS + MAX_REFINEMENTS; round++) {
        for (int c = 0; c < search->frame->component_count; c++) {
            const Progression *progression = &search->progressions[c];
            int bit = MAX_SPECTRAL_BANDS + MAX_REFINEMENTS - 1 - round;
            if (round < MAX_SPECTRAL_BANDS && progression->band_ends[round])
                script->scans[script->count++] =
                    band_scan(search, c, round ? progression->band_ends[round - 1] + 1 : 1,
                              progression->band_ends[round], progression->refinements, false);
            else if (round >= MAX_SPECTRAL_BANDS && bit < progression->refinements)
                script->scans[script->count++] = band_scan(search, c, 1, 63, bit, true);
        }
    }
}

void jfif_choose_scans(ScanScript *script, const Coding *coding, const Frame *frame,
                       const Coefficients *sample)
{
    const Progression luma = {.band_ends = {5, 63}, .refinements = 2};
    const Progression chroma = {.band_ends = {63}, .refinements = 1};
    Search search = {coding, frame, sample, {luma, chroma, chroma, luma}};
    script->count = 0;
    add_first_scans(script, &search);
    if (frame->process != PROCESS_PROGRESSIVE)
        return;
    if (coding->searches_scans && !frame->arithmetic)
        jfif_parallel_for(&coding->threads, frame->component_count, search_component, &search);
    add_ac_scans(script, &search);
}

#include "encode/scan_script.h"

#include "base/parallel.h"
#include "entropy/optimal_tables.h"
#include "entropy/scan_writer.h"

enum { MAX_BANDS = 3, MAX_REFINEMENTS = 2 };

/* How one component's AC coefficients are sent: in bands, less some low bits that follow singly. */
typedef struct {
    int band_ends[MAX_BANDS];
    int refinements;
} Progression;

static const int band_choices[][MAX_BANDS] = {{2, 63}, {63}, {5, 63}, {9, 63}, {2, 9, 63}};

typedef struct {
    const Plan *plan;
    const Frame *frame;
    const Units *units;
    Progression progressions[3];
} Search;

static Scan band_scan(const Search *search, int component, int first, int last, int low_bit,
                      bool refines)
{
    Scan scan = jfif_plan_scan(search->plan, search->frame, component);
    scan.first = first;
    scan.last = last;
    scan.high_bit = refines ? low_bit + 1 : 0;
    scan.low_bit = low_bit;
    return scan;
}

/* A sample of the rows is enough to compare scans. */
static uint64_t estimate_bits(const Search *search, Scan scan)
{
    enum { SAMPLED_ROWS = 20, HEADER_BYTES = 31 };
    int row_step = max_int(scan_rows(search->frame, &scan) / SAMPLED_ROWS, 1);
    SymbolCounts counts;
    uint64_t bits =
        jfif_count_huffman_scan(&(ScanInput){search->frame, &scan, search->units,
                                             search->plan->kernels, &search->plan->threads},
                                row_step, &counts);
    const uint64_t *of_symbol = counts.of[TABLE_AC][scan.parts[0].ac_table];
    HuffmanTable table;
    HuffmanCodes codes;
    jfif_optimal_table(&table, of_symbol);
    jfif_huffman_codes(&codes, &table);
    for (int symbol = 0; symbol < 256; symbol++)
        bits += of_symbol[symbol] * codes.lengths[symbol];
    return bits * (uint64_t)row_step +
           8 * (uint64_t)(HEADER_BYTES + jfif_huffman_symbol_count(&table));
}

static uint64_t estimate_bands(const Search *search, int c, const int band_ends[MAX_BANDS],
                               int low_bit)
{
    uint64_t bits = 0;
    for (int first = 1; first < BLOCK_SIZE; first = *band_ends++ + 1)
        bits += estimate_bits(search, band_scan(search, c, first, *band_ends, low_bit, false));
    return bits;
}

/* The two choices hardly affect each other, so they are made one after the other. */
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

static void add_first_scans(ScanScript *script, const Search *search)
{
    bool separate = search->plan->settings->separate_scans;
    for (int c = 0; c < (separate ? search->frame->component_count : 1); c++) {
        int component = separate ? c : ALL_COMPONENTS;
        script->scans[script->count++] =
            search->frame->process == PROCESS_PROGRESSIVE
                ? band_scan(search, component, 0, 0, 0, false)
                : jfif_plan_scan(search->plan, search->frame, component);
    }
}

/* Coarse to fine, with the components taking turns. */
static void add_ac_scans(ScanScript *script, const Search *search)
{
    for (int round = 0; round < MAX_BANDS + MAX_REFINEMENTS; round++) {
        for (int c = 0; c < search->frame->component_count; c++) {
            const Progression *progression = &search->progressions[c];
            int bit = MAX_BANDS + MAX_REFINEMENTS - 1 - round;
            if (round < MAX_BANDS && progression->band_ends[round])
                script->scans[script->count++] =
                    band_scan(search, c, round ? progression->band_ends[round - 1] + 1 : 1,
                              progression->band_ends[round], progression->refinements, false);
            else if (round >= MAX_BANDS && bit < progression->refinements)
                script->scans[script->count++] = band_scan(search, c, 1, 63, bit, true);
        }
    }
}

void jfif_choose_scans(ScanScript *script, const Plan *plan, const Frame *frame, const Units *units)
{
    const Progression luma = {.band_ends = {5, 63}, .refinements = 2};
    const Progression chroma = {.band_ends = {63}, .refinements = 1};
    Search search = {plan, frame, units, {luma, chroma, chroma}};
    script->count = 0;
    add_first_scans(script, &search);
    if (frame->process != PROCESS_PROGRESSIVE)
        return;
    if (plan->settings->effort != JFIF_EFFORT_FAST && !frame->arithmetic)
        jfif_parallel_for(&plan->threads, frame->component_count, search_component, &search);
    add_ac_scans(script, &search);
}

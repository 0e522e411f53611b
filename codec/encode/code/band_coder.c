#include "encode/code/band_coder.h"

#include "base/parallel.h"

enum { BANDS_PER_THREAD = 8, MAX_SYMBOL_BYTES = 4 };

typedef struct {
    _Alignas(64) SymbolList list;
    Coefficients batch;
    uint64_t counts[SYMBOL_COUNT];
} Worker;

typedef struct {
    const Coding *coding;
    const BlockSource *source;
    Scan scan;
    int columns, batch_mcus;
    int mcu_count, band_mcus;
    Worker *workers;
    Piece *pieces;
    const CodeBook *book; /* NULL while counting. */
} Pass;

/* A band's way through its MCUs. */
typedef struct {
    const Pass *pass;
    Worker *worker;
    CodedBits *bits;
    McuRun run;
    int16_t predictors[MAX_COMPONENTS];
} BandWalk;

void jfif_band_coder_free(BandCoder *coder)
{
    Worker *workers = coder->workers.data;
    for (size_t i = 0; i < coder->workers.capacity / sizeof *workers; i++)
        jfif_coefficients_free(&workers[i].batch);
    jfif_scratch_free(&coder->workers);
}

/* Returns coefficients that hold the span. */
static const Coefficients *fetch_blocks(const BandWalk *band, McuSpan span, McuSpan stretch)
{
    const BlockSource *source = band->pass->source;
    Coefficients *batch = &band->worker->batch;
    if (source->whole)
        return source->whole;
    batch->left = span.column;
    batch->top = span.row;
    source->maker.make(source->maker.context, (int)(band->worker - band->pass->workers), batch,
                       span, stretch);
    return batch;
}

/* The MCU before a band belongs to another thread, so its DC values are worked out again. */
static void predict_from(BandWalk *band, int mcu)
{
    const Pass *pass = band->pass;
    McuSpan span = {mcu / pass->columns, mcu % pass->columns, 1};
    jfif_aim_run(&band->run, fetch_blocks(band, span, span), &pass->scan, span.column, span.row);
    for (int slot = 0; slot < band->run.slot_count; slot++)
        band->predictors[band->run.slots[slot].part] = *unit_at(&band->run, 0, slot);
}

static void code_run(BandWalk *band)
{
    const Pass *pass = band->pass;
    SymbolList *list = &band->worker->list;
    size_t count = pass->coding->kernels->list_symbols(list, &band->run);
    BitWriter writer;
    if (!pass->book) {
        for (size_t i = 0; i < count; i++)
            band->worker->counts[list->symbols[i]]++;
    } else if (coded_bits_open(band->bits, count * MAX_SYMBOL_BYTES, &writer)) {
        pass->coding->kernels->write_symbols(&writer, list, count, pass->book);
        coded_bits_close(band->bits, &writer);
    }
}

static void code_batch(BandWalk *band, McuSpan span, McuSpan stretch)
{
    const Pass *pass = band->pass;
    const Coefficients *blocks = fetch_blocks(band, span, stretch);
    int interval = pass->scan.restart_interval, first = span.row * pass->columns + span.column;
    for (int done = 0; done < span.count; done += band->run.mcus) {
        int to_restart = interval ? interval - (first + done) % interval : pass->mcu_count;
        band->run.mcus = min_int(span.count - done, to_restart);
        jfif_aim_run(&band->run, blocks, &pass->scan, span.column + done, span.row);
        code_run(band);
        if (band->run.mcus == to_restart && first + done + to_restart < pass->mcu_count) {
            memset(band->predictors, 0, sizeof band->predictors);
            if (pass->book)
                jfif_coded_bits_restart(band->bits);
        }
    }
}

static void code_band(void *context, int index, int worker)
{
    const Pass *pass = context;
    int mcu = index * pass->band_mcus, end = min_int(mcu + pass->band_mcus, pass->mcu_count);
    /* A copy, so that threads do not write to neighbouring pieces' cache lines. */
    CodedBits bits = pass->pieces[index].bits;
    BandWalk band = {.pass = pass,
                     .worker = &pass->workers[worker],

                     .bits = &bits,
                     .run.predictors = band.predictors};
    if (pass->scan.restart_interval)
        bits.first_restart = mcu / pass->scan.restart_interval % 8;
    else if (mcu > 0)
        predict_from(&band, mcu - 1);
    while (mcu < end && !jfif_is_stopped(&pass->coding->threads)) {
        int column = mcu % pass->columns;
        McuSpan stretch = {mcu / pass->columns, column, min_int(pass->columns - column, end - mcu)};
        for (int done = 0; done < stretch.count; done += pass->batch_mcus)
            code_batch(&band,
                       (McuSpan){stretch.row, column + done,
                                 min_int(pass->batch_mcus, stretch.count - done)},
                       stretch);
        mcu += stretch.count;
    }
    pass->pieces[index].bits = bits;
    pass->pieces[index].runs_on = !pass->scan.restart_interval && end < pass->mcu_count;
}

/* Bands are whole restart intervals, or with none of those whole rows. */
static Pass plan_pass(const Coding *coding, const BlockSource *source)
{
    const Frame *frame = source->frame;
    Pass pass = {.coding = coding,
                 .source = source,
                 .scan = jfif_scan_with(coding, frame, 0),
                 .columns = mcus_across(frame)};
    pass.mcu_count = pass.columns * mcus_down(frame);
    pass.batch_mcus = MAX_LISTED_BLOCKS / max_int(units_in_mcu(frame), 1) / 4 * 4;
    int bands = coding->threads.count > 1 ? BANDS_PER_THREAD * coding->threads.count : 1;
    int grain = pass.scan.restart_interval ? pass.scan.restart_interval : pass.columns;
    pass.band_mcus = max_int(pass.mcu_count / bands / grain, 1) * grain;
    if (bands == 1)
        pass.band_mcus = pass.mcu_count;
    return pass;
}

static void find_optimal_tables(Pass *pass, int band_count, ScanTables *tables)
{
    const JfifThreads *threads = &pass->coding->threads;
    SymbolCounts counts = {0};
    for (int i = 0; i < threads->count; i++)
        memset(pass->workers[i].counts, 0, sizeof pass->workers[i].counts);
    jfif_parallel_for(threads, band_count, code_band, pass);
    for (int i = 0; i < threads->count; i++)
        jfif_add_listed_counts(&counts, pass->workers[i].counts);
    jfif_optimal_tables(tables, &counts);
}

bool jfif_code_bands(BandCoder *coder, const BlockSource *source, Output *output)
{
    const Coding *coding = &output->coding;
    Pass pass = plan_pass(coding, source);
    int band_count = div_ceil(pass.mcu_count, pass.band_mcus);
    pass.workers =
        jfif_scratch_grow(&coder->workers, (size_t)coding->threads.count, sizeof *pass.workers);
    pass.pieces = jfif_output_add(output, band_count);
    if (!pass.workers || !pass.pieces)
        return false;
    for (int i = 0; i < coding->threads.count; i++)
        if (!jfif_coefficients_reserve(&pass.workers[i].batch, source->frame, pass.batch_mcus, 1))
            return false;

    ScanTables tables;
    if (coding->optimal_huffman)
        find_optimal_tables(&pass, band_count, &tables);
    else
        jfif_standard_tables(&tables);
    jfif_output_restart_interval(output, pass.pieces, &pass.scan);
    jfif_output_scan_header(output, pass.pieces, source->frame, &pass.scan, &tables);

    _Alignas(64) CodeBook book;
    jfif_code_book(&book, &tables);
    pass.book = &book;
    jfif_parallel_for(&coding->threads, band_count, code_band, &pass);
    return true;
}

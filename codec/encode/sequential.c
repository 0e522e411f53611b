#include "encode/sequential.h"

#include "base/parallel.h"
#include "entropy/optimal_tables.h"

enum { BANDS_PER_THREAD = 8, MAX_SYMBOL_BYTES = 4 };

typedef struct {
    _Alignas(64) SymbolList list;
    Units batch;
    uint64_t counts[SYMBOL_COUNT];
} Worker;

typedef struct {
    const Plan *plan;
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
    StripLoader *loader;
    BitStream *stream;
    McuRun run;
    int16_t predictors[MAX_COMPONENTS];
} BandCoder;

void jfif_sequential_coder_free(SequentialCoder *coder)
{
    jfif_scratch_free(&coder->workers);
    for (int i = 0; i < JFIF_MAX_THREADS; i++)
        jfif_scratch_free(&coder->batches[i]);
}

static void load_mcus(const BandCoder *band, int strip, int column, int count)
{
    int width = 8 * band->pass->plan->frame.max_h;
    if (!band->pass->source->units)
        jfif_load_strip(band->loader, strip, column * width, (column + count) * width);
}

/* Returns the units that hold the span's blocks, and sets where in them they start. */
static const Units *fetch_blocks(const BandCoder *band, McuSpan *span)
{
    const BlockSource *source = band->pass->source;
    span->unit_column = source->units ? span->column : 0;
    if (source->units)
        return source->units;
    band->worker->batch.first_mcu_row = span->strip;
    jfif_transform_mcus(band->pass->plan, band->loader, source->quantisation, &band->worker->batch,
                        *span);
    return &band->worker->batch;
}

/* The MCU before a band belongs to another thread, so its DC values are worked out again. */
static void predict_from(BandCoder *band, int mcu)
{
    const Pass *pass = band->pass;
    McuSpan span = {mcu / pass->columns, mcu % pass->columns, 1, 0};
    load_mcus(band, span.strip, span.column, 1);
    const Units *units = fetch_blocks(band, &span);
    jfif_aim_run(&band->run, units, &pass->plan->frame, &pass->scan, span.unit_column, span.strip);
    for (int slot = 0; slot < band->run.slot_count; slot++)
        band->predictors[band->run.slots[slot].part] = *unit_at(&band->run, 0, slot);
}

static void code_run(BandCoder *band)
{
    const Pass *pass = band->pass;
    SymbolList *list = &band->worker->list;
    size_t count = pass->plan->kernels->list_symbols(list, &band->run);
    BitWriter writer;
    if (!pass->book) {
        for (size_t i = 0; i < count; i++)
            band->worker->counts[list->symbols[i]]++;
    } else if (bit_stream_open(band->stream, count * MAX_SYMBOL_BYTES, &writer)) {
        pass->plan->kernels->write_symbols(&writer, list, count, pass->book);
        bit_stream_close(band->stream, &writer);
    }
}

static void code_batch(BandCoder *band, McuSpan span)
{
    const Pass *pass = band->pass;
    const Units *units = fetch_blocks(band, &span);
    int interval = pass->scan.restart_interval, first = span.strip * pass->columns + span.column;
    for (int done = 0; done < span.count; done += band->run.mcus) {
        int to_restart = interval ? interval - (first + done) % interval : pass->mcu_count;
        band->run.mcus = min_int(span.count - done, to_restart);
        jfif_aim_run(&band->run, units, &pass->plan->frame, &pass->scan, span.unit_column + done,
                     span.strip);
        code_run(band);
        if (band->run.mcus == to_restart && first + done + to_restart < pass->mcu_count) {
            memset(band->predictors, 0, sizeof band->predictors);
            if (pass->book)
                jfif_bit_stream_restart(band->stream);
        }
    }
}

static void code_band(void *context, int index, int worker)
{
    const Pass *pass = context;
    int mcu = index * pass->band_mcus, end = min_int(mcu + pass->band_mcus, pass->mcu_count);
    /* A copy, so that threads do not write to neighbouring pieces' cache lines. */
    BitStream stream = pass->pieces[index].bits;
    BandCoder band = {.pass = pass,
                      .worker = &pass->workers[worker],
                      .loader = &pass->source->loaders->of[worker],
                      .stream = &stream,
                      .run.predictors = band.predictors};
    if (pass->scan.restart_interval)
        stream.first_restart = mcu / pass->scan.restart_interval % 8;
    else if (mcu > 0)
        predict_from(&band, mcu - 1);
    while (mcu < end && !jfif_is_stopped(&pass->plan->threads)) {
        int strip = mcu / pass->columns, column = mcu % pass->columns,
            count = min_int(pass->columns - column, end - mcu);
        load_mcus(&band, strip, column, count);
        for (int done = 0; done < count; done += pass->batch_mcus)
            code_batch(&band,
                       (McuSpan){strip, column + done, min_int(pass->batch_mcus, count - done), 0});
        mcu += count;
    }
    pass->pieces[index].bits = stream;
    pass->pieces[index].runs_on = !pass->scan.restart_interval && end < pass->mcu_count;
}

/* Bands are whole restart intervals, or with none of those whole rows. */
static Pass plan_pass(const Plan *plan, const BlockSource *source)
{
    const Frame *frame = &plan->frame;
    Pass pass = {.plan = plan,
                 .source = source,
                 .scan = jfif_plan_scan(plan, frame, ALL_COMPONENTS),
                 .columns = mcus_across(frame)};
    pass.mcu_count = pass.columns * mcus_down(frame);
    pass.batch_mcus =
        MAX_LISTED_BLOCKS / (frame->max_h * frame->max_v + frame->component_count - 1) / 4 * 4;
    int bands = plan->threads.count > 1 ? BANDS_PER_THREAD * plan->threads.count : 1;
    int grain = pass.scan.restart_interval ? pass.scan.restart_interval : pass.columns;
    pass.band_mcus = max_int(pass.mcu_count / bands / grain, 1) * grain;
    if (bands == 1)
        pass.band_mcus = pass.mcu_count;
    return pass;
}

static void find_optimal_tables(Pass *pass, int band_count, ScanTables *tables)
{
    const JfifThreads *threads = &pass->plan->threads;
    SymbolCounts counts = {0};
    for (int i = 0; i < threads->count; i++)
        memset(pass->workers[i].counts, 0, sizeof pass->workers[i].counts);
    jfif_parallel_for(threads, band_count, code_band, pass);
    for (int i = 0; i < threads->count; i++)
        jfif_add_listed_counts(&counts, pass->workers[i].counts);
    jfif_optimal_tables(tables, &counts);
}

bool jfif_code_sequential(SequentialCoder *coder, const Plan *plan, const BlockSource *source,
                          Output *output)
{
    Pass pass = plan_pass(plan, source);
    int band_count = div_ceil(pass.mcu_count, pass.band_mcus);
    pass.workers =
        jfif_scratch_grow(&coder->workers, (size_t)plan->threads.count, sizeof *pass.workers);
    pass.pieces = jfif_output_add(output, band_count);
    if (!pass.workers || !pass.pieces)
        return false;
    for (int i = 0; i < plan->threads.count; i++)
        if (!jfif_units_reserve(&pass.workers[i].batch, &coder->batches[i], &plan->frame,
                                pass.batch_mcus, 1))
            return false;

    ScanTables tables;
    if (plan->optimal_huffman)
        find_optimal_tables(&pass, band_count, &tables);
    else
        jfif_standard_tables(&tables);
    jfif_output_restart_interval(output, pass.pieces, &pass.scan);
    jfif_output_scan_header(output, pass.pieces, plan, &plan->frame, &pass.scan, &tables);

    _Alignas(64) CodeBook book;
    jfif_code_book(&book, &tables);
    pass.book = &book;
    jfif_parallel_for(&plan->threads, band_count, code_band, &pass);
    return true;
}

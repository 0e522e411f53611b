/* SPDX-License-Identifier: MIT */
#include "encode/code/frame_coder.h"

#include "base/assert.h"
#include "base/parallel.h"
#include "entropy/write/scan_writer.h"

enum { SLICES_PER_THREAD = 8, MAX_SYMBOL_BYTES = 4 };

typedef struct {
    _Alignas(64) SymbolList list;
    Coefficients batch;
    uint64_t counts[2][SYMBOL_COUNT]; /* Two, so that a repeated symbol waits less for its count. */
    Scratch scan_memory;              /* For a whole scan. */
} Worker;

typedef struct {
    const Coding *coding;
    const BlockSource *source;
    Scan scan;
    size_t (*list_symbols)(SymbolList *list, const McuRun *run);
    int columns, batch_mcus;
    int mcu_count, slice_mcus;
    Worker *workers;
    Piece *pieces;
    const CodeBook *book; /* NULL while counting. */
} Pass;

/* A slice's position as it walks through its MCUs. */
typedef struct {
    const Pass *pass;
    Worker *worker;
    CodedBits *bits;
    McuRun run;
    int16_t predictors[MAX_COMPONENTS];
} SliceWalk;

void jfif_slice_coder_free(SliceCoder *coder)
{
    Worker *workers = coder->workers.data;
    for (size_t i = 0; i < coder->workers.capacity / sizeof *workers; i++) {
        jfif_coefficients_free(&workers[i].batch);
        jfif_scratch_free(&workers[i].scan_memory);
    }
    jfif_scratch_free(&coder->workers);
}

/* Returns coefficients that hold the span. */
static const Coefficients *fetch_blocks(const SliceWalk *slice, McuSpan span, McuSpan stretch)
{
    const BlockSource *source = slice->pass->source;
    Coefficients *batch = &slice->worker->batch;
    if (source->whole)
        return source->whole;
    batch->left = span.column;
    batch->top = span.row;
    source->maker.make(source->maker.context, (int)(slice->worker - slice->pass->workers), batch,
                       span, stretch);
    return batch;
}

/* Sets the DC predictors at the start of a slice. The previous MCU belongs to another thread, so
 * its DCs are computed again. */
static void predict_from(SliceWalk *slice, int mcu)
{
    const Pass *pass = slice->pass;
    McuSpan span = {mcu / pass->columns, mcu % pass->columns, 1};
    jfif_aim_run(&slice->run, fetch_blocks(slice, span, span), &pass->scan, span.column, span.row);
    for (int slot = 0; slot < slice->run.slot_count; slot++)
        slice->predictors[slice->run.slots[slot].part] = *unit_at(&slice->run, 0, slot);
}

static void code_run(SliceWalk *slice)
{
    const Pass *pass = slice->pass;
    SymbolList *list = &slice->worker->list;
    size_t count = pass->list_symbols(list, &slice->run);
    BitWriter writer;
    if (!pass->book) {
        uint64_t *even = slice->worker->counts[0], *odd = slice->worker->counts[1];
        for (size_t i = 0; i + 1 < count; i += 2) {
            even[list->symbols[i]]++;
            odd[list->symbols[i + 1]]++;
        }
        if (count % 2)
            even[list->symbols[count - 1]]++;
    } else if (coded_bits_open(slice->bits, count * MAX_SYMBOL_BYTES, &writer)) {
        pass->coding->kernels->entropy.write_symbols(&writer, list, count, pass->book);
        coded_bits_close(slice->bits, &writer);
    }
}

static void code_batch(SliceWalk *slice, McuSpan span, McuSpan stretch)
{
    const Pass *pass = slice->pass;
    const Coefficients *blocks = fetch_blocks(slice, span, stretch);
    int interval = pass->scan.restart_interval, first = span.row * pass->columns + span.column;
    for (int done = 0; done < span.count; done += slice->run.mcus) {
        int to_restart = interval ? interval - (first + done) % interval : pass->mcu_count;
        slice->run.mcus = min_int(span.count - done, to_restart);
        jfif_aim_run(&slice->run, blocks, &pass->scan, span.column + done, span.row);
        code_run(slice);
        if (slice->run.mcus == to_restart && first + done + to_restart < pass->mcu_count) {
            memset(slice->predictors, 0, sizeof slice->predictors);
            if (pass->book)
                jfif_coded_bits_restart(slice->bits);
        }
    }
}

static void code_slice(void *context, int index, int worker)
{
    const Pass *pass = context;
    int mcu = index * pass->slice_mcus, end = min_int(mcu + pass->slice_mcus, pass->mcu_count);
    /* A copy, so that threads do not write to neighbouring pieces' cache lines. */
    CodedBits bits = pass->pieces[index].bits;
    SliceWalk slice = {.pass = pass,
                       .worker = &pass->workers[worker],

                       .bits = &bits,
                       .run.predictors = slice.predictors};
    if (pass->scan.restart_interval)
        bits.first_restart = mcu / pass->scan.restart_interval % 8;
    else if (mcu > 0)
        predict_from(&slice, mcu - 1);
    while (mcu < end && !jfif_is_stopped(&pass->coding->threads)) {
        int column = mcu % pass->columns;
        McuSpan stretch = {mcu / pass->columns, column, min_int(pass->columns - column, end - mcu)};
        for (int done = 0; done < stretch.count; done += pass->batch_mcus)
            code_batch(&slice,
                       (McuSpan){stretch.row, column + done,
                                 min_int(pass->batch_mcus, stretch.count - done)},
                       stretch);
        mcu += stretch.count;
    }
    pass->pieces[index].bits = bits;
    pass->pieces[index].runs_on = !pass->scan.restart_interval && end < pass->mcu_count;
}

/* Slices are whole restart intervals, or with none of those whole rows. */
static Pass plan_pass(const Coding *coding, const BlockSource *source)
{
    const Frame *frame = source->frame;
    Pass pass = {.coding = coding,
                 .source = source,
                 .scan = jfif_scan_with(coding, frame, 0),
                 .columns = mcus_across(frame)};
    pass.mcu_count = pass.columns * mcus_down(frame);
    pass.batch_mcus =
        MAX_LISTED_BLOCKS * BLOCK_SIZE / max_int(units_in_mcu(frame) * unit_size(frame), 1) / 4 * 4;
    const EntropyKernels *kernels = &coding->kernels->entropy;
    pass.list_symbols = frame->process == PROCESS_LOSSLESS ? kernels->list_differences
                        : frame->precision > 8             ? kernels->list_wide_symbols
                                                           : kernels->list_symbols;
    int slices = coding->threads.count > 1 ? SLICES_PER_THREAD * coding->threads.count : 1;
    int grain = pass.scan.restart_interval ? pass.scan.restart_interval : pass.columns;
    pass.slice_mcus = max_int(pass.mcu_count / slices / grain, 1) * grain;
    if (slices == 1)
        pass.slice_mcus = pass.mcu_count;
    return pass;
}

static void find_optimal_tables(Pass *pass, int slice_count, ScanTables *tables)
{
    const JfifThreads *threads = &pass->coding->threads;
    SymbolCounts counts = {0};
    for (int i = 0; i < threads->count; i++)
        memset(pass->workers[i].counts, 0, sizeof pass->workers[i].counts);
    jfif_parallel_for(threads, slice_count, code_slice, pass);
    for (int i = 0; i < 2 * threads->count; i++)
        jfif_add_listed_counts(&counts, pass->workers[i / 2].counts[i % 2]);
    jfif_optimal_tables(tables, &counts);
}

bool jfif_code_slices(SliceCoder *coder, const BlockSource *source, Output *output)
{
    const Coding *coding = &output->coding;
    Pass pass = plan_pass(coding, source);
    int slice_count = div_ceil(pass.mcu_count, pass.slice_mcus);
    pass.workers =
        jfif_scratch_grow(&coder->workers, (size_t)coding->threads.count, sizeof *pass.workers);
    pass.pieces = jfif_output_add(output, slice_count);
    if (!pass.workers || !pass.pieces)
        return false;
    for (int i = 0; i < coding->threads.count; i++)
        if (!jfif_coefficients_reserve(&pass.workers[i].batch, source->frame, pass.batch_mcus, 1))
            return false;

    ScanTables tables;
    if (coding->optimal_huffman)
        find_optimal_tables(&pass, slice_count, &tables);
    else
        jfif_standard_tables(&tables);
    jfif_output_restart_interval(output, pass.pieces, &pass.scan);
    jfif_output_scan_header(output, pass.pieces, source->frame, &pass.scan, &tables);

    _Alignas(64) CodeBook book;
    jfif_code_book(&book, &tables);
    pass.book = &book;
    jfif_parallel_for(&coding->threads, slice_count, code_slice, &pass);
    return true;
}

/* In our hierarchies, each frame is twice the last in size. */
static bool add_frame_header(Output *output, const Frame *frame)
{
    enum { EXPAND_BOTH_AXES = 0x11 };
    Piece *piece = jfif_output_add(output, 1);
    if (!piece)
        return false;
    if (frame->differential) {
        jfif_begin_segment(&piece->header, MARKER_EXP, 1);
        jfif_buffer_put8(&piece->header, EXPAND_BOTH_AXES);
    }
    jfif_write_frame(&piece->header, MARKER_SOF0 + frame_sof(frame), frame);
    return true;
}

typedef struct {
    const Coefficients *coefficients;
    const Output *output;
    Worker *workers;
    Piece *pieces;
    ScanScript script;
} Scans;

static void code_scan(void *context, int index, int worker)
{
    const Scans *scans = context;
    const Coding *coding = &scans->output->coding;
    const Frame *frame = &scans->coefficients->frame;
    ScanInput input = {scans->coefficients, &scans->script.scans[index], coding->kernels,
                       &coding->threads};
    /* A copy, so that threads do not write to neighbouring pieces' cache lines. */
    Piece piece = scans->pieces[index];
    ScanTables tables;
    jfif_standard_tables(&tables);
    Scratch *memory = &scans->workers[worker].scan_memory;
    piece.header.failed |=
        !(frame->arithmetic ? jfif_write_arithmetic_scan(&input, memory, &piece.bits)
                            : jfif_write_huffman_scan(&input, coding->optimal_huffman, &tables,
                                                      memory, &piece.bits));
    jfif_output_scan_header(scans->output, &piece, frame, input.scan, &tables);
    scans->pieces[index] = piece;
}

/* The general coder, for any frame. Each thread takes a whole scan. */
static bool code_scans(SliceCoder *coder, const Coefficients *coefficients,
                       const ScanScript *script, Output *output)
{
    Scans scans = {.coefficients = coefficients, .output = output};
    if (script)
        scans.script = *script;
    else
        jfif_choose_scans(&scans.script, &output->coding, &coefficients->frame, coefficients);
    scans.pieces = jfif_output_add(output, scans.script.count);
    scans.workers = jfif_scratch_grow(&coder->workers, (size_t)output->coding.threads.count,
                                      sizeof *scans.workers);
    if (!scans.pieces || !scans.workers)
        return false;
    for (int i = 0; i < scans.script.count; i++)
        jfif_output_restart_interval(output, &scans.pieces[i], &scans.script.scans[i]);
    jfif_parallel_for(&output->coding.threads, scans.script.count, code_scan, &scans);
    return true;
}

bool jfif_code_frame(SliceCoder *coder, const Coefficients *coefficients, const ScanScript *script,
                     Output *output)
{
    const Frame *frame = &coefficients->frame;
    ASSERT(coefficients->columns == mcus_across(frame) && coefficients->rows == mcus_down(frame));
    if (!add_frame_header(output, frame))
        return false;
    return slice_coder_suits(&output->coding, frame)
               ? jfif_code_slices(coder, &(BlockSource){frame, coefficients}, output)
               : code_scans(coder, coefficients, script, output);
}

bool jfif_code_batches(SliceCoder *coder, const Frame *frame, BatchMaker maker, Output *output)
{
    ASSERT(slice_coder_suits(&output->coding, frame));
    return add_frame_header(output, frame) &&
           jfif_code_slices(coder, &(BlockSource){frame, NULL, maker}, output);
}

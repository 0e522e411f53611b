#include "encode/code/frame_coder.h"

#include "base/assert.h"
#include "base/parallel.h"
#include "entropy/write/scan_writer.h"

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
    Piece *pieces;
    ScanScript script;
} Scans;

static void code_scan(void *context, int index, int worker)
{
    (void)worker;
    const Scans *scans = context;
    const Coding *coding = &scans->output->coding;
    const Frame *frame = &scans->coefficients->frame;
    ScanInput input = {scans->coefficients, &scans->script.scans[index], coding->kernels,
                       &coding->threads};
    /* A copy, so that threads do not write to neighbouring pieces' cache lines. */
    Piece piece = scans->pieces[index];
    ScanTables tables;
    jfif_standard_tables(&tables);
    if (frame->arithmetic) {
        piece.header.failed |= !jfif_write_arithmetic_scan(&input, &piece.work, &piece.bits);
    } else {
        if (coding->optimal_huffman) {
            SymbolCounts counts;
            jfif_count_huffman_scan(&input, 1, &counts);
            jfif_optimal_tables(&tables, &counts);
        }
        jfif_write_huffman_scan(&input, &tables, &piece.bits);
    }
    jfif_output_scan_header(scans->output, &piece, frame, input.scan, &tables);
    scans->pieces[index] = piece;
}

/* For any frame at all. Threads each take a scan. */
static bool code_scans(const Coefficients *coefficients, const ScanScript *script, Output *output)
{
    Scans scans = {.coefficients = coefficients, .output = output};
    if (script)
        scans.script = *script;
    else
        jfif_choose_scans(&scans.script, &output->coding, &coefficients->frame, coefficients);
    scans.pieces = jfif_output_add(output, scans.script.count);
    if (!scans.pieces)
        return false;
    for (int i = 0; i < scans.script.count; i++)
        jfif_output_restart_interval(output, &scans.pieces[i], &scans.script.scans[i]);
    jfif_parallel_for(&output->coding.threads, scans.script.count, code_scan, &scans);
    return true;
}

bool jfif_code_frame(BandCoder *coder, const Coefficients *coefficients, const ScanScript *script,
                     Output *output)
{
    const Frame *frame = &coefficients->frame;
    ASSERT(coefficients->columns == mcus_across(frame) && coefficients->rows == mcus_down(frame));
    if (!add_frame_header(output, frame))
        return false;
    return band_coder_suits(&output->coding, frame)
               ? jfif_code_bands(coder, &(BlockSource){frame, coefficients}, output)
               : code_scans(coefficients, script, output);
}

bool jfif_code_batches(BandCoder *coder, const Frame *frame, BatchMaker maker, Output *output)
{
    ASSERT(band_coder_suits(&output->coding, frame));
    return add_frame_header(output, frame) &&
           jfif_code_bands(coder, &(BlockSource){frame, NULL, maker}, output);
}

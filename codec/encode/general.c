#include "encode/general.h"

#include "base/parallel.h"
#include "encode/scan_script.h"
#include "entropy/optimal_tables.h"
#include "entropy/scan_writer.h"

typedef struct {
    const Plan *plan;
    const Frame *frame;
    const Units *units;
    const Output *output;
    Piece *pieces;
    ScanScript script;
} Scans;

static void code_scan(void *context, int index, int worker)
{
    (void)worker;
    const Scans *scans = context;
    const Plan *plan = scans->plan;
    ScanInput input = {scans->frame, &scans->script.scans[index], scans->units, plan->kernels,
                       &plan->threads};
    /* A copy, so that threads do not write to neighbouring pieces' cache lines. */
    Piece piece = scans->pieces[index];
    ScanTables tables;
    jfif_standard_tables(&tables);
    if (scans->frame->arithmetic) {
        piece.header.failed |= !jfif_write_arithmetic_scan(&input, &piece.work, &piece.bits);
    } else {
        if (plan->optimal_huffman) {
            SymbolCounts counts;
            jfif_count_huffman_scan(&input, 1, &counts);
            jfif_optimal_tables(&tables, &counts);
        }
        jfif_write_huffman_scan(&input, &tables, &piece.bits);
    }
    jfif_output_scan_header(scans->output, &piece, plan, scans->frame, input.scan, &tables);
    scans->pieces[index] = piece;
}

bool jfif_code_general(const Plan *plan, const Frame *frame, const Units *units, Output *output)
{
    Scans scans = {.plan = plan, .frame = frame, .units = units, .output = output};
    jfif_choose_scans(&scans.script, plan, frame, units);
    scans.pieces = jfif_output_add(output, scans.script.count);
    if (!scans.pieces)
        return false;
    for (int i = 0; i < scans.script.count; i++)
        jfif_output_restart_interval(output, &scans.pieces[i], &scans.script.scans[i]);
    jfif_parallel_for(&plan->threads, scans.script.count, code_scan, &scans);
    return true;
}

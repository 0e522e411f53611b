#include "decode/token_driver.h"

#include "decode/mend/transcript.h"

/* `levels` may be NULL. */
static void add_up_part(int16_t *dc, const Grid *grid, int part, const FrameData *frame,
                        RowLevels *levels)
{
    int c = grid->parts[part].component, blocks = grid->parts[part].h * grid->parts[part].v,
        slots = grid->slot_count;
    int interval =
        frame->scans->header.restart_interval ? frame->scans->header.restart_interval : grid->mcus;
    int16_t predictor = 0;
    for (int mcu = 0, mcus; mcu < grid->mcus; mcu += mcus) {
        int16_t *first = dc + (ptrdiff_t)mcu * slots + grid->parts[part].first_slot;
        mcus = min_int(grid->columns - mcu % grid->columns, interval - mcu % interval);
        predictor = mcu % interval ? predictor : 0;
        int64_t sum = blocks == 1   ? undo_prediction(first, mcus, slots, 1, 1, &predictor)
                      : blocks == 4 ? undo_prediction(first, mcus, slots, 4, 1, &predictor)
                                    : undo_prediction(first, mcus, slots, blocks, 1, &predictor);
        if (levels)
            levels[mcu / grid->columns].of[c] += sum * frame->quant[c].steps[0];
    }
}

bool jfif_read_as_tokens(TokenDriver *driver, const Rendering *rendering, Canvas *kept)
{
    FrameData frame = frame_data(rendering->picture, picture_frame(rendering->picture, 0));
    Grid grid;
    if (!jfif_grid_init(&grid, frame.frame, &frame.scans->header) ||
        (kept && !jfif_canvas_start(kept, &grid, &frame, 0)))
        return false;
    /* With restart markers, no fault could leave a step in the levels. */
    Traces *traces = frame.scans->header.restart_interval ? NULL : rendering->traces;
    int16_t *dc = kept ? kept->levels : NULL;
    if (traces && !kept) {
        dc = jfif_scratch_reserve(&driver->memory, (size_t)grid.mcus,
                                  (size_t)grid.slot_count * sizeof *dc);
        if (!dc)
            return false;
    }
    TokenSource source = token_source_for(rendering);
    if (!jfif_transcribe(&(Transcript){0, grid.mcus, kept, kept ? kept->ranges : NULL, dc},
                         &rendering->token_reader->window, &source))
        return false;
    if (!dc || rendering->damage->fault)
        return true;

    RowLevels *levels = traces ? jfif_trace_levels(traces, 0, grid.rows) : NULL;
    for (int part = 0; part < grid.part_count; part++)
        add_up_part(dc, &grid, part, &frame, levels);
    return levels || !traces;
}

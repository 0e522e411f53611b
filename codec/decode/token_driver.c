#include "decode/token_driver.h"

#include "decode/mend/transcript.h"

bool jfif_read_as_tokens(const Rendering *rendering, Canvas *kept)
{
    FrameData frame = frame_data(rendering->picture, picture_frame(rendering->picture, 0));
    Grid grid;
    if (!jfif_grid_init(&grid, frame.frame, &frame.scans->header) ||
        (kept && !jfif_canvas_start(kept, &grid, &frame, 0)))
        return false;
    TokenSource source = token_source_for(rendering);
    Transcript transcript =
        kept ? (Transcript){grid.mcus, kept, kept->ranges, kept->levels} : (Transcript){grid.mcus};
    if (!jfif_transcribe(&transcript, &rendering->token_reader->window, &source))
        return false;
    if (kept && !rendering->damage->fault)
        jfif_add_up_levels(kept->levels, kept, grid.mcus, source.restart_interval, false);
    return true;
}

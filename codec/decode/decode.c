/* SPDX-License-Identifier: MIT */
#include "decode/decode.h"

void jfif_workspace_free(Workspace *workspace)
{
    jfif_token_window_free(&workspace->token_reader.window);
    jfif_lane_driver_free(&workspace->lanes);
    jfif_row_driver_free(&workspace->rows);
    jfif_sample_decoder_free(&workspace->samples);
    jfif_row_writer_free(&workspace->pixels.writer);
}

JfifMethod jfif_decoding_method(const Picture *picture, int threads)
{
    const char *process =
        jfif_process_name(&picture_frame(picture, 0)->header, picture->hierarchical);
    return jfif_lane_driver_suits(picture)
               ? (JfifMethod){"lanes", threads, process}
               : (JfifMethod){"rows", min_int(threads, jfif_count_stages(picture, threads)),
                              process};
}

void jfif_clear_damage(const Decoding *decoding)
{
    Level level = level_for(decoding);
    jfif_damage_reset(decoding->damage, &level.frame);
}

RowSink jfif_open_sink(Workspace *workspace, const Decoding *decoding)
{
    return decoding->sink.kind == SINK_PIXELS ? jfif_open_pixel_sink(&workspace->pixels, decoding)
                                              : jfif_open_block_sink(decoding);
}

bool jfif_decode_rows(Workspace *workspace, const Decoding *decoding, RowSink sink)
{
    FrameData source = first_frame(decoding->picture);
    if (!sink.take)
        return false;
    return is_made_of_blocks(decoding->picture)
               ? jfif_read_rows(&workspace->rows, decoding, &source, sink)
               : jfif_decode_samples(&workspace->samples, &workspace->rows, decoding, sink);
}

/* The one place where the driver is chosen. */
static bool run_driver(Workspace *workspace, const Decoding *decoding)
{
    SinkKind kind = decoding->sink.kind;
    if (jfif_lane_driver_suits(decoding->picture))
        return kind == SINK_PIXELS
                   ? jfif_decode_with_lanes(&workspace->lanes, &workspace->token_reader, decoding)
                   : jfif_read_as_tokens(&workspace->token_reader, decoding);
    if (kind == SINK_NONE || (kind == SINK_BLOCKS && !is_made_of_blocks(decoding->picture)))
        return jfif_check_rows(&workspace->rows, decoding);
    return jfif_decode_rows(workspace, decoding, jfif_open_sink(workspace, decoding));
}

bool jfif_decode_picture(Workspace *workspace, const Decoding *decoding)
{
    jfif_clear_damage(decoding);
    if (!run_driver(workspace, decoding))
        return false;
    if (decoding->picture->lacks_scans)
        note_fault(decoding->damage, FAULT_SHORT_DATA);
    return !decoding->damage->out_of_memory;
}

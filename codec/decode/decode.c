#include "decode/decode.h"

void jfif_workspace_free(Workspace *workspace)
{
    jfif_token_window_free(&workspace->token_reader.window);
    jfif_lane_driver_free(&workspace->lanes);
    jfif_row_driver_free(&workspace->rows);
    jfif_pixel_sink_free(&workspace->pixels);
}

/* The one place where the driver is chosen. */
static bool uses_lanes(const Picture *picture, SinkKind sink)
{
    return sink != SINK_COEFFICIENTS && jfif_lane_driver_suits(picture);
}

JfifMethod jfif_decoding_method(const Picture *picture, int threads)
{
    return uses_lanes(picture, SINK_PIXELS)
               ? (JfifMethod){"lanes", threads}
               : (JfifMethod){"rows", min_int(threads, jfif_count_stages(picture, threads))};
}

void jfif_clear_damage(const Decoding *decoding)
{
    const Frame *outline = &decoding->picture->outline;
    const Raster *output = &decoding->sink.view.whole;
    if (decoding->sink.kind != SINK_PIXELS)
        jfif_damage_reset(decoding->damage, outline->width, outline->height, 8);
    else /* A field's output may stop some rows short of its picture. */
        jfif_damage_reset(decoding->damage, output->channels[0].x.size,
                          div_ceil(outline->height, decoding->sink.scale),
                          output->channels[output->channel_count - 1].y.pixels);
}

static bool run_driver(Workspace *workspace, const Decoding *decoding)
{
    const Picture *picture = decoding->picture;
    bool makes_pixels = decoding->sink.kind == SINK_PIXELS;
    if (uses_lanes(picture, decoding->sink.kind))
        return makes_pixels
                   ? jfif_decode_with_lanes(&workspace->lanes, &workspace->token_reader, decoding)
                   : jfif_read_as_tokens(&workspace->token_reader, decoding);
    if (!makes_pixels)
        return jfif_read_as_coefficients(&workspace->rows, decoding);
    if (picture->hierarchical)
        return jfif_decode_hierarchy(&workspace->pixels, &workspace->rows, decoding);
    FrameData source = first_frame(picture);
    return jfif_read_rows(&workspace->rows, decoding, &source,
                          jfif_open_pixel_sink(&workspace->pixels, decoding));
}

bool jfif_decode_picture(Workspace *workspace, const Decoding *decoding)
{
    jfif_clear_damage(decoding);
    if (!run_driver(workspace, decoding))
        return false;
    if (decoding->picture->lacks_scans)
        jfif_damage_mark(decoding->damage, FAULT_SHORT_DATA, (Rectangle){0});
    return !decoding->damage->out_of_memory;
}

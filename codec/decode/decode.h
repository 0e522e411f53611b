/* Decodes one parsed picture into a sink, and reports what it has lost. */
#pragma once

#include "decode/block_sink.h"
#include "decode/lane_driver.h"
#include "decode/pixel_sink.h"

/* Memory and tables that are kept only to save time. It must start out zeroed. */
typedef struct {
    TokenReader token_reader;
    LaneDriver lanes;
    RowDriver rows;
    PixelSink pixels;
} Workspace;

void jfif_workspace_free(Workspace *workspace);

/* For pixels. */
JfifMethod jfif_decoding_method(const Picture *picture, int threads);

/* Sizes the damage map for the sink, with nothing lost. */
void jfif_clear_damage(const Decoding *decoding);

/* False if memory runs out, the threads are stopped or the budget is spent. What the sink has in a
 * lost area is undefined. */
bool jfif_decode_picture(Workspace *workspace, const Decoding *decoding);

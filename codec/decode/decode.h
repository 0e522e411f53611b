/* SPDX-License-Identifier: MIT */
/* Decodes one parsed picture into a sink, and reports what it has lost. */
#pragma once

#include "decode/block_sink.h"
#include "decode/lane_driver.h"
#include "decode/pixel_sink.h"
#include "decode/sample_decoder.h"

/* Memory and tables that are kept only to save time. It must start out zeroed. */
typedef struct {
    TokenReader token_reader;
    LaneDriver lanes;
    RowDriver rows;
    SampleDecoder samples;
    PixelSink pixels;
} Workspace;

void jfif_workspace_free(Workspace *workspace);

/* For pixels. */
JfifMethod jfif_decoding_method(const Picture *picture, int threads);

/* False if memory runs out, the threads are stopped or the budget is spent. What the sink has in a
 * lost area is undefined. */
bool jfif_decode_picture(Workspace *workspace, const Decoding *decoding);

/* The same in three steps, for a caller that makes or changes MCU rows on their way to the sink.
 * A sink has no `take` if memory ran out, and decoding to it then fails. */
void jfif_clear_damage(const Decoding *decoding);
RowSink jfif_open_sink(Workspace *workspace, const Decoding *decoding);
bool jfif_decode_rows(Workspace *workspace, const Decoding *decoding, RowSink sink);

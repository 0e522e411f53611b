/* SPDX-License-Identifier: MIT */
#include "decode/block_sink.h"

#include "base/assert.h"

bool jfif_read_as_tokens(TokenReader *reader, const Decoding *decoding)
{
    FrameData frame = first_frame(decoding->picture);
    PictureBlocks *blocks = decoding->sink.blocks;
    bool keeps = decoding->sink.kind == SINK_BLOCKS;
    TokenImage *kept = keeps ? &blocks->tokens : NULL;
    Grid grid;
    if (!jfif_grid_init(&grid, frame.frame, &frame.scans->header) ||
        (keeps && !jfif_token_image_start(kept, &grid, &frame, 0)))
        return false;
    blocks->picture = decoding->picture;
    blocks->form = keeps ? BLOCKS_AS_TOKENS : BLOCKS_NONE;
    jfif_targets_prepare(&blocks->targets);
    TokenSource source = token_source_for(reader, decoding);
    TokenSink token_sink =
        kept ? (TokenSink){grid.mcus, kept, kept->ranges, kept->dcs} : (TokenSink){grid.mcus};
    if (!jfif_read_into_token_sink(&token_sink, &reader->window, &source))
        return false;
    if (kept && !decoding->damage->fault)
        jfif_add_up_dcs(kept->dcs, kept, grid.mcus, source.restart_interval, false);
    return true;
}

static void discard_mcu_row(void *context, const Coefficients *mcu_row)
{
    (void)context;
    jfif_coefficients_clear(mcu_row, mcu_row->top, mcu_row->rows);
}

static void keep_mcu_row(void *whole, const Coefficients *mcu_row)
{
    jfif_coefficients_copy(whole, mcu_row);
    if (mcu_row->frame.process != PROCESS_LOSSLESS)
        discard_mcu_row(NULL, mcu_row);
}

RowSink jfif_open_keeping_sink(Coefficients *whole, const Decoding *decoding)
{
    Level level = level_for(decoding);
    memcpy(whole->quant, picture_frame(decoding->picture, 0)->quant, sizeof whole->quant);
    return (RowSink){reserve_whole_frame(whole, &level.frame) ? keep_mcu_row : NULL, whole,
                     mcu_row_count(&level.frame)};
}

RowSink jfif_open_block_sink(const Decoding *decoding)
{
    PictureBlocks *blocks = decoding->sink.blocks;
    ASSERT(is_made_of_blocks(decoding->picture));
    blocks->picture = decoding->picture;
    blocks->form = BLOCKS_AS_COEFFICIENTS;
    return jfif_open_keeping_sink(&blocks->coefficients, decoding);
}

bool jfif_check_rows(RowDriver *driver, const Decoding *decoding)
{
    const Picture *picture = decoding->picture;
    decoding->sink.blocks->picture = picture;
    decoding->sink.blocks->form = BLOCKS_NONE;
    bool is_done = true;
    for (int i = 0; is_done && i < picture->frame_count; i++) {
        FrameData source = frame_data(picture, picture_frame(picture, i));
        is_done = jfif_read_rows(driver, decoding, &source,
                                 (RowSink){discard_mcu_row, NULL, mcu_row_count(source.frame)});
    }
    return is_done;
}

void jfif_picture_blocks_free(PictureBlocks *blocks)
{
    jfif_token_image_free(&blocks->tokens);
    jfif_coefficients_free(&blocks->coefficients);
}

const Coefficients *jfif_fetch_mcus(const PictureBlocks *blocks, Rectangle mcus,
                                    Coefficients *spare)
{
    ASSERT(blocks->form != BLOCKS_NONE);
    if (blocks->form == BLOCKS_AS_COEFFICIENTS)
        return &blocks->coefficients;
    const CodedFrame *frame = picture_frame(blocks->picture, 0);
    bool has_room = jfif_coefficients_reserve(spare, &frame->header, mcus.right - mcus.left,
                                              mcus.bottom - mcus.top);
    ASSERT(has_room);
    (void)has_room;
    spare->left = mcus.left;
    spare->top = mcus.top;
    jfif_coefficients_clear(spare, spare->top, spare->rows);
    jfif_token_image_to_coefficients(
        &blocks->tokens, &frame_scan(blocks->picture, frame, 0)->header, &blocks->targets, spare);
    return spare;
}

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
    jfif_targets_prepare(&blocks->targets, true);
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
    for (int c = 0; c < mcu_row->frame.component_count; c++) {
        int v = mcu_row->frame.components[c].v;
        memcpy(unit_in(whole, c, 0, mcu_row->top * v), mcu_row->planes[c],
               (size_t)(mcu_row->strides[c] * v) * sizeof(int16_t));
    }
    discard_mcu_row(NULL, mcu_row);
}

typedef struct {
    const Decoding *decoding;
    StepChange changes[MAX_COMPONENTS]; /* From the picture's steps to the sink's. */
} MaskedSink;

static bool is_block_lost(const DamageMap *mask, const Frame *frame, int c, int column, int row)
{
    int x = 8 * column * frame->max_h / frame->components[c].h,
        y = 8 * row * frame->max_v / frame->components[c].v;
    return is_cell_lost(cell_row(mask, min_int(y, mask->height - 1)), min_int(x, mask->width - 1));
}

/* With no MCU row to take them from, they become grey. */
static void replace_masked_blocks(const MaskedSink *sink, const Coefficients *from, int mcu_row)
{
    const Decoding *decoding = sink->decoding;
    const Coefficients *whole = &decoding->sink.blocks->coefficients;
    for (int c = 0; c < whole->frame.component_count; c++) {
        BlockArea area = sampled_blocks(&whole->frame, c, whole_row(&whole->frame, mcu_row));
        const BlockTurn clipping = {.range = sink->changes[c].range};
        for (int row = area.top; row < area.bottom; row++) {
            for (int column = 0; column < area.right; column++) {
                int16_t *block = unit_in(whole, c, column, row);
                if (!is_block_lost(decoding->sink.mask, &whole->frame, c, column, row))
                    continue;
                memset(block, 0, BLOCK_SIZE * sizeof *block);
                if (!from)
                    continue;
                decoding->kernels->turn_blocks(block, unit_in(from, c, column, row), 0, &clipping,
                                               1);
                decoding->kernels->change_steps(block, &sink->changes[c], 1);
            }
        }
    }
}

static void keep_masked_mcu_row(void *sink, const Coefficients *mcu_row)
{
    replace_masked_blocks(sink, mcu_row, mcu_row->top);
    discard_mcu_row(NULL, mcu_row);
}

/* A picture whose blocks do not match the sink's gives grey ones. */
static bool read_through_mask(RowDriver *driver, const Decoding *decoding)
{
    const Picture *picture = decoding->picture;
    const Coefficients *whole = &decoding->sink.blocks->coefficients;
    FrameData source = first_frame(picture);
    MaskedSink sink = {decoding};
    if (!is_made_of_blocks(picture) || source.frame->precision != whole->frame.precision ||
        !jfif_same_shape(picture, decoding->sink.blocks->picture)) {
        for (int row = 0; row < mcus_down(&whole->frame); row++)
            replace_masked_blocks(&sink, NULL, row);
        return true;
    }
    for (int c = 0; c < whole->frame.component_count; c++)
        set_step_change(&sink.changes[c], source.quant[c].steps, whole->quant[c].steps, 0.5F,
                        whole->frame.precision);
    return jfif_read_rows(driver, decoding, &source,
                          (RowSink){keep_masked_mcu_row, &sink, mcu_row_count(source.frame)});
}

bool jfif_read_as_coefficients(RowDriver *driver, const Decoding *decoding)
{
    const Picture *picture = decoding->picture;
    PictureBlocks *blocks = decoding->sink.blocks;
    Coefficients *whole = &blocks->coefficients;
    if (decoding->sink.mask)
        return read_through_mask(driver, decoding);
    bool keeps = decoding->sink.kind != SINK_NONE && is_made_of_blocks(picture);
    blocks->picture = picture;
    blocks->form = keeps ? BLOCKS_AS_COEFFICIENTS : BLOCKS_NONE;
    memcpy(whole->quant, picture_frame(picture, 0)->quant, sizeof whole->quant);
    bool is_done = !keeps || reserve_whole_frame(whole, &picture_frame(picture, 0)->header);
    for (int i = 0; is_done && i < picture->frame_count; i++) {
        FrameData source = frame_data(picture, picture_frame(picture, i));
        is_done = jfif_read_rows(
            driver, decoding, &source,
            (RowSink){keeps ? keep_mcu_row : discard_mcu_row, whole, mcu_row_count(source.frame)});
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

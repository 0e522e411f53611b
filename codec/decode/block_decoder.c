#include "decode/block_decoder.h"

#include "base/assert.h"
#include "decode/decoder_state.h"
#include "decode/token_driver.h"

const VideoFrame *jfif_decoder_frame(const JfifDecoder *decoder)
{
    return decoder->current;
}

const AppSegments *jfif_decoder_segments(const JfifDecoder *decoder)
{
    return &decoder->segments;
}

typedef struct {
    const Coefficients *whole;
    const DamageMap *mask;              /* If set, only its lost cells are taken. */
    StepChange changes[MAX_COMPONENTS]; /* For those: from the steps of the picture before. */
    const Kernels *kernels;
} Keeping;

static bool is_block_lost(const DamageMap *mask, const Frame *frame, int c, int column, int row)
{
    int x = 8 * column * frame->max_h / frame->components[c].h,
        y = 8 * row * frame->max_v / frame->components[c].v;
    return is_cell_lost(cell_row(mask, min_int(y, mask->height - 1)), min_int(x, mask->width - 1));
}

/* With no strip to take them from, they become grey. */
static void replace_lost_blocks(const Keeping *keeping, const Coefficients *strip, int mcu_row)
{
    const Frame *frame = &keeping->whole->frame;
    for (int c = 0; c < frame->component_count; c++) {
        BlockArea area = sampled_blocks(frame, c, whole_row(frame, mcu_row));
        for (int row = area.top; row < area.bottom; row++) {
            for (int column = 0; column < area.right; column++) {
                int16_t *block = unit_in(keeping->whole, c, column, row);
                if (!is_block_lost(keeping->mask, frame, c, column, row))
                    continue;
                memset(block, 0, BLOCK_SIZE * sizeof *block);
                if (!strip)
                    continue;
                BlockTurn no_turn = {.range = keeping->changes[c].range};
                keeping->kernels->turn_blocks(block, unit_in(strip, c, column, row), 0, &no_turn,
                                              1);
                keeping->kernels->change_steps(block, &keeping->changes[c], 1);
            }
        }
    }
}

static void keep_strip(const Keeping *keeping, const Coefficients *strip)
{
    if (keeping->mask) {
        replace_lost_blocks(keeping, strip, strip->top);
        return;
    }
    for (int c = 0; c < strip->frame.component_count; c++) {
        int v = strip->frame.components[c].v;
        memcpy(unit_in(keeping->whole, c, 0, strip->top * v), strip->planes[c],
               (size_t)(strip->strides[c] * v) * sizeof(int16_t));
    }
}

/* For any picture at all. `keeping` may be NULL. */
static bool read_strips(StripDriver *driver, const Rendering *rendering, const Keeping *keeping)
{
    Coefficients *strip = &driver->reconstruction.strip;
    Reading reading = reading_for(rendering);
    for (int i = 0; i < rendering->picture->frame_count; i++) {
        FrameData source = frame_data(rendering->picture, picture_frame(rendering->picture, i));
        if (!jfif_frame_reader_start(&driver->reader, &source, &reading) ||
            !jfif_make_room_to_read(strip, &source, strip_mcu_rows(source.frame)))
            return false;
        for (int top = 0; top < mcus_down(source.frame); top += strip->rows) {
            if (!jfif_frame_reader_read(&driver->reader, strip, top))
                return false;
            if (keeping)
                keep_strip(keeping, strip);
            jfif_coefficients_clear(strip, top, strip->rows);
        }
    }
    return true;
}

static bool read_coefficients(JfifDecoder *decoder, const Rendering *rendering)
{
    const CodedFrame *frame = picture_frame(rendering->picture, 0);
    Coefficients *whole = rendering->coefficients;
    memcpy(whole->quant, frame->quant, sizeof whole->quant);
    return reserve_whole_frame(whole, &frame->header) &&
           read_strips(&decoder->strips, rendering, &(Keeping){whole});
}

static bool read_in_form(JfifDecoder *decoder, const Rendering *rendering, PictureBlocks *blocks)
{
    jfif_damage_reset_for_blocks(rendering->damage, &rendering->picture->outline);
    if (blocks->form == BLOCKS_AS_COEFFICIENTS)
        return read_coefficients(decoder, rendering);
    if (!jfif_lane_driver_suits(rendering->picture))
        return read_strips(&decoder->strips, rendering, NULL);
    if (blocks->form == BLOCKS_AS_TOKENS)
        jfif_targets_prepare(&blocks->targets, true);
    return jfif_read_as_tokens(rendering, blocks->form ? &blocks->tokens : NULL);
}

static bool conceal(JfifDecoder *decoder, const Coefficients *whole, int parity)
{
    const Picture *previous = jfif_picture_to_conceal_with(decoder, parity);
    const Frame *frame = &whole->frame;
    Keeping keeping = {whole, &decoder->damage, .kernels = &decoder->kernels};
    if (!previous || !is_made_of_blocks(previous) ||
        previous->outline.precision != frame->precision) {
        for (int row = 0; row < mcus_down(frame); row++)
            replace_lost_blocks(&keeping, NULL, row);
        return true;
    }
    for (int c = 0; c < frame->component_count; c++)
        set_step_change(&keeping.changes[c], picture_frame(previous, 0)->quant[c].steps,
                        whole->quant[c].steps, 0.5F, frame->precision);
    Rendering rendering = jfif_rendering_of(decoder, previous, true);
    jfif_damage_reset_for_blocks(rendering.damage, &previous->outline);
    return read_strips(&decoder->strips, &rendering, &keeping);
}

typedef struct {
    PictureBlocks *pictures;
    bool only_checks;
} Order;

static bool decode_field(JfifDecoder *decoder, const Picture *picture, int parity, void *context)
{
    const Order *order = context;
    if (!picture)
        return true;
    PictureBlocks *blocks = &order->pictures[picture - decoder->current->pictures];
    DamageMap *damage = &decoder->damage;
    Rendering rendering = jfif_rendering_of(decoder, picture, false);
    rendering.coefficients = &blocks->coefficients;
    blocks->picture = picture;
    blocks->form = order->only_checks || !is_made_of_blocks(picture) ? BLOCKS_NONE
                   : jfif_lane_driver_suits(picture)                 ? BLOCKS_AS_TOKENS
                                                                     : BLOCKS_AS_COEFFICIENTS;
    if (!read_in_form(decoder, &rendering, blocks))
        return false;
    MendResult result = jfif_mend_field(decoder, &rendering, parity);
    blocks->is_sound = !damage->fault;
    blocks->has_surplus = damage->padding_bit != UINT64_MAX;
    blocks->has_inner_surplus = damage->padding_bit < damage->end_bit;
    blocks->end_bit = damage->end_bit;
    if (result != MEND_DECLINED) {
        blocks->form = BLOCKS_AS_COEFFICIENTS;
        return result == MEND_DONE;
    }
    if (blocks->is_sound || blocks->form == BLOCKS_NONE)
        return true;
    if (blocks->form == BLOCKS_AS_TOKENS) {
        Fault fault = damage->fault;
        blocks->form = BLOCKS_AS_COEFFICIENTS;
        if (!read_in_form(decoder, &rendering, blocks) || damage->out_of_memory)
            return false;
        jfif_damage_mark(damage, fault, (Rectangle){0});
    }
    return !damage->has_lost_cells || conceal(decoder, &blocks->coefficients, parity);
}

JfifStatus jfif_decode_blocks(JfifDecoder *decoder, PictureBlocks pictures[2], bool only_checks,
                              JfifMessage *message)
{
    return jfif_decode_fields(decoder, decode_field, &(Order){pictures, only_checks}, message);
}

void jfif_picture_blocks_free(PictureBlocks *blocks)
{
    jfif_canvas_free(&blocks->tokens);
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
    jfif_canvas_to_coefficients(&blocks->tokens, &frame_scan(blocks->picture, frame, 0)->header,
                                &blocks->targets, spare);
    return spare;
}

#include "decode/block_decoder.h"

#include "decode/decoder_state.h"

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

static bool check_picture(JfifDecoder *decoder, const Rendering *rendering)
{
    return jfif_lane_driver_suits(rendering->picture)
               ? jfif_check_with_lanes(&decoder->checks, &decoder->lanes, rendering)
               : read_strips(&decoder->strips, rendering, NULL);
}

static bool read_picture(JfifDecoder *decoder, const Rendering *rendering)
{
    const CodedFrame *frame = picture_frame(rendering->picture, 0);
    Coefficients *whole = rendering->coefficients;
    if (!reserve_whole_frame(whole, &frame->header))
        return false;
    memcpy(whole->quant, frame->quant, sizeof whole->quant);
    return jfif_lane_driver_suits(rendering->picture)
               ? jfif_render_with_lanes(&decoder->lanes, rendering)
               : read_strips(&decoder->strips, rendering, &(Keeping){whole});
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
    if (decoder->settings.conceal_from_previous)
        rendering.traces = &decoder->mending.fields[parity].traces;
    jfif_damage_reset_for_blocks(damage, &picture->outline);
    bool reads = !order->only_checks && is_made_of_blocks(picture);
    if (!(reads ? read_picture : check_picture)(decoder, &rendering))
        return false;
    MendResult result = jfif_mend_field(decoder, &rendering, parity);
    blocks->has_coefficients = reads || result == MEND_DONE;
    blocks->is_sound = !damage->fault;
    blocks->has_inner_surplus = damage->surplus_scan && damage->surplus_bit != damage->end_bit;
    blocks->end_bit = damage->end_bit;
    if (result != MEND_DECLINED)
        return result == MEND_DONE;
    return !reads || !damage->has_lost_cells || conceal(decoder, &blocks->coefficients, parity);
}

JfifStatus jfif_decode_blocks(JfifDecoder *decoder, PictureBlocks pictures[2], bool only_checks,
                              JfifMessage *message)
{
    return jfif_decode_fields(decoder, decode_field, &(Order){pictures, only_checks}, message);
}

/* SPDX-License-Identifier: MIT */
#include "decode/row_writer.h"

/* The components before scaling, with no memory yet. */
static Raster frame_raster(const Decoding *decoding, const Frame *frame)
{
    const Picture *picture = decoding->picture;
    Raster raster = {picture->model, frame->precision, .channel_count = frame->component_count};
    if (has_luma(picture->model))
        raster.colour = decoding->sink.colour
                            ? *decoding->sink.colour
                            : (JfifColour){.limited_range = picture->limited_range};
    for (int c = 0; c < frame->component_count; c++)
        raster.channels[c] = (Channel){
            .memory.step = 1,
            .x = {component_width(frame, c), frame->max_h, frame->components[c].h, false},
            .y = {component_height(frame, c), frame->max_v, frame->components[c].v, false},
        };
    return raster;
}

/* Scales one axis of a component in the DCT domain, and returns the samples left of a block. A
 * subsampled component keeps as much detail as the output has room for: at a scale of 4, a luma
 * block becomes 2 samples across. A 4:2:0 chroma block covers twice the pixels, so it becomes 4 for
 * RGB, with nothing left to resample, but 2 for I420. */
static int scale_axis(Axis *axis, int output_pixels, int scale)
{
    int boost = 1;
    int per_output = axis->samples * output_pixels;
    int spare = axis->pixels % per_output ? 1 : axis->pixels / per_output;
    for (; boost < scale && spare % 2 == 0; spare /= 2)
        boost *= 2;
    axis->samples *= boost;
    axis->size = div_ceil(axis->size * boost, scale);
    return 8 * boost / scale;
}

static void plan_component(RowPlan *plan, int c)
{
    const Frame *frame = &plan->frame;
    const Raster *output = &plan->decoding->sink.view.whole;
    Channel *channel = &plan->samples.channels[c];
    bool stays_apart = plan->samples.model == output->model && !output->transform;
    const Channel *target = &output->channels[stays_apart ? c : 0];
    bool has_dct = frame->process != PROCESS_LOSSLESS;
    plan->components[c].block_width =
        has_dct ? scale_axis(&channel->x, target->x.pixels, plan->scale) : 8;
    plan->components[c].block_height =
        has_dct ? scale_axis(&channel->y, target->y.pixels, plan->scale) : 8;
    plan->components[c].lines = frame->components[c].v * plan->components[c].block_height;
    int columns = div_ceil(frame->width, 8 * frame->max_h) * frame->components[c].h *
                  plan->components[c].block_width;
    channel->memory.stride = round_up(columns * (int)sample_size(frame->precision), 64);
    steps_in_idct_order(plan->components[c].quant, plan->quant[c].steps);
    if (plan->deblocks)
        jfif_find_noise_thresholds(&plan->components[c].thresholds,
                                   jfif_last_steps(plan->decoding->picture, c)->steps);
}

/* The first and last MCU row that the output rows at y depend on. */
static void mcu_rows_for_row(const RowPlan *plan, int y, int mcu_rows[2])
{
    mcu_rows[FIRST_MCU_ROW] = plan->mcu_row_count;
    mcu_rows[LAST_MCU_ROW] = 0;
    for (int c = 0; c < plan->samples.channel_count; c++) {
        if (!(plan->needed >> c & 1))
            continue;
        int first, last;
        jfif_conversion_reach(&plan->conversion, c, y, &first, &last);
        if (plan->deblocks) {
            first = max_int(first - DEBLOCKING_REACH, 0);
            last = min_int(last + DEBLOCKING_REACH, plan->samples.channels[c].y.size - 1);
        }
        mcu_rows[FIRST_MCU_ROW] =
            min_int(mcu_rows[FIRST_MCU_ROW], first / plan->components[c].lines);
        mcu_rows[LAST_MCU_ROW] = max_int(mcu_rows[LAST_MCU_ROW], last / plan->components[c].lines);
    }
}

static bool row_reaches(const RowPlan *plan, int y, McuRowEnd end, int mcu_row)
{
    int mcu_rows[2];
    mcu_rows_for_row(plan, y, mcu_rows);
    return mcu_rows[end] >= mcu_row;
}

/* The answer is near the MCU row's own first row, so the search starts there. */
int jfif_first_row_reaching(const RowPlan *plan, int y, McuRowEnd end, int mcu_row)
{
    int step = plan->conversion.row_step, height = output_bottom(plan);
    int nominal = mcu_row * mcu_row_height(&plan->frame) / plan->scale;
    int row = round_up(min_int(nominal, height), step);
    row = max_int(row, y);
    if (plan->overlap == 0)
        return min_int(row, height);
    while (row - step >= y && row_reaches(plan, row - step, end, mcu_row))
        row -= step;
    while (row < height && !row_reaches(plan, row, end, mcu_row))
        row += step;
    return min_int(row, height);
}

/* A sequential scan is read to its end, since evidence of damage may lie far below the fault. */
static void find_shown_blocks(RowPlan *plan)
{
    enum { FILTER_MARGIN = 8 };
    int margin = FILTER_MARGIN + (plan->deblocks ? DEBLOCKING_REACH : 0);
    const Decoding *decoding = plan->decoding;
    Rectangle area = decoding->sink.view.area;
    int top[2] = {0}, bottom[2] = {0, plan->mcu_row_count - 1}, step = plan->conversion.row_step;
    if (area.top > 0)
        mcu_rows_for_row(plan, area.top, top);
    if (area.bottom < decoding->sink.view.whole.channels[0].y.size)
        mcu_rows_for_row(plan, max_int(area.bottom - step, 0), bottom);
    plan->first_mcu_row = top[FIRST_MCU_ROW];
    plan->end_mcu_row = max_int(bottom[LAST_MCU_ROW], plan->first_mcu_row) + 1;
    plan->mcu_rows_to_read =
        plan->frame.process == PROCESS_SEQUENTIAL ? plan->mcu_row_count : plan->end_mcu_row;
    plan->first_mcu_column = mcus_across(&plan->frame);
    plan->end_mcu_column = 0;
    for (int c = 0; c < plan->samples.channel_count; c++) {
        const Axis *x = &plan->samples.channels[c].x;
        int width = plan->components[c].block_width;
        plan->components[c].first_column =
            max_int(area.left * x->samples / x->pixels - margin, 0) / width;
        plan->components[c].end_column =
            div_ceil(area.right * x->samples / x->pixels + margin, width);
        int h = plan->frame.components[c].h;
        plan->first_mcu_column =
            min_int(plan->first_mcu_column, plan->components[c].first_column / h);
        plan->end_mcu_column =
            max_int(plan->end_mcu_column, div_ceil(plan->components[c].end_column, h));
        plan->components[c].output_shares = share_view_among_blocks(
            &decoding->sink.view, c, plan->components[c].first_column,
            min_int(plan->components[c].end_column, div_ceil(component_width(&plan->frame, c), 8)),
            div_ceil(component_height(&plan->frame, c), 8));
    }
}

/* Whether the output differs from JFIF in its range, and not in its matrix. */
static bool idct_limits_range(const RowPlan *plan)
{
    const Raster *from = &plan->samples, *to = &plan->decoding->sink.view.whole;
    return plan->frame.process != PROCESS_LOSSLESS && plan->scale == 1 && !plan->deblocks &&
           from->depth == 8 && to->depth == 8 && has_luma(from->model) && has_luma(to->model) &&
           !to->transform && !from->colour.limited_range && to->colour.limited_range &&
           jfif_has_bt601_matrix(&from->colour) && jfif_has_bt601_matrix(&to->colour);
}

void jfif_row_plan_init(RowPlan *plan, const Decoding *decoding)
{
    /* In output rows: the longest period of the MCU rows and the filter phases together. */
    enum { LONGEST_PERIOD = 96 };
    plan->decoding = decoding;
    Level level = level_for(decoding);
    plan->frame = level.frame;
    plan->scale = decoding->sink.scale / level.shrink;
    plan->quant = picture_frame(decoding->picture, 0)->quant;
    plan->deblocks =
        decoding->sink.deblocks && can_deblock(decoding->picture, decoding->sink.scale);
    plan->samples = frame_raster(decoding, &plan->frame);
    const Frame *frame = &plan->frame;
    for (int c = 0; c < plan->samples.channel_count; c++)
        plan_component(plan, c);
    if (frame->process == PROCESS_LOSSLESS)
        jfif_raster_shrink(&plan->samples, plan->scale);
    plan->limits_range = idct_limits_range(plan);
    plan->samples.colour.limited_range |= plan->limits_range;
    jfif_conversion_plan_init(&plan->conversion, &plan->samples, &decoding->sink.view.whole,
                              decoding->kernels);
    plan->needed = jfif_conversion_inputs(&plan->conversion);
    plan->mcu_row_count = mcu_row_count(frame);

    /* Rows that are only copied, in whole steps, reach no other MCU row. */
    bool only_copies =
        !plan->deblocks && mcu_row_height(frame) / plan->scale % plan->conversion.row_step == 0;
    for (int c = 0; c < frame->component_count; c++)
        only_copies &= jfif_conversion_passes(&plan->conversion, c);
    plan->overlap = 0;
    for (int y = 0;
         !only_copies && y < min_int(LONGEST_PERIOD, decoding->sink.view.whole.channels[0].y.size);
         y += plan->conversion.row_step) {
        int mcu_rows[2];
        mcu_rows_for_row(plan, y, mcu_rows);
        plan->overlap = max_int(plan->overlap, mcu_rows[LAST_MCU_ROW] - mcu_rows[FIRST_MCU_ROW]);
    }

    find_shown_blocks(plan);
    plan->direct = 0;
    for (int c = 0; c < frame->component_count; c++) {
        Channel *channel = &plan->samples.channels[c];
        channel->ring_rows = (plan->overlap + 1) * plan->components[c].lines;
        if (!plan->overlap && !plan->deblocks && frame->process != PROCESS_LOSSLESS &&
            jfif_conversion_passes(&plan->conversion, c) &&
            decoding->sink.view.whole.channels[c].memory.step == 1 &&
            jfif_turner_ring_rows(&decoding->sink.view) /
                    decoding->sink.view.whole.channels[c].y.pixels % plan->components[c].lines ==
                0 &&
            channel->x.size % plan->components[c].block_width == 0)
            plan->direct |= 1U << c;
    }
}

bool jfif_row_writer_prepare(RowWriter *writer, const RowPlan *plan)
{
    Raster ring = plan->samples;
    if (!jfif_raster_reserve_rings(&ring, &writer->ring))
        return false;
    for (int c = 0; plan->deblocks && c < ring.channel_count; c++)
        if (!jfif_deblocker_start(&writer->deblockers[c], &ring.channels[c],
                                  plan->components[c].lines))
            return false;
    writer->plan = plan;
    jfif_row_writer_begin_at(writer, 0);
    return jfif_converter_start(&writer->converter, &plan->conversion, &ring,
                                &plan->decoding->sink.view);
}

void jfif_row_writer_free(RowWriter *writer)
{
    jfif_scratch_free(&writer->ring);
    for (int c = 0; c < MAX_COMPONENTS; c++)
        jfif_scratch_free(&writer->deblockers[c].memory);
    jfif_converter_free(&writer->converter);
}

static int first_own_row(const RowPlan *plan, int mcu_row)
{
    return jfif_first_row_reaching(plan, plan->decoding->sink.view.area.top, FIRST_MCU_ROW,
                                   mcu_row);
}

void jfif_row_writer_begin_at(RowWriter *writer, int mcu_row)
{
    writer->next_row = first_own_row(writer->plan, mcu_row);
    writer->end_row = output_bottom(writer->plan);
}

void jfif_row_writer_end_at(RowWriter *writer, int mcu_row)
{
    writer->end_row = first_own_row(writer->plan, mcu_row);
}

/* The last MCU row may extend below the output, and must then go through the ring. */
static unsigned direct_components(const RowPlan *plan, int mcu_row)
{
    unsigned direct = plan->direct;
    for (int c = 0; direct >> c; c++)
        if (direct >> c & 1 && (mcu_row + 1) * plan->components[c].lines >
                                   plan->decoding->sink.view.whole.channels[c].y.size)
            direct ^= 1U << c;
    return direct;
}

/* Any gaps between the blocks are zero too. */
static void clear_blocks(int16_t *blocks, ptrdiff_t stride, int first, int end)
{
    if (first < end)
        memset(blocks + first * stride, 0,
               (size_t)((end - 1 - first) * stride + BLOCK_SIZE) * sizeof *blocks);
}

void jfif_put_blocks(const RowWriter *writer, int c, int block_row, int first_column, int count,
                     int16_t *blocks, ptrdiff_t block_stride)
{
    const RowPlan *plan = writer->plan;
    int width = plan->components[c].block_width, height = plan->components[c].block_height;
    int v = plan->frame.components[c].v;
    int mcu_row = block_row / v;
    bool is_direct = direct_components(plan, mcu_row) >> c & 1;
    const Channel *channel =
        is_direct ? &writer->converter.to.channels[c] : row_writer_input(writer, c);
    int end = is_direct ? min_int(channel->x.size / width, plan->components[c].end_column)
                        : plan->components[c].end_column;
    int left = max_int(first_column, plan->components[c].first_column);
    int skipped = left - first_column, wanted = min_int(end, first_column + count) - left;
    if (wanted <= 0 || !(plan->needed >> c & 1) || mcu_row < plan->first_mcu_row ||
        mcu_row >= plan->end_mcu_row)
        skipped = wanted = 0;
    /* A direct component prefetches the next MCU row's output. Any other prefetches this one's,
     * which it writes only at the end of the row. */
    Lookahead ahead =
        lookahead_at(&plan->components[c].output_shares, left, block_row + (is_direct ? v : 0));
    const Kernels *kernels = plan->decoding->kernels;
    int depth = plan->frame.precision;
    if (wanted > 0) {
        IdctRun run = {blocks + skipped * block_stride,
                       block_stride,
                       wanted,
                       plan->components[c].quant,
                       width,
                       height,
                       channel_row(channel, block_row * height) +
                           (size_t)(left * width) * sample_size(depth),
                       channel->memory.stride,
                       ahead,
                       !plan->limits_range ? NULL
                       : c                 ? &limited_chroma
                                           : &limited_luma};
        if (depth > 8)
            kernels->dct.idct_wide(&run, 1 << (depth - 1));
        else
            (width * height == BLOCK_SIZE ? kernels->dct.idct : kernels->dct.idct_scaled)(&run);
    }
    clear_blocks(blocks, block_stride, 0, skipped);
    clear_blocks(blocks, block_stride, skipped + wanted, count);
}

static void deblock_mcu_row(const RowWriter *writer, int mcu_row)
{
    const RowPlan *plan = writer->plan;
    for (int c = 0; c < plan->samples.channel_count; c++) {
        int lines = plan->components[c].lines;
        Rectangle area = {8 * plan->components[c].first_column, mcu_row * lines,
                          8 * plan->components[c].end_column, (mcu_row + 1) * lines};
        if (plan->needed >> c & 1)
            jfif_deblock(&writer->deblockers[c], &writer->converter.from.channels[c], area,
                         &plan->components[c].thresholds, plan->decoding->kernels);
    }
}

void jfif_finish_mcu_row(RowWriter *writer, int mcu_row)
{
    const RowPlan *plan = writer->plan;
    if (plan->deblocks && mcu_row >= plan->first_mcu_row && mcu_row < plan->end_mcu_row)
        deblock_mcu_row(writer, mcu_row);
    int ready = min_int(jfif_first_row_reaching(plan, writer->next_row, LAST_MCU_ROW, mcu_row + 1),
                        writer->end_row);
    if (ready > writer->next_row) {
        Rectangle area = plan->decoding->sink.view.area;
        jfif_convert(&writer->converter,
                     (Rectangle){area.left, writer->next_row, area.right, ready},
                     direct_components(plan, mcu_row));
        writer->next_row = ready;
    }
    if (ready == writer->end_row)
        jfif_converter_flush(&writer->converter);
}

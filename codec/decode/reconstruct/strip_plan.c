#include "decode/reconstruct/strip_plan.h"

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

static void plan_component(StripPlan *plan, int c)
{
    const Rendering *rendering = plan->rendering;
    const Frame *frame = &rendering->picture->outline;
    const Raster *output = &rendering->output.whole;
    Channel *channel = &plan->samples.channels[c];
    const Channel *target = &output->channels[plan->samples.model == output->model ? c : 0];
    bool has_dct = frame->process != PROCESS_LOSSLESS;
    plan->components[c].block_width =
        has_dct ? scale_axis(&channel->x, target->x.pixels, rendering->scale) : 8;
    plan->components[c].block_height =
        has_dct ? scale_axis(&channel->y, target->y.pixels, rendering->scale) : 8;
    plan->components[c].strip_rows = frame->components[c].v * plan->components[c].block_height;
    int columns = div_ceil(frame->width, 8 * frame->max_h) * frame->components[c].h *
                  plan->components[c].block_width;
    channel->memory.stride = round_up(columns * (int)sample_size(frame->precision), 64);
    for (int k = 0; k < BLOCK_SIZE; k++)
        plan->components[c].quant[zigzag_to_idct_index(k)] = plan->frame->quant[c].steps[k];
}

/* The first and last strip that the output rows at y depend on. */
static void strips_for_row(const StripPlan *plan, int y, int strips[2])
{
    strips[FIRST_STRIP] = plan->strip_count;
    strips[LAST_STRIP] = 0;
    for (int c = 0; c < plan->samples.channel_count; c++) {
        if (!(plan->needed >> c & 1))
            continue;
        int first, last;
        jfif_conversion_reach(&plan->conversion, c, y, &first, &last);
        strips[FIRST_STRIP] = min_int(strips[FIRST_STRIP], first / plan->components[c].strip_rows);
        strips[LAST_STRIP] = max_int(strips[LAST_STRIP], last / plan->components[c].strip_rows);
    }
}

static bool row_reaches(const StripPlan *plan, int y, StripEnd end, int strip)
{
    int strips[2];
    strips_for_row(plan, y, strips);
    return strips[end] >= strip;
}

/* The answer is near the strip's own first row, so the search starts there. */
int jfif_first_row_reaching(const StripPlan *plan, int y, StripEnd end, int strip)
{
    int step = plan->conversion.row_step, height = output_bottom(plan);
    int nominal = strip * strip_height(&plan->frame->header) / plan->rendering->scale;
    int row = round_up(min_int(nominal, height), step);
    row = max_int(row, y);
    if (plan->overlap == 0)
        return min_int(row, height);
    while (row - step >= y && row_reaches(plan, row - step, end, strip))
        row -= step;
    while (row < height && !row_reaches(plan, row, end, strip))
        row += step;
    return min_int(row, height);
}

/* Mending needs to know of damage anywhere, since the evidence may lie far below the fault. */
static void find_shown_blocks(StripPlan *plan)
{
    enum { FILTER_MARGIN = 8 };
    const Rendering *rendering = plan->rendering;
    Rectangle area = rendering->output.area;
    int top[2] = {0}, bottom[2] = {0, plan->strip_count - 1}, step = plan->conversion.row_step;
    if (area.top > 0)
        strips_for_row(plan, area.top, top);
    if (area.bottom < rendering->output.whole.channels[0].y.size)
        strips_for_row(plan, max_int(area.bottom - step, 0), bottom);
    plan->first_strip = top[FIRST_STRIP];
    plan->end_strip = max_int(bottom[LAST_STRIP], plan->first_strip) + 1;
    plan->strips_to_read =
        plan->frame->header.process == PROCESS_SEQUENTIAL ? plan->strip_count : plan->end_strip;
    plan->first_mcu_column = mcus_across(&plan->frame->header);
    plan->end_mcu_column = 0;
    for (int c = 0; c < plan->samples.channel_count; c++) {
        const Axis *x = &plan->samples.channels[c].x;
        int width = plan->components[c].block_width;
        plan->components[c].first_column =
            max_int(area.left * x->samples / x->pixels - FILTER_MARGIN, 0) / width;
        plan->components[c].end_column =
            div_ceil(area.right * x->samples / x->pixels + FILTER_MARGIN, width);
        int h = plan->frame->header.components[c].h;
        plan->first_mcu_column =
            min_int(plan->first_mcu_column, plan->components[c].first_column / h);
        plan->end_mcu_column =
            max_int(plan->end_mcu_column, div_ceil(plan->components[c].end_column, h));
        const Frame *outline = &rendering->picture->outline;
        plan->components[c].output_shares = share_view_among_blocks(
            &rendering->output, c, plan->components[c].first_column,
            min_int(plan->components[c].end_column, div_ceil(component_width(outline, c), 8)),
            div_ceil(component_height(outline, c), 8));
    }
}

void jfif_strip_plan_init(StripPlan *plan, const Rendering *rendering)
{
    enum { LONGEST_PERIOD = 96 }; /* Of strips and filter phases together, in output rows. */
    plan->rendering = rendering;
    plan->frame = picture_frame(rendering->picture, 0);
    plan->samples = picture_raster(rendering);
    const Frame *frame = &rendering->picture->outline;
    for (int c = 0; c < plan->samples.channel_count; c++)
        plan_component(plan, c);
    if (frame->process == PROCESS_LOSSLESS)
        jfif_raster_shrink(&plan->samples, rendering->scale);
    jfif_conversion_plan_init(&plan->conversion, &plan->samples, &rendering->output.whole,
                              rendering->kernels);
    plan->needed = jfif_conversion_inputs(&plan->conversion);
    plan->strip_count = strip_count(frame);

    plan->overlap = 0;
    for (int y = 0; y < min_int(LONGEST_PERIOD, rendering->output.whole.channels[0].y.size);
         y += plan->conversion.row_step) {
        int strips[2];
        strips_for_row(plan, y, strips);
        plan->overlap = max_int(plan->overlap, strips[LAST_STRIP] - strips[FIRST_STRIP]);
    }

    find_shown_blocks(plan);
    plan->direct = 0;
    for (int c = 0; c < frame->component_count; c++) {
        Channel *channel = &plan->samples.channels[c];
        channel->ring_rows = (plan->overlap + 1) * plan->components[c].strip_rows;
        if (!plan->overlap && !rendering->mask && frame->process != PROCESS_LOSSLESS &&
            jfif_conversion_passes(&plan->conversion, c) &&
            rendering->output.whole.channels[c].memory.step == 1 &&
            jfif_painter_ring_rows(&rendering->output) /
                    rendering->output.whole.channels[c].y.pixels % plan->components[c].strip_rows ==
                0 &&
            channel->x.size % plan->components[c].block_width == 0)
            plan->direct |= 1U << c;
    }
}

#include "decode/strip_writer.h"

/* Scales one axis of a component in the DCT domain, and returns the samples left of a block. A
 * subsampled component keeps as much detail as the output has room for. */
static int scale_axis(Axis *axis, int output_pixels, int scale)
{
    int boost = 1;
    int spare = axis->pixels % (axis->samples * output_pixels)
                    ? 1
                    : axis->pixels / (axis->samples * output_pixels);
    for (; boost < scale && spare % 2 == 0; spare /= 2)
        boost *= 2;
    axis->samples *= boost;
    axis->size = div_ceil(axis->size * boost, scale);
    return 8 * boost / scale;
}

static void plan_component(StripPlan *plan, int c)
{
    const Rendering *rendering = plan->rendering;
    const Frame *frame = &plan->frame->header;
    const Raster *output = &rendering->output;
    Channel *channel = &plan->components.channels[c];
    const Channel *target = &output->channels[plan->components.model == output->model ? c : 0];
    bool has_dct = frame->process != PROCESS_LOSSLESS;
    plan->parts[c].block_width =
        has_dct ? scale_axis(&channel->x, target->x.pixels, rendering->scale) : 8;
    plan->parts[c].block_height =
        has_dct ? scale_axis(&channel->y, target->y.pixels, rendering->scale) : 8;
    plan->parts[c].strip_rows = frame->components[c].v * plan->parts[c].block_height;
    int columns = div_ceil(frame->width, 8 * frame->max_h) * frame->components[c].h *
                  plan->parts[c].block_width;
    channel->memory.stride = round_up(columns * (int)sample_size(frame->precision), 64);
    for (int k = 0; k < BLOCK_SIZE; k++)
        plan->parts[c].quant[zigzag_to_idct_index(k)] = plan->frame->quant[c].steps[k];
}

/* The first and last strip that the output rows at y depend on. */
static void strips_for_row(const StripPlan *plan, int y, int strips[2])
{
    strips[0] = plan->strip_count;
    strips[1] = 0;
    for (int c = 0; c < plan->components.channel_count; c++) {
        if (!(plan->needed >> c & 1))
            continue;
        int first, last;
        jfif_converter_reach(&plan->converter, c, y, &first, &last);
        strips[0] = min_int(strips[0], first / plan->parts[c].strip_rows);
        strips[1] = max_int(strips[1], last / plan->parts[c].strip_rows);
    }
}

static int output_height(const StripPlan *plan)
{
    return plan->rendering->output.channels[0].y.size;
}

/* The first output row, from y on, whose first (0) or last (1) strip is at least this one. */
static int first_row_reaching(const StripPlan *plan, int y, int which, int strip)
{
    int step = plan->converter.row_step, strips[2];
    int lag = (plan->overlap + 1) * strip_height(&plan->frame->header);
    int nominal = strip * strip_height(&plan->frame->header) / plan->rendering->scale;
    if (plan->overlap == 0)
        return min_int(round_up(nominal, step), output_height(plan));
    for (y = max_int(y, (nominal - lag) / step * step); y < output_height(plan); y += step) {
        strips_for_row(plan, y, strips);
        if (strips[which] >= strip)
            return y;
    }
    return output_height(plan);
}

void jfif_strip_plan_init(StripPlan *plan, const Rendering *rendering)
{
    enum { LONGEST_PERIOD = 96 }; /* Of strips and filter phases together, in output rows. */
    plan->rendering = rendering;
    plan->frame = picture_frame(rendering->picture, 0);
    plan->components = picture_raster(rendering);
    const Frame *frame = &plan->frame->header;
    for (int c = 0; c < plan->components.channel_count; c++)
        plan_component(plan, c);
    if (frame->process == PROCESS_LOSSLESS)
        jfif_raster_shrink(&plan->components, rendering->scale);
    jfif_converter_init(&plan->converter, &plan->components, &rendering->output,
                        rendering->kernels);
    plan->needed = jfif_converter_inputs(&plan->converter);
    plan->strip_count = strip_count(frame);

    plan->overlap = 0;
    for (int y = 0; y < min_int(LONGEST_PERIOD, output_height(plan));
         y += plan->converter.row_step) {
        int strips[2];
        strips_for_row(plan, y, strips);
        plan->overlap = max_int(plan->overlap, strips[1] - strips[0]);
    }

    plan->direct = 0;
    for (int c = 0; c < frame->component_count; c++) {
        Channel *channel = &plan->components.channels[c];
        channel->ring_rows = (plan->overlap + 1) * plan->parts[c].strip_rows;
        if (!plan->overlap && !rendering->mask && frame->process != PROCESS_LOSSLESS &&
            jfif_converter_passes(&plan->converter, c) &&
            rendering->output.channels[c].memory.step == 1 &&
            channel->x.size % plan->parts[c].block_width == 0)
            plan->direct |= 1U << c;
    }
}

bool jfif_strip_writer_prepare(StripWriter *writer, const StripPlan *plan)
{
    Raster ring = plan->components;
    size_t starts[MAX_COMPONENTS], size = 0;
    for (int c = 0; c < ring.channel_count; c++) {
        starts[c] = size;
        size += (size_t)(ring.channels[c].memory.stride * ring.channels[c].ring_rows);
    }
    uint8_t *memory = jfif_scratch_reserve(&writer->ring, size, 1);
    if (!memory)
        return false;
    for (int c = 0; c < ring.channel_count; c++)
        ring.channels[c].memory.plane = memory + starts[c];
    writer->plan = plan;
    jfif_strip_writer_begin_at(writer, 0);
    return jfif_conversion_start(&writer->conversion, &writer->lines, &plan->converter, &ring,
                                 &plan->rendering->output);
}

void jfif_strip_writer_free(StripWriter *writer)
{
    jfif_scratch_free(&writer->ring);
    jfif_scratch_free(&writer->lines);
}

void jfif_strip_writer_begin_at(StripWriter *writer, int strip)
{
    writer->next_row = first_row_reaching(writer->plan, 0, 0, strip);
    writer->end_row = output_height(writer->plan);
}

void jfif_strip_writer_end_at(StripWriter *writer, int strip)
{
    writer->end_row = first_row_reaching(writer->plan, 0, 0, strip);
}

/* The last strip may hang over the bottom of the output. */
static unsigned direct_components(const StripPlan *plan, int strip)
{
    unsigned direct = plan->direct;
    for (int c = 0; direct >> c; c++)
        if (direct >> c & 1 &&
            (strip + 1) * plan->parts[c].strip_rows > plan->rendering->output.channels[c].y.size)
            direct ^= 1U << c;
    return direct;
}

void jfif_put_blocks(const StripWriter *writer, int c, int block_row, int first_column, int count,
                     int16_t *blocks, ptrdiff_t block_stride)
{
    const StripPlan *plan = writer->plan;
    int width = plan->parts[c].block_width, height = plan->parts[c].block_height;
    bool is_direct =
        direct_components(plan, block_row / plan->frame->header.components[c].v) >> c & 1;
    const Channel *channel =
        is_direct ? &writer->conversion.to.channels[c] : &writer->conversion.from.channels[c];
    int wanted = !(plan->needed >> c & 1) ? 0
                 : is_direct ? clamp_int(channel->x.size / width - first_column, 0, count)
                             : count;
    if (wanted > 0)
        plan->rendering->kernels->idct(
            &(IdctRun){blocks, block_stride, wanted, plan->parts[c].quant, width, height,
                       channel_row(channel, block_row * height) + (ptrdiff_t)first_column * width,
                       channel->memory.stride});
    for (ptrdiff_t i = wanted; i < count; i++)
        memset(blocks + i * block_stride, 0, BLOCK_SIZE * sizeof *blocks);
}

void jfif_finish_strip(StripWriter *writer, int strip)
{
    const StripPlan *plan = writer->plan;
    int ready = min_int(first_row_reaching(plan, writer->next_row, 1, strip + 1), writer->end_row);
    if (ready <= writer->next_row)
        return;
    jfif_convert_masked(&writer->conversion, plan->rendering->mask, writer->next_row, ready,
                        direct_components(plan, strip));
    writer->next_row = ready;
}

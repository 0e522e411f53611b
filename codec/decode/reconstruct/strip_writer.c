#include "decode/reconstruct/strip_writer.h"

#include "decode/mend/conceal.h"

bool jfif_strip_writer_prepare(StripWriter *writer, const StripPlan *plan)
{
    Raster ring = plan->samples;
    if (!jfif_raster_reserve_rings(&ring, &writer->ring))
        return false;
    writer->plan = plan;
    jfif_strip_writer_begin_at(writer, 0);
    return jfif_converter_start(&writer->converter, &writer->lines, &plan->conversion, &ring,
                                &plan->rendering->output);
}

void jfif_strip_writer_free(StripWriter *writer)
{
    jfif_scratch_free(&writer->ring);
    jfif_scratch_free(&writer->lines);
}

void jfif_strip_writer_begin_at(StripWriter *writer, int strip)
{
    writer->next_row = jfif_first_row_reaching(writer->plan, 0, FIRST_STRIP, strip);
    writer->end_row = output_height(writer->plan);
}

void jfif_strip_writer_end_at(StripWriter *writer, int strip)
{
    writer->end_row = jfif_first_row_reaching(writer->plan, 0, FIRST_STRIP, strip);
}

/* The last strip may hang over the bottom of the output. */
static unsigned direct_components(const StripPlan *plan, int strip)
{
    unsigned direct = plan->direct;
    for (int c = 0; direct >> c; c++)
        if (direct >> c & 1 && (strip + 1) * plan->components[c].strip_rows >
                                   plan->rendering->output.channels[c].y.size)
            direct ^= 1U << c;
    return direct;
}

void jfif_put_blocks(const StripWriter *writer, int c, int block_row, int first_column, int count,
                     int16_t *blocks, ptrdiff_t block_stride)
{
    const StripPlan *plan = writer->plan;
    int width = plan->components[c].block_width, height = plan->components[c].block_height;
    int v = plan->frame->header.components[c].v;
    bool is_direct = direct_components(plan, block_row / v) >> c & 1;
    /* What goes through the ring reaches the output only at the end of the strip. */
    Lookahead ahead = lookahead_at(&plan->components[c].output_shares, first_column,
                                   block_row + (is_direct ? v : 0));
    const Channel *channel =
        is_direct ? &writer->converter.to.channels[c] : &writer->converter.from.channels[c];
    int wanted = !(plan->needed >> c & 1) ? 0
                 : is_direct ? clamp_int(channel->x.size / width - first_column, 0, count)
                             : count;
    const Kernels *kernels = plan->rendering->kernels;
    if (wanted > 0)
        (width * height == BLOCK_SIZE ? kernels->idct : kernels->idct_scaled)(
            &(IdctRun){blocks, block_stride, wanted, plan->components[c].quant, width, height,
                       channel_row(channel, block_row * height) + (ptrdiff_t)first_column * width,
                       channel->memory.stride, ahead});
    for (ptrdiff_t i = wanted; i < count; i++)
        memset(blocks + i * block_stride, 0, BLOCK_SIZE * sizeof *blocks);
}

void jfif_finish_strip(StripWriter *writer, int strip)
{
    const StripPlan *plan = writer->plan;
    int ready = min_int(jfif_first_row_reaching(plan, writer->next_row, LAST_STRIP, strip + 1),
                        writer->end_row);
    if (ready <= writer->next_row)
        return;
    jfif_convert_masked(&writer->converter, plan->rendering->mask, writer->next_row, ready,
                        direct_components(plan, strip));
    writer->next_row = ready;
}

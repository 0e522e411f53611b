#include "decode/reconstruct/strip_writer.h"

#include "decode/mend/conceal.h"

bool jfif_strip_writer_prepare(StripWriter *writer, const StripPlan *plan)
{
    Raster ring = plan->samples;
    if (!jfif_raster_reserve_rings(&ring, &writer->ring))
        return false;
    writer->plan = plan;
    jfif_strip_writer_begin_at(writer, 0);
    return jfif_painter_start(&writer->painter, &plan->conversion, &ring, &plan->rendering->output);
}

void jfif_strip_writer_free(StripWriter *writer)
{
    jfif_scratch_free(&writer->ring);
    jfif_painter_free(&writer->painter);
}

static int first_own_row(const StripPlan *plan, int strip)
{
    return jfif_first_row_reaching(plan, plan->rendering->output.area.top, FIRST_STRIP, strip);
}

void jfif_strip_writer_begin_at(StripWriter *writer, int strip)
{
    writer->next_row = first_own_row(writer->plan, strip);
    writer->end_row = output_bottom(writer->plan);
}

void jfif_strip_writer_end_at(StripWriter *writer, int strip)
{
    writer->end_row = first_own_row(writer->plan, strip);
}

/* The last strip may hang over the bottom of the output. */
static unsigned direct_components(const StripPlan *plan, int strip)
{
    unsigned direct = plan->direct;
    for (int c = 0; direct >> c; c++)
        if (direct >> c & 1 && (strip + 1) * plan->components[c].strip_rows >
                                   plan->rendering->output.whole.channels[c].y.size)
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

void jfif_put_blocks(const StripWriter *writer, int c, int block_row, int first_column, int count,
                     int16_t *blocks, ptrdiff_t block_stride)
{
    const StripPlan *plan = writer->plan;
    int width = plan->components[c].block_width, height = plan->components[c].block_height;
    int v = plan->frame->header.components[c].v;
    int strip = block_row / v;
    bool is_direct = direct_components(plan, strip) >> c & 1;
    const Converter *converter = &writer->painter.converter;
    const Channel *channel = is_direct ? &converter->to.channels[c] : &converter->from.channels[c];
    int end = is_direct ? min_int(channel->x.size / width, plan->components[c].end_column)
                        : plan->components[c].end_column;
    int left = max_int(first_column, plan->components[c].first_column);
    int skipped = left - first_column, wanted = min_int(end, first_column + count) - left;
    if (wanted <= 0 || !(plan->needed >> c & 1) || strip < plan->first_strip ||
        strip >= plan->end_strip)
        skipped = wanted = 0;
    /* What goes through the ring reaches the output only at the end of the strip. */
    Lookahead ahead =
        lookahead_at(&plan->components[c].output_shares, left, block_row + (is_direct ? v : 0));
    const Kernels *kernels = plan->rendering->kernels;
    if (wanted > 0)
        (width * height == BLOCK_SIZE ? kernels->idct : kernels->idct_scaled)(&(IdctRun){
            blocks + skipped * block_stride, block_stride, wanted, plan->components[c].quant, width,
            height, channel_row(channel, block_row * height) + (ptrdiff_t)left * width,
            channel->memory.stride, ahead});
    clear_blocks(blocks, block_stride, 0, skipped);
    clear_blocks(blocks, block_stride, skipped + wanted, count);
}

void jfif_finish_strip(StripWriter *writer, int strip)
{
    const StripPlan *plan = writer->plan;
    int ready = min_int(jfif_first_row_reaching(plan, writer->next_row, LAST_STRIP, strip + 1),
                        writer->end_row);
    if (ready > writer->next_row) {
        jfif_paint_masked(&writer->painter, plan->rendering->mask, writer->next_row, ready,
                          direct_components(plan, strip));
        writer->next_row = ready;
    }
    if (ready == writer->end_row)
        jfif_painter_flush(&writer->painter);
}

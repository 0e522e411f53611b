#include "decode/mend/conceal.h"

static int skip_cells(const uint8_t *row, int x, int width, bool lost)
{
    while (x < width && (row[x / CELL_WIDTH / 8] >> x / CELL_WIDTH % 8 & 1) == lost)
        x += CELL_WIDTH;
    return min_int(x, width);
}

void jfif_convert_masked(Converter *converter, const DamageMap *mask, int top, int bottom,
                         unsigned skip)
{
    int width = converter->to.channels[0].x.size;
    if (!mask) {
        jfif_convert(converter, (Rectangle){0, top, width, bottom}, skip);
        return;
    }
    for (int y = top; y < bottom; y += mask->row_step) {
        const uint8_t *row = cell_row(mask, y);
        for (int left = skip_cells(row, 0, width, false); left < width;) {
            int right = skip_cells(row, left, width, true);
            jfif_convert(converter,
                         (Rectangle){left, y, right, min_int(y + mask->row_step, bottom)}, 0);
            left = skip_cells(row, right, width, false);
        }
    }
}

bool jfif_convert_whole(const Raster *from, const Raster *to, const DamageMap *mask,
                        Scratch *memory, const Kernels *kernels, const JfifThreads *threads)
{
    ConversionPlan conversion;
    Converter converter;
    jfif_conversion_plan_init(&conversion, from, to, kernels);
    if (!jfif_converter_start(&converter, memory, &conversion, from, to))
        return false;
    int height = to->channels[0].y.size;
    for (int y = 0; y < height && !jfif_is_stopped(threads); y += ROWS_BETWEEN_STOPS)
        jfif_convert_masked(&converter, mask, y, min_int(y + ROWS_BETWEEN_STOPS, height), 0);
    return !jfif_is_stopped(threads);
}

bool jfif_conceal_with_grey(const Raster *to, const DamageMap *mask, Scratch *row_memory,
                            Scratch *memory, const Kernels *kernels, const JfifThreads *threads)
{
    Raster grey = {
        .model = JFIF_MODEL_GREY, .depth = 8, .channel_count = 1, .channels[0] = to->channels[0]};
    size_t width = (size_t)grey.channels[0].x.size;
    uint8_t *row = jfif_scratch_reserve(row_memory, width, 1);
    if (!row)
        return false;
    /* With no stride, the one row is every row. */
    grey.channels[0].memory = (JfifChannel){.plane = memset(row, 128, width), .step = 1};
    return jfif_convert_whole(&grey, to, mask, memory, kernels, threads);
}

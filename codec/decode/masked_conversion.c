#include "decode/masked_conversion.h"

static int skip_cells(const uint8_t *row, int x, int width, bool lost)
{
    while (x < width && (row[x / CELL_WIDTH / 8] >> x / CELL_WIDTH % 8 & 1) == lost)
        x += CELL_WIDTH;
    return min_int(x, width);
}

void jfif_convert_masked(Conversion *conversion, const DamageMap *mask, int top, int bottom,
                         unsigned skip)
{
    int width = conversion->to.channels[0].x.size;
    if (!mask) {
        jfif_convert(conversion, (Rectangle){0, top, width, bottom}, skip);
        return;
    }
    for (int y = top; y < bottom; y += mask->row_step) {
        const uint8_t *row = cell_row(mask, y);
        for (int left = skip_cells(row, 0, width, false); left < width;) {
            int right = skip_cells(row, left, width, true);
            jfif_convert(conversion,
                         (Rectangle){left, y, right, min_int(y + mask->row_step, bottom)}, 0);
            left = skip_cells(row, right, width, false);
        }
    }
}

bool jfif_convert_whole(const Raster *from, const Raster *to, const DamageMap *mask,
                        Scratch *memory, const Kernels *kernels, const JfifThreads *threads)
{
    Converter converter;
    Conversion conversion;
    jfif_converter_init(&converter, from, to, kernels);
    if (!jfif_conversion_start(&conversion, memory, &converter, from, to))
        return false;
    int height = to->channels[0].y.size;
    for (int y = 0; y < height && !jfif_is_stopped(threads); y += ROWS_BETWEEN_STOPS)
        jfif_convert_masked(&conversion, mask, y, min_int(y + ROWS_BETWEEN_STOPS, height), 0);
    return !jfif_is_stopped(threads);
}

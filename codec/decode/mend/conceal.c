#include "decode/mend/conceal.h"

static int skip_cells(const uint8_t *row, int x, int width, bool lost)
{
    while (x < width && is_cell_lost(row, x) == lost)
        x += CELL_WIDTH;
    return min_int(x, width);
}

void jfif_paint_masked(Painter *painter, const DamageMap *mask, int top, int bottom, unsigned skip)
{
    int width = painter->view->area.right;
    if (!mask) {
        jfif_paint_rows(painter, top, bottom, skip);
        return;
    }
    for (int y = top; y < bottom; y += mask->row_step) {
        const uint8_t *row = cell_row(mask, y);
        for (int left = skip_cells(row, 0, width, false); left < width;) {
            int right = skip_cells(row, left, width, true);
            jfif_paint_patch(painter,
                             (Rectangle){left, y, right, min_int(y + mask->row_step, bottom)});
            left = skip_cells(row, right, width, false);
        }
    }
}

bool jfif_paint_whole(Painter *painter, const Raster *from, const View *to, const DamageMap *mask,
                      const Kernels *kernels, const JfifThreads *threads)
{
    ConversionPlan conversion;
    jfif_conversion_plan_init(&conversion, from, &to->whole, kernels);
    if (!jfif_painter_start(painter, &conversion, from, to))
        return false;
    for (int y = to->area.top; y < to->area.bottom && !jfif_is_stopped(threads);
         y += ROWS_BETWEEN_STOPS)
        jfif_paint_masked(painter, mask, y, min_int(y + ROWS_BETWEEN_STOPS, to->area.bottom), 0);
    jfif_painter_flush(painter);
    return !jfif_is_stopped(threads);
}

bool jfif_conceal_with_grey(Painter *painter, const View *to, const DamageMap *mask,
                            Scratch *row_memory, const Kernels *kernels, const JfifThreads *threads)
{
    Raster grey = {.model = JFIF_MODEL_GREY,
                   .depth = 8,
                   .channel_count = 1,
                   .channels[0] = to->whole.channels[0]};
    size_t width = (size_t)grey.channels[0].x.size;
    uint8_t *row = jfif_scratch_reserve(row_memory, width, 1);
    if (!row)
        return false;
    /* With no stride, the one row is every row. */
    grey.channels[0].memory = (JfifChannel){.plane = memset(row, 128, width), .step = 1};
    return jfif_paint_whole(painter, &grey, to, mask, kernels, threads);
}

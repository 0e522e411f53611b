/* SPDX-License-Identifier: MIT */
#include "encode/wide_coefficients.h"

#include "base/parallel.h"
#include "encode/quantise/quantise.h"
#include "pixel/prediction.h"

void jfif_pyramid_free(Pyramid *pyramid)
{
    for (int c = 0; c < 3; c++) {
        for (int level = 0; level < JFIF_MAX_HIERARCHY_LEVELS; level++)
            jfif_scratch_free(&pyramid->levels[level][c].memory);
        jfif_scratch_free(&pyramid->references[c].memory);
    }
    jfif_scratch_free(&pyramid->spare.memory);
}

bool jfif_pyramid_build(Pyramid *pyramid, const Plan *plan, RowLoaders *loaders)
{
    if (!jfif_load_planes(loaders, plan, pyramid->levels[0]))
        return false;
    for (int i = 1; i < plan->levels; i++)
        for (int c = 0; c < plan->frame.component_count; c++)
            if (!jfif_plane_reduce(&pyramid->levels[i][c], &pyramid->levels[i - 1][c],
                                   &plan->coding.threads))
                return false;
    return true;
}

/* After a lossless frame, a decoder's reference is exactly that level of the pyramid. */
static bool prepare_reference(Pyramid *pyramid, const Level *level, int index, int c,
                              const JfifThreads *threads)
{
    const Plane *plane = &level->planes[c];
    Plane *reference = &pyramid->references[c];
    if (!level->frame.differential)
        return !level->has_more || jfif_plane_fill(reference, plane->width, plane->height,
                                                   1 << (level->frame.precision - 1), threads);
    if (level->frame.process == PROCESS_LOSSLESS) {
        const Plane *smaller = &pyramid->levels[index + 1][c];
        if (!jfif_plane_reserve(reference, smaller->width, smaller->height))
            return false;
        memcpy(plane_row(reference, 0), plane_row(smaller, 0),
               sizeof(uint16_t) * (size_t)smaller->width * (size_t)smaller->height);
    }
    return jfif_plane_expand(reference, &pyramid->spare, true, true, plane->width, plane->height,
                             threads);
}

bool jfif_pyramid_level(Pyramid *pyramid, const Plan *plan, int index, Level *level)
{
    *level = (Level){plan->frame, pyramid->levels[index], pyramid->references, index > 0};
    Frame *frame = &level->frame;
    frame->width = div_ceil(frame->width, 1 << index);
    frame->height = div_ceil(frame->height, 1 << index);
    frame->differential = index < plan->levels - 1;
    for (int c = 0; c < frame->component_count; c++)
        if (!prepare_reference(pyramid, level, index, c, &plan->coding.threads))
            return false;
    return true;
}

typedef struct {
    const Coefficients *coefficients;
    const Level *level;
    const Coding *coding;
} McuRowWork;

static void difference_row(const McuRowWork *work, const Scan *scan, int c, int y)
{
    const Level *level = work->level;
    const Plane *plane = &level->planes[c];
    int16_t *differences = unit_in(work->coefficients, c, 0, y);
    const uint16_t *samples = plane_row(plane, y);
    if (level->frame.differential) {
        const uint16_t *reference = plane_row(&level->references[c], y);
        for (int x = 0; x < plane->width; x++)
            differences[x] = (int16_t)(samples[x] - reference[x]);
    } else {
        work->coding->kernels->prediction.subtract(
            differences, samples, plane->width,
            scan_prediction(&level->frame, scan, c, y, plane_row(plane, max_int(y - 1, 0))));
    }
}

static void difference_mcu_row(void *context, int mcu_row, int worker)
{
    (void)worker;
    const McuRowWork *work = context;
    const Frame *frame = &work->level->frame;
    int top = mcu_row * mcu_rows_at_once(frame),
        rows = min_int(mcu_rows_at_once(frame), mcus_down(frame) - top);
    /* Clears the padding units. */
    jfif_coefficients_clear(work->coefficients, top, rows);
    for (int c = 0; c < frame->component_count; c++) {
        Scan scan = jfif_scan_with(work->coding, frame, c);
        int v = frame->components[c].v;
        for (int y = top * v; y < min_int((top + rows) * v, component_height(frame, c)); y++)
            difference_row(work, &scan, c, y);
    }
}

/* Repeats the last column and row, as T.81 A.2.4 suggests. */
static void load_levels(int16_t *restrict out, const Level *level, int c, int left, int y,
                        int width)
{
    const Plane *plane = &level->planes[c];
    y = min_int(y, plane->height - 1);
    const uint16_t *samples = plane_row(plane, y) + left;
    if (level->frame.differential) {
        const uint16_t *reference = plane_row(&level->references[c], y) + left;
        for (int x = 0; x < width; x++)
            out[x] = (int16_t)(samples[x] - reference[x]);
    } else {
        for (int x = 0; x < width; x++)
            out[x] = (int16_t)(samples[x] - (1 << (level->frame.precision - 1)));
    }
    for (int x = width; x % 8; x++)
        out[x] = out[x - 1];
}

static void transform_row(const McuRowWork *work, int c, int row)
{
    enum { WIDTH = 1024 };
    const Level *level = work->level;
    const Kernels *kernels = work->coding->kernels;
    const uint16_t *steps = work->coefficients->quant[c].steps;
    _Alignas(64) int16_t levels[8 * WIDTH];
    for (int left = 0; left < level->planes[c].width; left += WIDTH) {
        int width = min_int(WIDTH, level->planes[c].width - left);
        for (int y = 0; y < 8; y++)
            load_levels(levels + (ptrdiff_t)y * WIDTH, level, c, left, 8 * row + y, width);
        kernels->dct.fdct_wide(unit_in(work->coefficients, c, left / 8, row), levels, WIDTH, steps,
                               div_ceil(width, 8));
    }
    if (level->has_more)
        jfif_plane_add_blocks(&level->references[c], row, unit_in(work->coefficients, c, 0, row),
                              steps, level->frame.precision, kernels);
}

static void transform_mcu_row(void *context, int mcu_row, int worker)
{
    (void)worker;
    const McuRowWork *work = context;
    const Frame *frame = &work->level->frame;
    for (int c = 0; c < frame->component_count; c++) {
        BlockArea area = sampled_blocks(frame, c, whole_row(frame, mcu_row));
        for (int row = area.top; row < area.bottom; row++)
            transform_row(work, c, row);
    }
    jfif_pad_mcus(work->coefficients, whole_row(frame, mcu_row));
}

bool jfif_make_wide_coefficients(Coefficients *coefficients, const Level *level,
                                 const Coding *coding, const QuantTables *tables)
{
    const Frame *frame = &level->frame;
    if (!reserve_whole_frame(coefficients, frame))
        return false;
    label_with_tables(coefficients, tables);
    jfif_parallel_for(&coding->threads, mcu_row_count(frame),
                      frame->process == PROCESS_LOSSLESS ? difference_mcu_row : transform_mcu_row,
                      &(McuRowWork){coefficients, level, coding});
    return true;
}

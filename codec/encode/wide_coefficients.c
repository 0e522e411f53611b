#include "encode/wide_coefficients.h"

#include "base/parallel.h"
#include "dsp/dct_wide.h"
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
    const WideSpectrum *kept; /* May be NULL. */
} McuRowWork;

void jfif_wide_spectrum_free(WideSpectrum *spectrum)
{
    for (int c = 0; c < 3; c++)
        jfif_scratch_free(&spectrum->components[c]);
}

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
        jfif_subtract_prediction(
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

static void transform_block(const Level *level, int c, int column, int row,
                            int32_t block[BLOCK_SIZE])
{
    const Plane *plane = &level->planes[c];
    int middle = 1 << (level->frame.precision - 1);
    for (int i = 0; i < BLOCK_SIZE; i++) {
        int x = min_int(8 * column + i % 8, plane->width - 1),
            y = min_int(8 * row + i / 8, plane->height - 1);
        block[i] = plane_row(plane, y)[x] -
                   (level->frame.differential ? plane_row(&level->references[c], y)[x] : middle);
    }
    jfif_fdct_wide(block);
}

static void transform_row(const McuRowWork *work, int c, int row)
{
    const Level *level = work->level;
    const uint16_t *steps = work->coefficients->quant[c].steps;
    int columns = div_ceil(level->planes[c].width, 8);
    for (int column = 0; column < columns; column++) {
        int32_t passing[BLOCK_SIZE], *block = passing;
        if (work->kept)
            block = (int32_t *)work->kept->components[c].data +
                    ((ptrdiff_t)row * columns + column) * BLOCK_SIZE;
        if (!work->kept || !work->kept->is_filled)
            transform_block(level, c, column, row, block);
        jfif_quantise_wide(unit_in(work->coefficients, c, column, row), block, steps);
    }
    if (level->has_more)
        jfif_plane_add_blocks(&level->references[c], row, unit_in(work->coefficients, c, 0, row),
                              steps, level->frame.precision);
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

static bool reserve_spectrum(WideSpectrum *spectrum, const Level *level)
{
    for (int c = 0; c < level->frame.component_count; c++) {
        const Plane *plane = &level->planes[c];
        size_t blocks = (size_t)div_ceil(plane->width, 8) * (size_t)div_ceil(plane->height, 8);
        if (!jfif_scratch_reserve(&spectrum->components[c], blocks, BLOCK_SIZE * sizeof(int32_t)))
            return false;
    }
    return true;
}

bool jfif_make_wide_coefficients(Coefficients *coefficients, const Level *level,
                                 const Coding *coding, const QuantTables *tables,
                                 WideSpectrum *spectrum)
{
    const Frame *frame = &level->frame;
    bool is_lossless = frame->process == PROCESS_LOSSLESS;
    bool keeps = spectrum->is_wanted && !is_lossless && !frame->differential;
    if (!reserve_whole_frame(coefficients, frame) || (keeps && !reserve_spectrum(spectrum, level)))
        return false;
    label_with_tables(coefficients, tables);
    jfif_parallel_for(&coding->threads, mcu_row_count(frame),
                      is_lossless ? difference_mcu_row : transform_mcu_row,
                      &(McuRowWork){coefficients, level, coding, keeps ? spectrum : NULL});
    spectrum->is_filled |= keeps;
    return true;
}

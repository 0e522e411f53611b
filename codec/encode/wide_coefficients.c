#include "encode/wide_coefficients.h"

#include "base/parallel.h"
#include "dsp/dct_wide.h"
#include "encode/quantise/quantise.h"
#include "pixel/prediction.h"

typedef struct {
    const Coefficients *coefficients;
    const Level *level;
    const Coding *coding;
    const WideSpectrum *kept; /* May be NULL. */
} StripWork;

void jfif_wide_spectrum_free(WideSpectrum *spectrum)
{
    for (int c = 0; c < 3; c++)
        jfif_scratch_free(&spectrum->components[c]);
}

static void difference_row(const StripWork *work, const Scan *scan, int c, int y)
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

static void difference_strip(void *context, int strip, int worker)
{
    (void)worker;
    const StripWork *work = context;
    const Frame *frame = &work->level->frame;
    int top = strip * strip_mcu_rows(frame),
        rows = min_int(strip_mcu_rows(frame), mcus_down(frame) - top);
    /* For the units that only complete an MCU. */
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

static void transform_row(const StripWork *work, int c, int row)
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

static void transform_strip(void *context, int strip, int worker)
{
    (void)worker;
    const StripWork *work = context;
    const Frame *frame = &work->level->frame;
    for (int c = 0; c < frame->component_count; c++) {
        BlockArea area = sampled_blocks(frame, c, whole_row(frame, strip));
        for (int row = area.top; row < area.bottom; row++)
            transform_row(work, c, row);
    }
    jfif_pad_mcus(work->coefficients, whole_row(frame, strip));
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
    jfif_parallel_for(&coding->threads, strip_count(frame),
                      is_lossless ? difference_strip : transform_strip,
                      &(StripWork){coefficients, level, coding, keeps ? spectrum : NULL});
    spectrum->is_filled |= keeps;
    return true;
}

#include "encode/wide_samples.h"

#include "base/parallel.h"
#include "dsp/dct_wide.h"
#include "encode/general.h"
#include "encode/transform.h"
#include "pixel/prediction.h"

typedef struct {
    WideCoder *coder;
    const Plan *plan;
    StripLoaders *loaders;
    const Quantisation *quantisation;
    int index;
    Frame frame;
    Units units;
} Level;

void jfif_wide_coder_free(WideCoder *coder)
{
    for (int c = 0; c < 3; c++) {
        for (int level = 0; level < JFIF_MAX_HIERARCHY_LEVELS; level++)
            jfif_scratch_free(&coder->levels[level][c].memory);
        jfif_scratch_free(&coder->references[c].memory);
    }
    jfif_scratch_free(&coder->spare.memory);
    jfif_scratch_free(&coder->units);
}

static void load_strip(void *context, int strip, int worker)
{
    const Level *level = context;
    const Frame *frame = &level->plan->frame;
    StripLoader *loader = &level->loaders->of[worker];
    int shift = frame->process == PROCESS_LOSSLESS ? level->plan->settings->point_transform : 0;
    jfif_load_strip(loader, strip, 0, frame->width);
    for (int c = 0; c < frame->component_count; c++) {
        const Plane *plane = &level->coder->levels[0][c];
        int top = strip * 8 * frame->components[c].v, width = plane->width;
        bool wide = frame->precision > 8;
        for (int y = top; y < min_int(top + 8 * frame->components[c].v, plane->height); y++) {
            const uint8_t *in = loader->loaded[c].samples + (y - top) * loader->loaded[c].stride;
            uint16_t *out = plane_row(plane, y);
            for (int x = 0; x < width; x++)
                out[x] = (uint16_t)(get_sample(in, x, wide) >> shift);
        }
    }
}

static bool build_pyramid(Level *level)
{
    const Plan *plan = level->plan;
    Plane(*levels)[3] = level->coder->levels;
    for (int c = 0; c < plan->frame.component_count; c++)
        if (!jfif_plane_reserve(&levels[0][c], component_width(&plan->frame, c),
                                component_height(&plan->frame, c)))
            return false;
    jfif_parallel_for(&plan->threads, strip_count(&plan->frame), load_strip, level);
    for (int i = 1; i < plan->levels; i++)
        for (int c = 0; c < plan->frame.component_count; c++)
            if (!jfif_plane_reduce(&levels[i][c], &levels[i - 1][c], &plan->threads))
                return false;
    return true;
}

static void difference_row(const Level *level, const Scan *scan, int c, int y)
{
    const Plane *plane = &level->coder->levels[level->index][c];
    int16_t *differences = unit_row(&level->units, &level->frame, c, y);
    const uint16_t *samples = plane_row(plane, y);
    if (level->frame.differential) {
        const uint16_t *reference = plane_row(&level->coder->references[c], y);
        for (int x = 0; x < plane->width; x++)
            differences[x] = (int16_t)(samples[x] - reference[x]);
    } else {
        jfif_subtract_prediction(
            differences, samples, plane->width,
            scan_prediction(&level->frame, scan, c, y, plane_row(plane, max_int(y - 1, 0))));
    }
}

static void transform_row(const Level *level, int c, int row)
{
    const Plane *plane = &level->coder->levels[level->index][c],
                *reference = &level->coder->references[c];
    const uint16_t *steps =
        level->quantisation->tables[level->frame.components[c].quant_table].steps;
    int16_t *blocks = unit_row(&level->units, &level->frame, c, row);
    int middle = 1 << (level->frame.precision - 1);
    for (int left = 0; left < plane->width; left += 8) {
        int32_t samples[BLOCK_SIZE];
        for (int i = 0; i < BLOCK_SIZE; i++) {
            int x = min_int(left + i % 8, plane->width - 1),
                y = min_int(8 * row + i / 8, plane->height - 1);
            samples[i] = plane_row(plane, y)[x] -
                         (level->frame.differential ? plane_row(reference, y)[x] : middle);
        }
        jfif_fdct_wide(samples, steps, blocks + (ptrdiff_t)left * 8);
    }
    if (level->index > 0)
        jfif_plane_add_blocks(reference, row, blocks, steps, level->frame.precision);
}

/* For the units that only complete an MCU. */
static void clear_strip(const Level *level, int strip)
{
    Units units = level->units;
    for (int c = 0; c < level->frame.component_count; c++)
        units.planes[c] =
            unit_row(&level->units, &level->frame, c, 8 * strip * level->frame.components[c].v);
    jfif_units_clear(&units, &level->frame, min_int(8, mcus_down(&level->frame) - 8 * strip));
}

static void make_units(void *context, int strip, int worker)
{
    (void)worker;
    const Level *level = context;
    const Frame *frame = &level->frame;
    bool is_lossless = frame->process == PROCESS_LOSSLESS;
    if (is_lossless)
        clear_strip(level, strip);
    for (int c = 0; c < frame->component_count; c++) {
        Scan scan = jfif_plan_scan(level->plan, frame,
                                   level->plan->settings->separate_scans ? c : ALL_COMPONENTS);
        int rows = 8 * frame->components[c].v / unit_side(frame);
        int end =
            min_int((strip + 1) * rows, div_ceil(component_height(frame, c), unit_side(frame)));
        for (int row = strip * rows; row < end; row++) {
            if (is_lossless)
                difference_row(level, &scan, c, row);
            else
                transform_row(level, c, row);
        }
    }
    if (!is_lossless)
        jfif_pad_mcus(frame, &level->units, (McuSpan){strip, 0, mcus_across(frame), 0});
}

/* What a decoder will add this level to. After a lossless level, it has that level exactly. */
static bool prepare_reference(const Level *level, int c)
{
    WideCoder *coder = level->coder;
    const Plane *plane = &coder->levels[level->index][c];
    Plane *reference = &coder->references[c];
    if (!level->frame.differential)
        return level->index == 0 ||
               jfif_plane_fill(reference, plane->width, plane->height,
                               1 << (level->frame.precision - 1), &level->plan->threads);
    if (level->frame.process == PROCESS_LOSSLESS) {
        const Plane *smaller = &coder->levels[level->index + 1][c];
        if (!jfif_plane_reserve(reference, smaller->width, smaller->height))
            return false;
        memcpy(plane_row(reference, 0), plane_row(smaller, 0),
               sizeof(uint16_t) * (size_t)smaller->width * (size_t)smaller->height);
    }
    return jfif_plane_expand(reference, &coder->spare, true, true, plane->width, plane->height,
                             &level->plan->threads);
}

static bool write_frame_header(const Level *level, Output *output)
{
    enum { EXPAND_BOTH_AXES = 0x11 };
    Piece *piece = jfif_output_add(output, 1);
    if (!piece)
        return false;
    if (level->frame.differential) {
        jfif_begin_segment(&piece->header, MARKER_EXP, 1);
        jfif_buffer_put8(&piece->header, EXPAND_BOTH_AXES);
    } else if (level->index > 0) {
        jfif_write_frame(&piece->header, MARKER_DHP, &level->plan->frame);
    }
    jfif_write_frame(&piece->header, MARKER_SOF0 + frame_sof(&level->frame), &level->frame);
    return true;
}

static bool code_level(Level *level, Output *output)
{
    const Plan *plan = level->plan;
    Frame *frame = &level->frame;
    *frame = plan->frame;
    frame->width = div_ceil(frame->width, 1 << level->index);
    frame->height = div_ceil(frame->height, 1 << level->index);
    frame->differential = level->index < plan->levels - 1;
    for (int c = 0; c < frame->component_count; c++)
        if (!prepare_reference(level, c))
            return false;
    if (!jfif_units_reserve(&level->units, &level->coder->units, frame, mcus_across(frame),
                            mcus_down(frame)))
        return false;
    jfif_parallel_for(&plan->threads, strip_count(frame), make_units, level);
    return write_frame_header(level, output) &&
           jfif_code_general(plan, frame, &level->units, output);
}

bool jfif_code_wide(WideCoder *coder, const Plan *plan, StripLoaders *loaders,
                    const Quantisation *quantisation, Output *output)
{
    Level level = {.coder = coder, .plan = plan, .loaders = loaders, .quantisation = quantisation};
    bool ok = build_pyramid(&level);
    for (int index = min_int(plan->levels, JFIF_MAX_HIERARCHY_LEVELS); ok && index > 0; index--) {
        level.index = index - 1;
        ok = code_level(&level, output);
    }
    return ok;
}

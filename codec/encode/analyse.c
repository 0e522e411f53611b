/* SPDX-License-Identifier: MIT */
#include "encode/analyse.h"

#include "base/parallel.h"

void jfif_analysis_free(Analysis *analysis)
{
    jfif_coefficients_free(&analysis->spectrum);
    jfif_coefficients_free(&analysis->shrunken_luma);
    jfif_masking_free(&analysis->masking);
}

void jfif_transform_mcus(const RowLoader *loader, const Coefficients *spectrum, McuSpan span,
                         FdctOutput output, const Reciprocals *reciprocals, const Kernels *kernels)
{
    for (int c = 0; c < spectrum->frame.component_count; c++) {
        BlockArea area = sampled_blocks(&spectrum->frame, c, span);
        ptrdiff_t stride = loader->loaded[c].stride;
        const uint8_t *samples = loader->loaded[c].samples + (ptrdiff_t)8 * area.left;
        for (int row = area.top; row < area.bottom; row++)
            kernels->dct.fdct(&(FdctRun){unit_in(spectrum, c, area.left, row),
                                         area.right - area.left, output,
                                         reciprocals ? &reciprocals[c] : NULL,
                                         samples + 8 * stride * (row - area.top), stride,
                                         lookahead_at(&loader->input_shares[c], area.left,
                                                      row + spectrum->frame.components[c].v)});
    }
}

/* Averages `count` pairs of neighbours in two rows. */
static void halve_rows(uint8_t *restrict out, const uint8_t *upper, const uint8_t *lower, int count)
{
    for (ptrdiff_t x = 0; x < count; x++) {
        uint16_t above, below;
        memcpy(&above, upper + 2 * x, sizeof above);
        memcpy(&below, lower + 2 * x, sizeof below);
        out[x] = (uint8_t)((uint16_t)((above & 0xff) + (above >> 8) + (below & 0xff) +
                                      (below >> 8) + 2) >>
                           2);
    }
}

/* The result only guides rounding, so the rarer samplings take just one pixel from each row of a
 * cell. */
static void shrink_luma(const Coefficients *to, const RowLoader *loader, const Frame *frame,
                        int mcu_row, const Kernels *kernels)
{
    enum { RUN = 64 };
    uint8_t samples[8][8 * RUN];
    int h = frame->max_h, v = frame->max_v,
        last_row = min_int(8 * v, frame->height - mcu_row * 8 * v) - 1;
    for (int left = 0; left < to->columns; left += RUN) {
        int count = min_int(RUN, to->columns - left), width = frame->width - 8 * left * h;
        int halved = h == 2 ? min_int(8 * count, width / 2) : 0;
        const uint8_t *from = loader->loaded[0].samples + (ptrdiff_t)8 * left * h;
        for (int y = 0; y < 8; y++) {
            const uint8_t *upper = from + min_int(y * v, last_row) * loader->loaded[0].stride,
                          *lower =
                              from + min_int(y * v + v - 1, last_row) * loader->loaded[0].stride;
            halve_rows(samples[y], upper, lower, halved);
            for (int x = halved; x < 8 * count; x++)
                samples[y][x] = (uint8_t)((upper[min_int(x * h + (h - 1) / 2, width - 1)] +
                                           lower[min_int(x * h + h / 2, width - 1)] + 1) /
                                          2);
        }
        kernels->dct.fdct(&(FdctRun){unit_in(to, 0, left, mcu_row), count, FDCT_SPECTRUM, NULL,
                                     samples[0], sizeof *samples});
    }
}

typedef struct {
    const Analysis *analysis;
    const Plan *plan;
    RowLoaders *loaders;
    bool finds_masking;
} McuRowWork;

static void analyse_mcu_row(void *context, int mcu_row, int worker)
{
    const McuRowWork *work = context;
    const Analysis *analysis = work->analysis;
    const Plan *plan = work->plan;
    RowLoader *loader = &work->loaders->of[worker];
    jfif_load_mcu_row(loader, mcu_row, 0, plan->frame.width);
    jfif_transform_mcus(loader, &analysis->spectrum, whole_row(&plan->frame, mcu_row),
                        work->finds_masking ? FDCT_SPECTRUM : FDCT_UNFINISHED, NULL,
                        plan->coding.kernels);
    if (work->finds_masking && is_subsampled(&plan->frame))
        shrink_luma(&analysis->shrunken_luma, loader, &plan->frame, mcu_row, plan->coding.kernels);
    if (work->finds_masking)
        jfif_masking_measure(&analysis->masking, &analysis->spectrum, mcu_row,
                             plan->coding.kernels);
}

static void grade_mcu_row(void *context, int mcu_row, int worker)
{
    (void)worker;
    const McuRowWork *work = context;
    jfif_masking_grade(&work->analysis->masking, &work->plan->frame, mcu_row);
}

bool jfif_analyse_frame(Analysis *analysis, const Plan *plan, RowLoaders *loaders,
                        const Tuning *tuning)
{
    const Frame *frame = &plan->frame;
    Frame shrunken = {.process = frame->process,
                      .width = 8 * mcus_across(frame),
                      .height = 8 * mcus_down(frame),
                      .component_count = 1,
                      .max_h = 1,
                      .max_v = 1,
                      .components = {{.h = 1, .v = 1}}};
    McuRowWork work = {analysis, plan, loaders, tuning};
    if (!reserve_whole_frame(&analysis->spectrum, frame) ||
        (tuning && is_subsampled(frame) &&
         !reserve_whole_frame(&analysis->shrunken_luma, &shrunken)) ||
        (tuning && !jfif_masking_start(&analysis->masking, frame, tuning)))
        return false;
    jfif_parallel_for(&plan->coding.threads, mcus_down(frame), analyse_mcu_row, &work);
    if (tuning)
        jfif_parallel_for(&plan->coding.threads, mcus_down(frame), grade_mcu_row, &work);
    return true;
}

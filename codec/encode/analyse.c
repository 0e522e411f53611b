#include "encode/analyse.h"

#include "base/parallel.h"

void jfif_analysis_free(Analysis *analysis)
{
    jfif_coefficients_free(&analysis->spectrum);
    jfif_masking_free(&analysis->masking);
}

void jfif_transform_mcus(const StripLoader *loader, const Coefficients *spectrum, McuSpan span,
                         FdctOutput output, const Reciprocals *reciprocals, const Kernels *kernels)
{
    for (int c = 0; c < spectrum->frame.component_count; c++) {
        BlockArea area = sampled_blocks(&spectrum->frame, c, span);
        ptrdiff_t stride = loader->loaded[c].stride;
        const uint8_t *samples = loader->loaded[c].samples + (ptrdiff_t)8 * area.left;
        for (int row = area.top; row < area.bottom; row++)
            kernels->fdct(&(FdctRun){unit_in(spectrum, c, area.left, row), area.right - area.left,
                                     output, reciprocals ? &reciprocals[c] : NULL,
                                     samples + 8 * stride * (row - area.top), stride,
                                     lookahead_at(&loader->input_shares[c], area.left,
                                                  row + spectrum->frame.components[c].v)});
    }
}

typedef struct {
    const Analysis *analysis;
    const Plan *plan;
    StripLoaders *loaders;
    bool finds_masking;
} StripWork;

static void analyse_strip(void *context, int strip, int worker)
{
    const StripWork *work = context;
    const Analysis *analysis = work->analysis;
    const Plan *plan = work->plan;
    StripLoader *loader = &work->loaders->of[worker];
    jfif_load_strip(loader, strip, 0, plan->frame.width);
    jfif_transform_mcus(loader, &analysis->spectrum, whole_row(&plan->frame, strip),
                        work->finds_masking ? FDCT_SPECTRUM : FDCT_UNFINISHED, NULL,
                        plan->coding.kernels);
    if (work->finds_masking)
        jfif_masking_measure(&analysis->masking, &analysis->spectrum, strip, plan->coding.kernels);
}

static void grade_strip(void *context, int strip, int worker)
{
    (void)worker;
    const StripWork *work = context;
    jfif_masking_grade(&work->analysis->masking, &work->plan->frame, strip);
}

bool jfif_analyse_frame(Analysis *analysis, const Plan *plan, StripLoaders *loaders,
                        const Tuning *tuning)
{
    const Frame *frame = &plan->frame;
    StripWork work = {analysis, plan, loaders, tuning};
    if (!reserve_whole_frame(&analysis->spectrum, frame) ||
        (tuning && !jfif_masking_start(&analysis->masking, frame, tuning)))
        return false;
    jfif_parallel_for(&plan->coding.threads, mcus_down(frame), analyse_strip, &work);
    if (tuning)
        jfif_parallel_for(&plan->coding.threads, mcus_down(frame), grade_strip, &work);
    return true;
}

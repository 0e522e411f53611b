#include "encode/whole_frame.h"

#include "base/parallel.h"
#include "encode/transform.h"

typedef struct {
    WholeFrame *whole;
    const Plan *plan;
    StripLoaders *loaders;
    const Quantisation *quantisation;
} StripWork;

void jfif_whole_frame_free(WholeFrame *whole)
{
    jfif_scratch_free(&whole->memory);
    jfif_masking_free(&whole->masking);
}

static McuSpan whole_strip(const StripWork *work, int strip)
{
    return (McuSpan){strip, 0, mcus_across(&work->plan->frame), 0};
}

static void transform_strip(void *context, int strip, int worker)
{
    const StripWork *work = context;
    StripLoader *loader = &work->loaders->of[worker];
    bool is_masked = work->quantisation->tuning;
    jfif_load_strip(loader, strip, 0, work->plan->frame.width);
    jfif_transform_mcus(work->plan, loader, is_masked ? NULL : work->quantisation,
                        &work->whole->units, whole_strip(work, strip));
    if (is_masked)
        jfif_masking_measure(&work->whole->masking, &work->whole->units, strip);
}

static void quantise_strip(void *context, int strip, int worker)
{
    (void)worker;
    const StripWork *work = context;
    jfif_masking_quantise(&work->whole->masking, &work->whole->units, strip);
    jfif_pad_mcus(&work->plan->frame, &work->whole->units, whole_strip(work, strip));
}

bool jfif_whole_frame_make(WholeFrame *whole, const Plan *plan, StripLoaders *loaders,
                           const Quantisation *quantisation)
{
    const Frame *frame = &plan->frame;
    StripWork work = {whole, plan, loaders, quantisation};
    if (!jfif_units_reserve(&whole->units, &whole->memory, frame, mcus_across(frame),
                            mcus_down(frame)) ||
        (quantisation->tuning && !jfif_masking_start(&whole->masking, plan, quantisation)))
        return false;
    jfif_parallel_for(&plan->threads, mcus_down(frame), transform_strip, &work);
    if (quantisation->tuning)
        jfif_parallel_for(&plan->threads, mcus_down(frame), quantise_strip, &work);
    return true;
}

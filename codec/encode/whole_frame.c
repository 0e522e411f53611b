#include "encode/whole_frame.h"

#include "base/parallel.h"
#include "encode/transform.h"

typedef struct {
    WholeFrame *whole;
    const Plan *plan;
    StripLoaders *loaders;
    const Quantisation *quantisation;
} Making;

void jfif_whole_frame_free(WholeFrame *whole)
{
    jfif_scratch_free(&whole->memory);
    jfif_masking_free(&whole->masking);
}

static McuSpan whole_strip(const Making *making, int strip)
{
    return (McuSpan){strip, 0, mcus_across(&making->plan->frame), 0};
}

static void transform_strip(void *context, int strip, int worker)
{
    const Making *making = context;
    StripLoader *loader = &making->loaders->of[worker];
    bool is_masked = making->quantisation->tuning;
    jfif_load_strip(loader, strip, 0, making->plan->frame.width);
    jfif_transform_mcus(making->plan, loader, is_masked ? NULL : making->quantisation,
                        &making->whole->units, whole_strip(making, strip));
    if (is_masked)
        jfif_masking_measure(&making->whole->masking, &making->whole->units, strip);
}

static void quantise_strip(void *context, int strip, int worker)
{
    (void)worker;
    const Making *making = context;
    jfif_masking_quantise(&making->whole->masking, &making->whole->units, strip);
    jfif_pad_mcus(&making->plan->frame, &making->whole->units, whole_strip(making, strip));
}

bool jfif_whole_frame_make(WholeFrame *whole, const Plan *plan, StripLoaders *loaders,
                           const Quantisation *quantisation)
{
    const Frame *frame = &plan->frame;
    Making making = {whole, plan, loaders, quantisation};
    if (!jfif_units_reserve(&whole->units, &whole->memory, frame, mcus_across(frame),
                            mcus_down(frame)) ||
        (quantisation->tuning && !jfif_masking_start(&whole->masking, plan, quantisation)))
        return false;
    jfif_parallel_for(&plan->threads, mcus_down(frame), transform_strip, &making);
    if (quantisation->tuning)
        jfif_parallel_for(&plan->threads, mcus_down(frame), quantise_strip, &making);
    return true;
}

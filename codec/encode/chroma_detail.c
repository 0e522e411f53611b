#include "encode/chroma_detail.h"

#include "encode/quantise/tables.h"

/* Times the quality's scale, the variance at which 4:4:4 starts to give fewer bytes for the same
 * look. It was found on 104 crops, by SSIMULACRA 2 and butteraugli. */
static const double break_even = 6.5;

/* Of the 2x2 pixels that would share a sample. */
static float variance_in_cell(const StripLoader *loader, int c, int x, int y)
{
    const uint8_t *upper = loader->loaded[c].samples + y * loader->loaded[c].stride + x,
                  *lower = upper + loader->loaded[c].stride;
    int sum = upper[0] + upper[1] + lower[0] + lower[1];
    int squares =
        upper[0] * upper[0] + upper[1] * upper[1] + lower[0] * lower[0] + lower[1] * lower[1];
    return (float)(4 * squares - sum * sum) / 16;
}

/* The mean is of cubes, since a line of coloured text is noticed in a whole page. Strips are padded
 * to whole blocks, so a cell on the edge can be read. */
bool jfif_needs_full_chroma(StripLoaders *loaders, const Plan *plan)
{
    const Frame *frame = &plan->frame;
    const float blue_weight = 0.3F; /* The eye has little acuity for blue. */
    double limit = break_even * jfif_quality_scale(plan->settings->quality);
    double left = limit * limit * limit * div_ceil(frame->width, 2) * div_ceil(frame->height, 2);
    if (!jfif_strip_loaders_start(loaders, plan))
        return false;
    for (int strip = 0;
         strip < mcus_down(frame) && left > 0 && !jfif_is_stopped(&plan->coding.threads); strip++) {
        jfif_load_strip(loaders->of, strip, 0, frame->width);
        for (int y = 0; y < min_int(8, frame->height - 8 * strip); y += 2) {
            for (int x = 0; x < frame->width; x += 2) {
                float variance = blue_weight * variance_in_cell(loaders->of, 1, x, y) +
                                 variance_in_cell(loaders->of, 2, x, y);
                left -= variance * variance * variance;
            }
        }
    }
    return left <= 0;
}

#include "encode/pyramid.h"

void jfif_pyramid_free(Pyramid *pyramid)
{
    for (int c = 0; c < 3; c++) {
        for (int level = 0; level < JFIF_MAX_HIERARCHY_LEVELS; level++)
            jfif_scratch_free(&pyramid->levels[level][c].memory);
        jfif_scratch_free(&pyramid->references[c].memory);
    }
    jfif_scratch_free(&pyramid->spare.memory);
}

bool jfif_pyramid_build(Pyramid *pyramid, const Plan *plan, StripLoaders *loaders)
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

/* After a lossless level, a decoder has that level exactly. */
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

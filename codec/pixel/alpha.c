/* SPDX-License-Identifier: MIT */
#include "pixel/alpha.h"

#include "base/parallel.h"

enum { PIXEL_SAMPLES = 4 };

/* The four offsets add up to 0 + 1 + 2 + 3. */
static int alpha_offset(const JfifImage *image)
{
    return 6 - image->channels[0].offset - image->channels[1].offset - image->channels[2].offset;
}

static const uint8_t *row_of(const JfifImage *image, int y)
{
    return image->channels->plane + y * image->channels->stride;
}

bool jfif_starts_opaque(const JfifImage *image)
{
    int alpha = get_sample(row_of(image, 0), alpha_offset(image), image->depth > 8);
    return alpha == 0 || alpha == (1 << image->depth) - 1;
}

bool jfif_alpha_varies(const JfifImage *image, Rectangle area, const Kernels *kernels)
{
    size_t pixel_size = PIXEL_SAMPLES * sample_size(image->depth);
    /* Eight bytes are two pixels of 8 bits, or one of 16. */
    uint64_t first = 0, repeat = pixel_size == 4 ? 0x100000001 : 1;
    uint64_t mask = (((uint64_t)1 << image->depth) - 1) << alpha_offset(image) * image->depth;
    memcpy(&first, row_of(image, 0), pixel_size);
    for (int y = area.top; y < area.bottom; y++)
        if (kernels->packing.differing_bits(row_of(image, y) + (size_t)area.left * pixel_size,
                                            (size_t)(area.right - area.left) * pixel_size,
                                            first * repeat) &
            mask * repeat)
            return true;
    return false;
}

typedef struct {
    const JfifImage *from, *to;
    const Kernels *kernels;
    uint8_t background[PIXEL_SAMPLES]; /* In the image's order. */
} Blending;

/* Blends the gamma-coded samples, as browsers and compositor do, and not linear light. */
static void blend_row(void *context, int y, int worker)
{
    (void)worker;
    const Blending *work = context;
    const uint8_t *in = row_of(work->from, y);
    uint8_t *out = work->to->channels->plane + y * work->to->channels->stride;
    int alpha_at = alpha_offset(work->from), width = work->from->width;
    if (work->from->depth == 8) {
        work->kernels->packing.flatten(out, in, work->background, alpha_at, width);
        return;
    }
    for (int i = 0; i < PIXEL_SAMPLES * width; i++) {
        uint32_t alpha = (uint32_t)get_sample(in, i - i % PIXEL_SAMPLES + alpha_at, true);
        uint32_t sum = (uint32_t)get_sample(in, i, true) * alpha +
                       work->background[i % PIXEL_SAMPLES] * 0x101U * (UINT16_MAX - alpha);
        set_sample(out, i, true, (int)((sum + UINT16_MAX / 2) / UINT16_MAX));
    }
}

bool jfif_blend_over(JfifImage *image, uint32_t background, Scratch *memory, const Kernels *kernels,
                     const JfifThreads *threads)
{
    const JfifImage from = *image;
    size_t stride = (size_t)from.width * PIXEL_SAMPLES * sample_size(from.depth);
    uint8_t *pixels = jfif_scratch_reserve(memory, (size_t)from.height, stride);
    if (!pixels)
        return false;
    Blending work = {&from, image, kernels};
    for (int c = 0; c < 3; c++) {
        image->channels[c].plane = pixels;
        image->channels[c].stride = (ptrdiff_t)stride;
        work.background[from.channels[c].offset] = (uint8_t)(background >> 8 * (2 - c));
    }
    image->has_alpha = false;
    jfif_parallel_for(threads, from.height, blend_row, &work);
    return !jfif_is_stopped(threads);
}

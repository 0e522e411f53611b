/* SPDX-License-Identifier: MIT */
#include "mend/sample_cache.h"

#include "base/assert.h"

bool jfif_sample_cache_start(SampleCache *cache, const FrameData *frame, McuRowSource source,
                             const Kernels *kernels)
{
    const Frame *header = frame->frame;
    ASSERT(header->process != PROCESS_LOSSLESS && header->precision == 8);
    size_t rows = (size_t)mcus_down(header), columns = (size_t)mcus_across(header);
    uint8_t *memory = jfif_scratch_reserve(&cache->memory, rows,
                                           columns * (size_t)units_in_mcu(header) * BLOCK_SIZE + 1);
    if (!memory || !jfif_make_room_to_read(&cache->mcu_row, frame, 1))
        return false;
    cache->source = source;
    cache->kernels = kernels;
    for (int c = 0; c < header->component_count; c++) {
        cache->planes[c].samples = memory;
        cache->planes[c].stride = (ptrdiff_t)columns * 8 * header->components[c].h;
        cache->planes[c].width = component_width(header, c);
        cache->planes[c].height = component_height(header, c);
        memory += (ptrdiff_t)rows * 8 * header->components[c].v * cache->planes[c].stride;
    }
    cache->is_cached = memset(memory, false, rows);
    return true;
}

void jfif_sample_cache_free(SampleCache *cache)
{
    jfif_coefficients_free(&cache->mcu_row);
    jfif_scratch_free(&cache->memory);
}

static void cache_mcu_row(SampleCache *cache, int mcu_row)
{
    enum { BATCH = 32 };
    Coefficients *blocks = &cache->mcu_row;
    blocks->top = mcu_row;
    cache->source.read(cache->source.context, blocks);
    for (int c = 0; c < blocks->frame.component_count; c++) {
        _Alignas(64) int16_t reordered[BATCH * BLOCK_SIZE];
        _Alignas(64) uint16_t steps[BLOCK_SIZE];
        for (int k = 0; k < BLOCK_SIZE; k++)
            steps[zigzag_to_idct_index(k)] = blocks->quant[c].steps[k];
        const Component *component = &blocks->frame.components[c];
        ptrdiff_t stride = cache->planes[c].stride;
        int columns = blocks->columns * component->h;
        for (int row = mcu_row * component->v; row < (mcu_row + 1) * component->v; row++) {
            for (int column = 0; column < columns; column += BATCH) {
                int count = min_int(BATCH, columns - column);
                cache->kernels->dct.unzigzag(reordered, unit_in(blocks, c, column, row), count);
                cache->kernels->dct.idct(
                    &(IdctRun){reordered, BLOCK_SIZE, count, steps, 8, 8,
                               cache->planes[c].samples + 8 * (row * stride + column), stride});
            }
        }
    }
    cache->is_cached[mcu_row] = true;
}

const uint8_t *jfif_cached_samples(SampleCache *cache, int c, Rectangle area, uint8_t *spare,
                                   ptrdiff_t *stride)
{
    const uint8_t *plane = cache->planes[c].samples;
    int width = cache->planes[c].width, height = cache->planes[c].height;
    int top = clamp_int(area.top, 0, height - 1), last = clamp_int(area.bottom - 1, 0, height - 1);
    int mcu_height = 8 * cache->mcu_row.frame.components[c].v;
    for (int row = top / mcu_height; row <= last / mcu_height; row++)
        if (!cache->is_cached[row])
            cache_mcu_row(cache, row);
    *stride = cache->planes[c].stride;
    if (area.left >= 0 && area.right <= width && area.top >= 0 && area.bottom <= height)
        return plane + area.top * *stride + area.left;

    int count = area.right - area.left;
    int first = clamp_int(-area.left, 0, count), end = clamp_int(width - area.left, first, count);
    uint8_t *out = spare;
    for (int y = area.top; y < area.bottom; y++, out += count) {
        const uint8_t *samples = plane + clamp_int(y, top, last) * *stride;
        memset(out, samples[0], (size_t)first);
        if (end > first)
            memcpy(out + first, samples + area.left + first, (size_t)(end - first));
        memset(out + end, samples[width - 1], (size_t)(count - end));
    }
    *stride = count;
    return spare;
}

#include "mend/sample_cache.h"

#include "base/assert.h"
#include "base/parallel.h"

#include <stdlib.h>

static ptrdiff_t part_width(const Grid *grid, int part)
{
    return (ptrdiff_t)8 * grid->parts[part].h * grid->columns;
}

bool jfif_sample_cache_start(SampleCache *cache, const TokenImage *image, BlockBatch *batches,
                             const Kernels *kernels)
{
    const Grid *grid = &image->grid;
    size_t mcus = (size_t)grid->mcus;
    uint8_t *memory =
        jfif_scratch_reserve(&cache->memory, mcus, (size_t)grid->slot_count * BLOCK_SIZE + 1);
    if (!memory)
        return false;
    *cache = (SampleCache){image, kernels, batches, .memory = cache->memory};
    for (int p = 0; p < grid->part_count; p++)
        cache->planes[p] = memory + mcus * (size_t)grid->parts[p].first_slot * BLOCK_SIZE;
    cache->cached_parts =
        memset(memory + mcus * (size_t)grid->slot_count * BLOCK_SIZE, 0, (size_t)grid->rows);
    return true;
}

static void cache_row(const SampleCache *cache, BlockBatch *batch, int row, int parts)
{
    const Grid *grid = &cache->image->grid;
    for (int column = 0; column < grid->columns; column += BATCH_MCUS) {
        int mcus = min_int(BATCH_MCUS, grid->columns - column);
        jfif_token_image_fetch(cache->image, row * grid->columns + column, mcus, batch);
        for (int p = parts; p < grid->part_count; p++)
            for (int y = 0; y < grid->parts[p].v; y++)
                memset(batch_row(batch->blocks, grid, p, y), 0,
                       (size_t)(mcus * grid->parts[p].h) * BLOCK_SIZE * sizeof(int16_t));
        for (int p = 0; p < parts; p++) {
            ptrdiff_t h = grid->parts[p].h, v = grid->parts[p].v, stride = part_width(grid, p);
            for (int y = 0; y < v; y++)
                cache->kernels->idct(&(IdctRun){
                    batch_row(batch->blocks, grid, p, y), BLOCK_SIZE, mcus * (int)h,
                    cache->image->idct_steps[p], 8, 8,
                    cache->planes[p] + 8 * ((row * v + y) * stride + column * h), stride});
        }
    }
    cache->cached_parts[row] = (uint8_t)parts;
}

static void clamp_rows(const SampleCache *cache, int *top, int *bottom)
{
    int rows = cache->image->grid.rows;
    *top = clamp_int(*top, 0, rows - 1);
    *bottom = clamp_int(*bottom, 1, rows);
}

typedef struct {
    const SampleCache *cache;
    int top;
} RowWork;

static void cache_all_parts(void *context, int task, int worker)
{
    const RowWork *work = context;
    const SampleCache *cache = work->cache;
    int row = work->top + task, parts = cache->image->grid.part_count;
    if (cache->cached_parts[row] < parts)
        cache_row(cache, &cache->batches[worker], row, parts);
}

void jfif_cache_rows(const SampleCache *cache, int top, int bottom, const JfifThreads *threads)
{
    clamp_rows(cache, &top, &bottom);
    jfif_parallel_for(threads, bottom - top, cache_all_parts, &(RowWork){cache, top});
}

void jfif_sample_cache_copy(const SampleCache *cache, int part, Rectangle area, uint8_t *out,
                            ptrdiff_t stride)
{
    const Grid *grid = &cache->image->grid;
    int width = (int)part_width(grid, part), mcu_height = 8 * grid->parts[part].v,
        count = area.right - area.left;
    int first = clamp_int(-area.left, 0, count), end = clamp_int(width - area.left, first, count);
    int top = clamp_int(area.top, 0, grid->rows * mcu_height - 1),
        bottom = clamp_int(area.bottom - 1, 0, grid->rows * mcu_height - 1);
    for (int row = top / mcu_height; row <= bottom / mcu_height; row++)
        ASSERT(cache->cached_parts[row] > part);
    for (int y = area.top; y < area.bottom; y++, out += stride) {
        const uint8_t *samples = cache->planes[part] + (ptrdiff_t)clamp_int(y, top, bottom) * width;
        if (first > 0)
            memset(out, samples[0], (size_t)first);
        if (end > first)
            memcpy(out + first, samples + area.left + first, (size_t)(end - first));
        if (end < count)
            memset(out + end, samples[width - 1], (size_t)(count - end));
    }
}

void jfif_take_patch(Patch *patch, const SampleCache *cache, int left, int top)
{
    int mcu_height = 8 * cache->image->grid.parts[0].v, row = top / mcu_height,
        end = div_ceil(max_int(top + PATCH_HEIGHT, 0), mcu_height);
    /* Searches want only the first part. */
    for (clamp_rows(cache, &row, &end); row < end; row++)
        if (!cache->cached_parts[row])
            cache_row(cache, cache->batches, row, 1);
    patch->left = left;
    patch->top = top;
    jfif_sample_cache_copy(cache, 0, (Rectangle){left, top, left + PATCH_WIDTH, top + PATCH_HEIGHT},
                           patch->samples, PATCH_WIDTH);
}

static ALWAYS_INLINE int distance(const Patch *patch, const uint8_t *samples, ptrdiff_t stride)
{
    uint8_t gathered[PATCH_SIZE];
    for (ptrdiff_t y = 0; y < PATCH_HEIGHT; y++)
        memcpy(gathered + y * PATCH_WIDTH, samples + y * stride, PATCH_WIDTH);
    int sum = 0;
    for (int i = 0; i < PATCH_SIZE; i++)
        sum += abs(patch->samples[i] - gathered[i]);
    return sum;
}

int jfif_patch_distance(const Patch *patch, const SampleCache *cache, int right, int down)
{
    const Grid *grid = &cache->image->grid;
    int left = patch->left + right, top = patch->top + down, bottom = top + PATCH_HEIGHT - 1,
        mcu_height = 8 * grid->parts[0].v;
    ptrdiff_t width = part_width(grid, 0);
    if (left >= 0 && left + PATCH_WIDTH <= width && top >= 0 && bottom < grid->rows * mcu_height &&
        cache->cached_parts[top / mcu_height] && cache->cached_parts[bottom / mcu_height])
        return distance(patch, cache->planes[0] + top * width + left, width);
    Patch other;
    jfif_take_patch(&other, cache, left, top);
    return distance(patch, other.samples, PATCH_WIDTH);
}

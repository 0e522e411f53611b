/* SPDX-License-Identifier: MIT */
#include "pixel/deblocker.h"

#include "base/assert.h"

#include <math.h>

/* How far each grid lies above and to the left of the picture's. */
static const struct {
    int up, left;
} grids[] = {{6, 2}, {4, 4}, {2, 6}};

/* In samples. A row has room for the blocks that hang over its ends, in whole batches. */
enum { LEFT_MARGIN = 8, RIGHT_MARGIN = 8 + 8 * NOISE_BATCH, SUM_ROWS = 16 };

/* Half a step, where the step is the geometric mean of the frequency's own and of the lowest two.
 * On another grid, the errors of the low frequencies spread into the high ones. */
void jfif_find_noise_thresholds(NoiseThresholds *thresholds, const uint16_t *steps)
{
    double lowest = sqrt(min_int(steps[1], 255) * min_int(steps[2], 255));
    for (int k = 0; k < BLOCK_SIZE; k++) {
        int u = zigzag_to_row_order[k] % 8, v = zigzag_to_row_order[k] / 8;
        double half_step = sqrt(min_int(steps[k], 255) * lowest) / 2;
        thresholds->of[u][v] = (int16_t)(half_step * (1 << RECIPROCAL_BITS) / fdct_gain(u, v));
    }
}

bool jfif_deblocker_start(Deblocker *deblocker, const Channel *output, int rows_at_once)
{
    ptrdiff_t stride = round_up(LEFT_MARGIN + (int)output->memory.stride + RIGHT_MARGIN, 64);
    int rows = rows_at_once + 8;
    /* Samples out of reach are read too, and must have some value. */
    uint8_t *memory =
        jfif_scratch_grow(&deblocker->memory, (size_t)rows + (size_t)2 * SUM_ROWS, (size_t)stride);
    if (!memory)
        return false;
    deblocker->input = (Channel){{memory + LEFT_MARGIN, stride, 1}, rows, output->x, output->y};
    deblocker->sums =
        (Channel){{memory + rows * stride + LEFT_MARGIN * sizeof(int16_t), 2 * stride}, SUM_ROWS};
    return true;
}

static int16_t *sum_row(const Deblocker *deblocker, int y)
{
    return (int16_t *)channel_row(&deblocker->sums, y + SUM_ROWS);
}

static void repeat_ends(uint8_t *row, int width)
{
    memset(row - LEFT_MARGIN, row[0], LEFT_MARGIN);
    memset(row + width, row[width - 1], 16);
}

static void cross_seam(const Deblocker *deblocker, const Channel *output, int seam, int left,
                       int right, const NoiseThresholds *thresholds, const Kernels *kernels)
{
    const Channel *input = &deblocker->input;
    int first_row = seam - DEBLOCKING_REACH, height = input->y.size;
    for (int y = seam + DEBLOCKING_REACH - 8; y < seam + DEBLOCKING_REACH; y++)
        memset(sum_row(deblocker, y) + left, 0, (size_t)(right - left) * sizeof(int16_t));
    for (size_t i = 0; i < COUNT_OF(grids); i++) {
        NoiseRun run = {.count = round_up(div_ceil(right - left, 8) + 1, NOISE_BATCH), thresholds};
        for (int row = 0, x = left - grids[i].left; row < 8; row++) {
            int y = seam - grids[i].up + row;
            run.samples[row] = channel_row(input, clamp_int(y, 0, height - 1)) + x;
            run.sums[row] = sum_row(deblocker, y) + x;
        }
        kernels->deblocking.add_noise(&run);
    }
    for (int y = max_int(first_row, 0); y < min_int(first_row + 8, height); y++)
        kernels->deblocking.remove_noise(channel_row(output, y) + left,
                                         channel_row(input, y) + left, sum_row(deblocker, y) + left,
                                         right - left);
}

void jfif_deblock(const Deblocker *deblocker, const Channel *output, Rectangle area,
                  const NoiseThresholds *thresholds, const Kernels *kernels)
{
    const Channel *input = &deblocker->input;
    ASSERT(area.left % 8 == 0 && area.top % 8 == 0 && area.bottom - area.top < input->ring_rows);
    area = overlap_of(area, (Rectangle){0, 0, input->x.size, input->y.size});
    if (is_empty(area))
        return;
    for (int y = area.top; y < area.bottom; y++)
        repeat_ends(channel_row(input, y), input->x.size);
    int end = area.bottom + (area.bottom == input->y.size ? DEBLOCKING_REACH : 0);
    for (int seam = area.top; seam < end; seam += 8)
        cross_seam(deblocker, output, seam, area.left, area.right, thresholds, kernels);
}

/* SPDX-License-Identifier: MIT */
#include "support/likeness.h"

#include "base/integers.h"
#include "support/check.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int compare(const JfifImage *a, const JfifImage *b, int top, int bottom, double *mean_square)
{
    CHECK(a->width == b->width && a->height == b->height && a->model == b->model &&
          a->depth == b->depth);
    int largest = 0;
    double sum = 0, count = 0;
    for (int c = 0; c < channel_count(a); c++) {
        int down = c ? a->subsample_y : 1, width = channel_width(a, c);
        for (int y = top / down; y < div_ceil(bottom, down); y++) {
            bool is_same = a->channels[c].step == b->channels[c].step &&
                           a->channels[c].offset == b->channels[c].offset &&
                           memcmp(a->channels[c].plane + y * a->channels[c].stride,
                                  b->channels[c].plane + y * b->channels[c].stride,
                                  (size_t)row_bytes(a, c)) == 0;
            for (int x = 0; x < width && !is_same; x++) {
                int difference = abs(get(a, c, x, y) - get(b, c, x, y));
                largest = max_int(largest, difference);
                sum += (double)difference * difference;
            }
            count += width;
        }
    }
    *mean_square = sum / fmax(count, 1);
    return largest;
}

int largest_difference_in(const JfifImage *a, const JfifImage *b, int top, int bottom)
{
    double ignored;
    return compare(a, b, top, bottom, &ignored);
}

int largest_difference(const JfifImage *a, const JfifImage *b)
{
    return largest_difference_in(a, b, 0, a->height);
}

double psnr(const JfifImage *a, const JfifImage *b)
{
    double mean_square, peak = (1 << a->depth) - 1;
    return compare(a, b, 0, a->height, &mean_square) ? 10 * log10(peak * peak / mean_square)
                                                     : INFINITY;
}

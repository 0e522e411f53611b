/* SPDX-License-Identifier: MIT */
/* Tetrahedral interpolation in a ColourTable. Every tier builds this same text with its own flags.
 * Only the middle one of the three loops has to go a pixel at a time. */
#pragma once

#include "base/compiler.h"
#include "base/integers.h"
#include "dsp/curves.h"

enum { CELL_BITS = 8, CELL = 1 << CELL_BITS, MOST_CORNERS = 8 };

typedef struct {
    uint32_t nodes[MOST_CORNERS][LIGHT_BATCH]; /* They hold the nodes' indices at first. */
    int32_t weights[MOST_CORNERS][LIGHT_BATCH];
} Corners;

/* The path from a cell's first corner to its last takes the axis of the largest fraction first, and
 * that of the least last. For fractions 0.2, 0.7, 0.4 its four corners weigh 0.3, 0.3, 0.2, 0.2. A
 * fourth channel blends two such cells. */
static ALWAYS_INLINE void find_corners(Corners *restrict corners, int16_t *const rows[4], int x,
                                       int channels, int grid_bits)
{
    const int side = (1 << grid_bits) + 1, steps[4] = {1, side, side * side, side * side * side};
    const int shift = SIGNAL_BITS - grid_bits - CELL_BITS;
    for (int i = 0; i < LIGHT_BATCH; i++) {
        int first = 0, parts[4] = {0};
        UNROLL
        for (int c = 0; c < channels; c++) {
            int signal = rows[c][x + i] & SIGNAL_PEAK, cell = signal >> (shift + CELL_BITS);
            first += cell * steps[c];
            parts[c] = ((signal + (1 << shift >> 1)) >> shift) - cell * CELL;
        }
        int most = max_int(max_int(parts[0], parts[1]), parts[2]);
        int least = min_int(min_int(parts[0], parts[1]), parts[2]);
        int middle = parts[0] + parts[1] + parts[2] - most - least;
        int last = first + steps[0] + steps[1] + steps[2];
        int early = parts[1] == most ? steps[1] : steps[2];
        int late = parts[1] == least ? steps[1] : steps[2];
        const int path[4] = {first, first + (parts[0] == most ? 1 : early),
                             last - (parts[0] == least ? 1 : late), last};
        const int weights[4] = {CELL - most, most - middle, middle - least, least};
        UNROLL
        for (int k = 0; k < 1 << (channels - 1); k++) {
            corners->nodes[k][i] = (uint32_t)(path[k % 4] + k / 4 * steps[3]);
            corners->weights[k][i] = weights[k % 4] * (k < 4 ? CELL - parts[3] : parts[3]);
        }
    }
}

static ALWAYS_INLINE void interpolate_in(int16_t *const rows[4], const uint32_t *nodes, int count,
                                         int channels, int grid_bits)
{
    const int corner_count = channels == 4 ? 8 : 4;
    for (int x = 0; x < count; x += LIGHT_BATCH) {
        Corners corners;
        find_corners(&corners, rows, x, channels, grid_bits);
        for (int k = 0; k < corner_count; k++)
            for (int i = 0; i < LIGHT_BATCH; i++)
                corners.nodes[k][i] = nodes[corners.nodes[k][i]];
        UNROLL
        for (int c = 0; c < 3; c++) {
            int16_t *restrict out = rows[c] + x;
            for (int i = 0; i < LIGHT_BATCH; i++) {
                int sum = 0;
                UNROLL
                for (int k = 0; k < corner_count; k++)
                    sum += (int)(corners.nodes[k][i] >> NODE_BITS * c & ((1 << NODE_BITS) - 1)) *
                           corners.weights[k][i];
                out[i] = (int16_t)((sum + (sum >> NODE_BITS)) >>
                                   (NODE_BITS + 2 * CELL_BITS - SIGNAL_BITS));
            }
        }
    }
}

static void interpolate(int16_t *const rows[4], const ColourTable *table, int count)
{
    if (table->channels == 4)
        interpolate_in(rows, table->nodes, count, 4, INK_GRID_BITS);
    else
        interpolate_in(rows, table->nodes, count, 3, RGB_GRID_BITS);
}

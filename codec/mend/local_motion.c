/* SPDX-License-Identifier: MIT */
/* Template matching beside the gaps in a scan. */
#include "mend/conceal.h"

#include <stdlib.h>

/* In samples. */
enum {
    TEMPLATE_WIDTH = 16,
    TEMPLATE_HEIGHT = 8,
    TEMPLATE_SIZE = TEMPLATE_WIDTH * TEMPLATE_HEIGHT,
    RANGE_ACROSS = 40,
    RANGE_DOWN = 16,
    FURTHEST_TEMPLATE = 96, /* One further away may show another object. */
};

enum { POOR_MATCH = 5 * TEMPLATE_SIZE };

typedef struct {
    LostMcus *lost;
    SampleCache *now, *reference;
    int columns, rows, mcu_width, mcu_height;
    int motion_count, searches_left;
    int left, top; /* Of the template that is being matched. */
    uint8_t samples[TEMPLATE_SIZE];
} Matcher;

static ALWAYS_INLINE void take_samples(uint8_t *out, const Matcher *matcher, SampleCache *cache,
                                       Motion motion)
{
    int left = matcher->left + motion.x, top = matcher->top + motion.y;
    uint8_t spare[TEMPLATE_SIZE];
    ptrdiff_t stride;
    const uint8_t *samples = jfif_cached_samples(
        cache, matcher->lost->scan.parts[0].component,
        (Rectangle){left, top, left + TEMPLATE_WIDTH, top + TEMPLATE_HEIGHT}, spare, &stride);
    for (ptrdiff_t y = 0; y < TEMPLATE_HEIGHT; y++)
        memcpy(out + y * TEMPLATE_WIDTH, samples + y * stride, TEMPLATE_WIDTH);
}

/* The sum of absolute differences. */
static int sad_at(const Matcher *matcher, Motion motion)
{
    uint8_t old[TEMPLATE_SIZE];
    take_samples(old, matcher, matcher->reference, motion);
    int sum = 0;
    for (int i = 0; i < TEMPLATE_SIZE; i++)
        sum += abs(matcher->samples[i] - old[i]);
    return sum;
}

typedef struct {
    Motion motion;
    int sad;
} Match;

static void try_motion(Match *best, const Matcher *matcher, Motion motion)
{
    int sad = sad_at(matcher, motion);
    if (sad < best->sad)
        *best = (Match){motion, sad};
}

/* Every second sample round the global motion, and then the best one's neighbours. */
static Match search(const Matcher *matcher, Match best)
{
    Motion centre = matcher->lost->motions[0];
    for (int y = -RANGE_DOWN; y <= RANGE_DOWN; y += 2)
        for (int x = -RANGE_ACROSS; x <= RANGE_ACROSS; x += 2)
            try_motion(&best, matcher, (Motion){centre.x + x, centre.y + y});
    centre = best.motion;
    for (int i = 0; i < 9; i++)
        try_motion(&best, matcher, (Motion){centre.x + i % 3 - 1, centre.y + i / 3 - 1});
    return best;
}

/* The index of the best motion for the template at this place. Any other must match clearly better
 * than the global one, and a new one must halve the error. */
static int choose_motion(Matcher *matcher, int left, int top)
{
    Motion *motions = matcher->lost->motions;
    matcher->left = left;
    matcher->top = top;
    take_samples(matcher->samples, matcher, matcher->now, (Motion){0});
    int choice = 0, least = sad_at(matcher, motions[0]) * 3 / 4;
    for (int i = 1; i < matcher->motion_count; i++) {
        int sad = sad_at(matcher, motions[i]);
        choice = sad < least ? i : choice;
        least = min_int(sad, least);
    }
    if (least < POOR_MATCH || matcher->motion_count == MAX_MOTIONS || matcher->searches_left == 0)
        return choice;
    matcher->searches_left--;
    Match found = search(matcher, (Match){motions[choice], least});
    if (2 * found.sad > least)
        return choice;
    motions[matcher->motion_count] = found.motion;
    return matcher->motion_count++;
}

/* For a gap in one column. Each MCU takes the motion of the nearer template, above or below. */
static void choose_for_gap(Matcher *matcher, int column, int top, int bottom)
{
    int left = matcher->mcu_width * column, height = matcher->mcu_height;
    int above = top > 0 ? choose_motion(matcher, left, top * height - TEMPLATE_HEIGHT) : -1;
    int below = bottom < matcher->rows ? choose_motion(matcher, left, bottom * height) : -1;
    for (int row = top; row < bottom; row++) {
        bool goes_up = below < 0 || (above >= 0 && row - top <= bottom - 1 - row);
        int distance = height * (goes_up ? row - top : bottom - 1 - row);
        int choice = distance < FURTHEST_TEMPLATE ? max_int(goes_up ? above : below, 0) : 0;
        matcher->lost->choices[row * matcher->columns + column] = (uint8_t)(1 + choice);
    }
}

void jfif_find_local_motion(LostMcus *lost, SampleCache *now, SampleCache *reference)
{
    const Frame *frame = &now->mcu_row.frame;
    Component first = part_sampling(frame, &lost->scan, 0);
    int columns = scan_columns(frame, &lost->scan), rows = scan_rows(frame, &lost->scan);
    Matcher matcher = {lost,
                       now,
                       reference,
                       columns,
                       rows,
                       8 * first.h,
                       8 * first.v,
                       .motion_count = 1,
                       .searches_left = clamp_int(columns * rows / 1000, 2, 12)};
    int gaps_left = 8 * columns;
    for (int top = 0; top < rows; top++) {
        for (int column = 0, at = top * columns; column < columns; column++, at++) {
            if (!lost->choices[at] || (top > 0 && lost->choices[at - columns]))
                continue;
            if (gaps_left-- == 0)
                return;
            int bottom = top;
            while (bottom < rows && lost->choices[bottom * columns + column])
                bottom++;
            choose_for_gap(&matcher, column, top, bottom);
        }
    }
}

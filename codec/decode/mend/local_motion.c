#include "decode/mend/local_motion.h"

enum {
    REACH_ACROSS = 40,
    REACH_DOWN = 16,
    POOR_MATCH = 5 * PATCH_SIZE,
    FURTHEST_WITNESS = 96, /* In samples. Further off, it is as likely to be something else. */
};

typedef struct {
    MotionField *field;
    const Drawing *now, *before;
    int searches_left, gaps_left;
} Finder;

typedef struct {
    Motion motion;
    int distance;
} Match;

static void try_motion(Match *best, const Finder *finder, const Patch *patch, int x, int y)
{
    int distance = jfif_patch_distance(patch, finder->before, x, y);
    if (distance < best->distance)
        *best = (Match){{x, y}, distance};
}

static Match search(const Finder *finder, const Patch *patch, Match best)
{
    Motion centre = finder->field->of[0];
    for (int y = -REACH_DOWN; y <= REACH_DOWN; y += 2)
        for (int x = -REACH_ACROSS; x <= REACH_ACROSS; x += 2)
            try_motion(&best, finder, patch, centre.x + x, centre.y + y);
    centre = best.motion;
    for (int i = 0; i < 9; i++)
        try_motion(&best, finder, patch, centre.x + i % 3 - 1, centre.y + i / 3 - 1);
    return best;
}

/* Another motion must match clearly better than the whole picture's. */
static int choose_motion(Finder *finder, int left, int top)
{
    MotionField *field = finder->field;
    Patch patch;
    jfif_take_patch(&patch, finder->now, left, top);
    int choice = 0,
        least = jfif_patch_distance(&patch, finder->before, field->of[0].x, field->of[0].y) * 3 / 4;
    for (int i = 1; i < field->count; i++) {
        int distance = jfif_patch_distance(&patch, finder->before, field->of[i].x, field->of[i].y);
        choice = distance < least ? i : choice;
        least = min_int(distance, least);
    }
    if (least < POOR_MATCH || field->count == MAX_MOTIONS || finder->searches_left == 0)
        return choice;
    finder->searches_left--;
    Match found = search(finder, &patch, (Match){field->of[choice], least});
    if (2 * found.distance > least)
        return choice;
    field->of[field->count] = found.motion;
    return field->count++;
}

/* For the rows of a column from `top` up to `bottom`. Each takes after the nearer witness. */
static void choose_for_gap(Finder *finder, int column, int top, int bottom)
{
    const Grid *grid = &finder->now->canvas->grid;
    int left = 8 * grid->parts[0].h * column, height = 8 * grid->parts[0].v;
    int above = top > 0 ? choose_motion(finder, left, top * height - PATCH_HEIGHT) : -1;
    int below = bottom < grid->rows ? choose_motion(finder, left, bottom * height) : -1;
    for (int row = top; row < bottom; row++) {
        bool goes_up = below < 0 || (above >= 0 && row - top <= bottom - 1 - row);
        int distance = height * (goes_up ? row - top : bottom - 1 - row);
        finder->field->choices[row * grid->columns + column] =
            (uint8_t)(distance < FURTHEST_WITNESS ? max_int(goes_up ? above : below, 0) : 0);
    }
}

void jfif_find_local_motion(MotionField *field, const Drawing *now, const Drawing *before)
{
    const Grid *grid = &now->canvas->grid;
    const uint8_t *is_known = now->canvas->is_known;
    Finder finder = {field, now, before, clamp_int(grid->mcus / 1000, 2, 12), 8 * grid->columns};
    for (int top = 0; top < grid->rows; top++) {
        for (int column = 0, at = top * grid->columns; column < grid->columns; column++, at++) {
            if (is_known[at] || (top > 0 && !is_known[at - grid->columns]))
                continue;
            if (finder.gaps_left-- == 0)
                return;
            int bottom = top;
            while (bottom < grid->rows && !is_known[bottom * grid->columns + column])
                bottom++;
            choose_for_gap(&finder, column, top, bottom);
        }
    }
}

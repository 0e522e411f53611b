/* SPDX-License-Identifier: MIT */
#include "mend/motion.h"

#include "base/assert.h"
#include "base/parallel.h"

bool jfif_take_dcs(DcImage *image, const Coefficients *reference, const Scan *scan)
{
    const Grid *grid = &image->grid;
    if (!jfif_grid_init(&image->grid, &reference->frame, scan))
        return false;
    int16_t *dc = image->dcs = jfif_scratch_reserve(&image->memory, (size_t)grid->mcus,
                                                    (size_t)grid->slot_count * sizeof *dc + 1);
    if (!dc)
        return false;
    uint8_t *is_known = image->is_known =
        (uint8_t *)(dc + (ptrdiff_t)grid->mcus * grid->slot_count);
    for (int row = 0; row < grid->rows; row++) {
        McuRun run;
        jfif_aim_run(&run, reference, scan, 0, row);
        for (int column = 0; column < grid->columns; column++) {
            int bits = 0;
            for (int slot = 0; slot < grid->slot_count; slot++) {
                int step = reference->quant[grid->parts[grid->part_of[slot]].component].steps[0];
                bits |= *dc++ = (int16_t)(*unit_at(&run, column, slot) * step);
            }
            *is_known++ = bits != 0;
        }
    }
    return true;
}

/* A shift along one axis, as whole blocks and eighths of one. */
typedef struct {
    int blocks, eighths;
} Shift;

static Shift shift_of(int samples)
{
    return (Shift){samples >> 3, samples & 7};
}

static const int16_t *dc_row(const DcImage *image, int part, int row)
{
    const Grid *grid = &image->grid;
    return image->dcs +
           block_row_offset(grid, part, clamp_int(row, 0, grid->rows * grid->parts[part].v - 1));
}

enum { CHUNK = 256 };

/* A row of a part's DCs, side by side. Beyond the edges, those at the edge are repeated. */
static ALWAYS_INLINE void gather_blocks(int16_t *out, const Grid *grid, unsigned h,
                                        const int16_t *row, int column, int count)
{
    int last = grid->columns * (int)h - 1, at = 0;
    for (; at < count && (column + at < 0 || (unsigned)(column + at) % h); at++)
        out[at] = row[block_column_offset(grid, h, (unsigned)clamp_int(column + at, 0, last))];
    ptrdiff_t slots = grid->slot_count,
              from = block_column_offset(grid, h, (unsigned)(column + at));
    for (int end = min_int(count, last + 1 - column) - (int)h; at <= end;
         at += (int)h, from += slots)
        memcpy(out + at, row + from, h * sizeof *out);
    for (; at < count; at++)
        out[at] = row[block_column_offset(grid, h, (unsigned)min_int(column + at, last))];
}

static void gather(int16_t *out, const DcImage *image, int part, int column, int row, int count)
{
    const Grid *grid = &image->grid;
    const int16_t *dcs = dc_row(image, part, row);
    unsigned h = (unsigned)grid->parts[part].h;
    if (h == 1)
        gather_blocks(out, grid, 1, dcs, column, count);
    else if (h == 2)
        gather_blocks(out, grid, 2, dcs, column, count);
    else
        gather_blocks(out, grid, h, dcs, column, count);
}

/* Bilinear interpolation of DCs, at a shift in eighths of a block. */
static ALWAYS_INLINE void blend_blocks(int16_t *out, const int16_t *above, const int16_t *below,
                                       int count, Shift x, Shift y)
{
    int16_t left = (int16_t)(8 - x.eighths), right = (int16_t)x.eighths,
            up = (int16_t)(8 - y.eighths), down = (int16_t)y.eighths;
    const int16_t weights[4] = {(int16_t)(left * up), (int16_t)(right * up), (int16_t)(left * down),
                                (int16_t)(right * down)};
    for (int i = 0; i < count; i++)
        out[i] = (int16_t)((above[i] * weights[0] + above[i + 1] * weights[1] +
                            below[i] * weights[2] + below[i + 1] * weights[3] + 32) >>
                           6);
}

/* The DCs of so many blocks of a row, at most CHUNK, from this column on. */
static void predict_chunk(int16_t *out, const DcImage *reference, int part, int column, int row,
                          int count, Motion motion)
{
    Shift x = shift_of(motion.x), y = shift_of(motion.y);
    ASSERT(count >= 0 && count <= CHUNK);
    int16_t above[CHUNK + 1], next_row[CHUNK + 1];
    gather(above, reference, part, column + x.blocks, row + y.blocks, count + 1);
    if (y.eighths)
        gather(next_row, reference, part, column + x.blocks, row + y.blocks + 1, count + 1);
    blend_blocks(out, above, y.eighths ? next_row : above, count, x, y);
}

typedef struct {
    int16_t *dcs;
    const DcImage *reference;
    Motion motion;
} DcPrediction;

static void predict_row(void *context, int mcu_row, int worker)
{
    (void)worker;
    const DcPrediction *work = context;
    const Grid *grid = &work->reference->grid;
    for (int p = 0; p < grid->part_count; p++) {
        int h = grid->parts[p].h, v = grid->parts[p].v;
        Motion motion = {work->motion.x * h / grid->parts[0].h,
                         work->motion.y * v / grid->parts[0].v};
        for (int row = mcu_row * v; row < (mcu_row + 1) * v; row++) {
            int16_t *out = work->dcs + block_row_offset(grid, p, row), chunk[CHUNK];
            for (int mcu = 0; mcu < grid->columns; mcu += CHUNK / h) {
                int mcus = min_int(CHUNK / h, grid->columns - mcu);
                predict_chunk(chunk, work->reference, p, mcu * h, row, mcus * h, motion);
                for (int x = 0; x < h; x++)
                    for (ptrdiff_t i = 0; i < mcus; i++)
                        /* NOLINTNEXTLINE(*.uninitialized.Assign): all mcus * h were filled. */
                        out[(mcu + i) * grid->slot_count + x] = chunk[i * h + x];
            }
        }
    }
}

void jfif_predict_dcs(int16_t *dcs, const DcImage *reference, Motion motion,
                      const JfifThreads *threads)
{
    jfif_parallel_for(threads, reference->grid.rows, predict_row,
                      &(DcPrediction){dcs, reference, motion});
}

enum { TEMPLATE_BLOCKS = 16, MAX_TEMPLATES = 48 };

/* The search range in whole blocks. Refinement adds less than one more. */
enum { BLOCKS_ACROSS = 4, BLOCKS_DOWN = 2 };
enum { SITE_LEFT = BLOCKS_ACROSS + 1, SITE_TOP = BLOCKS_DOWN + 1 };
enum { SITE_COLUMNS = 2 * SITE_LEFT + TEMPLATE_BLOCKS, SITE_ROWS = 2 * SITE_TOP + 1 };

/* A run of received luma blocks, as the gradients of their DCs. */
typedef struct {
    int index, mcus, activity, shift;
    int16_t gradients[TEMPLATE_BLOCKS];
} Template;

/* The same gradients in the reference frame, around a place where a template may belong. */
typedef struct {
    int16_t gradients[SITE_ROWS][SITE_COLUMNS];
    int16_t mask[TEMPLATE_BLOCKS]; /* All ones for each of the template's gradients that lies in the
                                      row. */
} Site;

static Template template_at(const Received *received, int index)
{
    int h = received->grid.parts[0].h;
    Template dc_template = {index, min_int(TEMPLATE_BLOCKS / h, received->count - index)};
    if (memchr(received->marks + index, MARK_BAD, (size_t)dc_template.mcus))
        return (Template){0};
    for (int i = 1; i < dc_template.mcus * h; i++) {
        dc_template.gradients[i - 1] =
            (int16_t)(received_dcs(received, index + i / h)[i % h] -
                      received_dcs(received, index + (i - 1) / h)[(i - 1) % h]);
        dc_template.activity += error_cost(abs(dc_template.gradients[i - 1]), 16);
    }
    return dc_template;
}

/* Cuts the fragments into equal shares, and takes the most detailed of a few runs from each. With
 * fewer and longer shares, a detailed object could outvote the background. */
static void choose_templates(Template *templates, const Received *received, const Fragments *among)
{
    enum { TRIES = 3, RUNS = MAX_TEMPLATES * TRIES };
    int64_t total = 0, passed = 0;
    for (int i = 0; i < among->count; i++)
        total += max_int(among->of[i].end - among->of[i].first, 0);
    const Fragment *at = among->of;
    for (int i = 0; total > 0 && i < RUNS; i++) {
        for (; total * i / RUNS - passed >= at->end - at->first; at++)
            passed += max_int(at->end - at->first, 0);
        Template run = template_at(received, at->first + (int)(total * i / RUNS - passed));
        run.shift = at->shift;
        if (i % TRIES == 0 || run.activity > templates[i / TRIES].activity)
            templates[i / TRIES] = run;
    }
}

static void take_site(Site *site, const Template *dc_template, const DcImage *reference, int shift,
                      Motion origin)
{
    const Grid *grid = &reference->grid;
    int h = grid->parts[0].h, position = clamp_int(dc_template->index + shift, 0, grid->mcus - 1),
        column = position % grid->columns, row = position / grid->columns * grid->parts[0].v;
    for (int y = 0; y < SITE_ROWS; y++) {
        int16_t dcs[SITE_COLUMNS + 1];
        gather(dcs, reference, 0, column * h + origin.x / 8 - SITE_LEFT,
               row + origin.y / 8 - SITE_TOP + y, SITE_COLUMNS + 1);
        for (int x = 0; x < SITE_COLUMNS; x++)
            site->gradients[y][x] = (int16_t)(dcs[x + 1] - dcs[x]);
    }
    for (int i = 0; i < TEMPLATE_BLOCKS; i++)
        site->mask[i] = i + 1 < h * min_int(dc_template->mcus, grid->columns - column) ? -1 : 0;
}

static ALWAYS_INLINE int16_t magnitude(int16_t value)
{
    int16_t negated = (int16_t)-value;
    return value > negated ? value : negated;
}

/* How much better than chance a template matches. It is never negative, so a misplaced template is
 * ignored. */
static int template_score(const Template *dc_template, const Site *site, Motion motion)
{
    Shift x = shift_of(motion.x), y = shift_of(motion.y);
    int left = SITE_LEFT + x.blocks, top = SITE_TOP + y.blocks, error = 0, by_chance = 0;
    ASSERT(left >= 0 && left + TEMPLATE_BLOCKS < SITE_COLUMNS && top >= 0 && top + 1 < SITE_ROWS);
    int16_t predicted[TEMPLATE_BLOCKS];
    const int16_t *gradients = &site->gradients[top][left];
    if (x.eighths || y.eighths) {
        blend_blocks(predicted, gradients, &site->gradients[top + 1][left], TEMPLATE_BLOCKS, x, y);
        gradients = predicted;
    }
    KEEP_ROLLED
    for (int i = 0; i < TEMPLATE_BLOCKS; i++) {
        int16_t now = magnitude(dc_template->gradients[i]), old = magnitude(gradients[i]);
        error += (uint16_t)(magnitude((int16_t)(dc_template->gradients[i] - gradients[i])) &
                            site->mask[i]);
        by_chance += (uint16_t)((now > old ? now : old) & site->mask[i]);
    }
    return max_int(error_cost(by_chance, 64) - error_cost(error, 64) - BIT / 2, 0);
}

typedef struct {
    Template of[MAX_TEMPLATES];
    /* A template may belong with the start of the picture, or with its end. */
    Site sites[MAX_TEMPLATES][2];
    int site_count;
} Templates;

static int cost_of_guess(const Templates *templates, Motion motion)
{
    int cost = abs(motion.x) / 2 + abs(motion.y);
    for (int i = 0; i < MAX_TEMPLATES; i++) {
        int score = 0;
        for (int site = 0; site < templates->site_count; site++)
            score = max_int(score,
                            template_score(&templates->of[i], &templates->sites[i][site], motion));
        cost -= score;
    }
    return cost;
}

typedef struct {
    Motion motion;
    int64_t cost;
} Trial;

static void try_motion(Trial *best, Motion motion, int64_t cost)
{
    if (cost < best->cost)
        *best = (Trial){motion, cost};
}

/* A three-step search, to the nearest sample. */
static Trial refine(const Templates *templates, Trial best)
{
    for (int step = 4; step >= 1; step /= 2) {
        Motion centre = best.motion;
        for (int i = 0; i < 9; i++) {
            Motion motion = {centre.x + (i % 3 - 1) * step, centre.y + (i / 3 - 1) * step};
            try_motion(&best, motion, cost_of_guess(templates, motion));
        }
    }
    return best;
}

Motion jfif_guess_motion(const Received *received, const DcImage *reference,
                         const Fragments *placed, int other_shift, Motion near)
{
    Motion origin = {nearest_multiple(near.x, 8), nearest_multiple(near.y, 8)};
    Templates templates = {.site_count = other_shift ? 2 : 1};
    choose_templates(templates.of, received, placed);
    for (int i = 0; i < MAX_TEMPLATES; i++)
        for (int site = 0; site < templates.site_count; site++)
            take_site(&templates.sites[i][site], &templates.of[i], reference,
                      site ? other_shift : templates.of[i].shift, origin);
    Trial still = {{0}, cost_of_guess(&templates, (Motion){0})}, best = still;
    for (int y = -8 * BLOCKS_DOWN; y <= 8 * BLOCKS_DOWN; y += 8)
        for (int x = -8 * BLOCKS_ACROSS; x <= 8 * BLOCKS_ACROSS; x += 8)
            try_motion(&best, (Motion){x, y}, cost_of_guess(&templates, (Motion){x, y}));
    /* A slow pan lies between the whole blocks, where a moving object can score higher. */
    still = refine(&templates, still);
    best = refine(&templates, best);
    Motion found = (still.cost < best.cost ? still : best).motion;
    return (Motion){origin.x + found.x, origin.y + found.y};
}

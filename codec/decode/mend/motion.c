#include "decode/mend/motion.h"

#include "base/assert.h"
#include "base/parallel.h"
#include "decode/mend/evidence.h"

/* A shift along one axis, as whole blocks and eighths of one. */
typedef struct {
    int blocks, eighths;
} Shift;

static Shift shift_of(int samples)
{
    return (Shift){samples >> 3, samples & 7};
}

static const int16_t *level_row(const Canvas *canvas, int part, int row)
{
    const Grid *grid = &canvas->grid;
    return canvas->levels +
           block_row_offset(grid, part, clamp_int(row, 0, grid->rows * grid->parts[part].v - 1));
}

enum { CHUNK = 256 };

/* A row of a part's levels, side by side. Beyond the edges, those at the edge are repeated. */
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

static void gather(int16_t *out, const Canvas *canvas, int part, int column, int row, int count)
{
    const Grid *grid = &canvas->grid;
    const int16_t *levels = level_row(canvas, part, row);
    unsigned h = (unsigned)grid->parts[part].h;
    if (h == 1)
        gather_blocks(out, grid, 1, levels, column, count);
    else if (h == 2)
        gather_blocks(out, grid, 2, levels, column, count);
    else
        gather_blocks(out, grid, h, levels, column, count);
}

/* Each output is the mean of a block that lies across four others, if those were flat. */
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

/* The levels of so many blocks of a row, at most CHUNK, from this column on. */
static void predict_chunk(int16_t *out, const Canvas *before, int part, int column, int row,
                          int count, Motion motion)
{
    Shift x = shift_of(motion.x), y = shift_of(motion.y);
    ASSERT(count >= 0 && count <= CHUNK);
    int16_t above[CHUNK + 1], next_row[CHUNK + 1];
    gather(above, before, part, column + x.blocks, row + y.blocks, count + 1);
    if (y.eighths)
        gather(next_row, before, part, column + x.blocks, row + y.blocks + 1, count + 1);
    blend_blocks(out, above, y.eighths ? next_row : above, count, x, y);
}

typedef struct {
    int16_t *levels;
    const Canvas *before;
    Motion motion;
} Prediction;

static void predict_row(void *context, int mcu_row, int worker)
{
    (void)worker;
    const Prediction *work = context;
    const Grid *grid = &work->before->grid;
    for (int p = 0; p < grid->part_count; p++) {
        int h = grid->parts[p].h, v = grid->parts[p].v;
        Motion motion = motion_of_part(work->motion, grid, p);
        for (int row = mcu_row * v; row < (mcu_row + 1) * v; row++) {
            int16_t *out = work->levels + block_row_offset(grid, p, row), chunk[CHUNK];
            for (int mcu = 0; mcu < grid->columns; mcu += CHUNK / h) {
                int mcus = min_int(CHUNK / h, grid->columns - mcu);
                predict_chunk(chunk, work->before, p, mcu * h, row, mcus * h, motion);
                for (int x = 0; x < h; x++)
                    for (ptrdiff_t i = 0; i < mcus; i++)
                        /* NOLINTNEXTLINE(*.uninitialized.Assign): all mcus * h were filled. */
                        out[(mcu + i) * grid->slot_count + x] = chunk[i * h + x];
            }
        }
    }
}

void jfif_predict_levels(int16_t *levels, const Canvas *before, Motion motion,
                         const JfifThreads *threads)
{
    jfif_parallel_for(threads, before->grid.rows, predict_row,
                      &(Prediction){levels, before, motion});
}

enum { PROBE_BLOCKS = 16, MAX_PROBES = 24 };

/* A guess is searched for so many whole blocks away, and then less than one further. */
enum { BLOCKS_ACROSS = 4, BLOCKS_DOWN = 2 };
enum { SITE_LEFT = BLOCKS_ACROSS + 1, SITE_TOP = BLOCKS_DOWN + 1 };
enum { SITE_COLUMNS = 2 * SITE_LEFT + PROBE_BLOCKS, SITE_ROWS = 2 * SITE_TOP + 1 };

/* A stretch of the survey's first part, as steps from each block to the next. */
typedef struct {
    int index, mcus, activity;
    int16_t steps[PROBE_BLOCKS];
} Probe;

/* The same steps in the frame before, around a place where a probe may belong. */
typedef struct {
    int16_t steps[SITE_ROWS][SITE_COLUMNS];
    int16_t mask[PROBE_BLOCKS]; /* All ones for each of the probe's steps that lies in the row. */
} Site;

static Probe probe_at(const Survey *survey, int index)
{
    int h = survey->grid.parts[0].h;
    Probe probe = {index, min_int(PROBE_BLOCKS / h, survey->count - index)};
    if (memchr(survey->marks + index, MARK_BAD, (size_t)probe.mcus))
        return (Probe){0};
    for (int i = 1; i < probe.mcus * h; i++) {
        probe.steps[i - 1] = (int16_t)(survey_levels(survey, index + i / h)[i % h] -
                                       survey_levels(survey, index + (i - 1) / h)[(i - 1) % h]);
        probe.activity += error_cost(abs(probe.steps[i - 1]), 16);
    }
    return probe;
}

/* The busiest of a few stretches from each of so many equal shares of the survey. */
static void choose_probes(Probe *probes, int count, const Survey *survey)
{
    enum { TRIES = 6 };
    for (int i = 0; i < count * TRIES; i++) {
        Probe probe =
            probe_at(survey, (int)((int64_t)survey->count * i / ((int64_t)count * TRIES)));
        if (i % TRIES == 0 || probe.activity > probes[i / TRIES].activity)
            probes[i / TRIES] = probe;
    }
}

static void take_site(Site *site, const Probe *probe, const Canvas *before, int shift)
{
    const Grid *grid = &before->grid;
    int h = grid->parts[0].h, position = clamp_int(probe->index + shift, 0, grid->mcus - 1),
        column = position % grid->columns, row = position / grid->columns * grid->parts[0].v;
    for (int y = 0; y < SITE_ROWS; y++) {
        int16_t levels[SITE_COLUMNS + 1];
        gather(levels, before, 0, column * h - SITE_LEFT, row - SITE_TOP + y, SITE_COLUMNS + 1);
        for (int x = 0; x < SITE_COLUMNS; x++)
            site->steps[y][x] = (int16_t)(levels[x + 1] - levels[x]);
    }
    for (int i = 0; i < PROBE_BLOCKS; i++)
        site->mask[i] = i + 1 < h * min_int(probe->mcus, grid->columns - column) ? -1 : 0;
}

static ALWAYS_INLINE int16_t magnitude(int16_t value)
{
    int16_t negated = (int16_t)-value;
    return value > negated ? value : negated;
}

/* How much better than chance a probe matches. One that is out of place must count for nothing. */
static int probe_gain(const Probe *probe, const Site *site, Motion motion)
{
    Shift x = shift_of(motion.x), y = shift_of(motion.y);
    int left = SITE_LEFT + x.blocks, top = SITE_TOP + y.blocks, error = 0, by_chance = 0;
    ASSERT(left >= 0 && left + PROBE_BLOCKS < SITE_COLUMNS && top >= 0 && top + 1 < SITE_ROWS);
    int16_t predicted[PROBE_BLOCKS];
    const int16_t *steps = &site->steps[top][left];
    if (x.eighths || y.eighths) {
        blend_blocks(predicted, steps, &site->steps[top + 1][left], PROBE_BLOCKS, x, y);
        steps = predicted;
    }
    KEEP_ROLLED
    for (int i = 0; i < PROBE_BLOCKS; i++) {
        int16_t now = magnitude(probe->steps[i]), then = magnitude(steps[i]);
        error += (uint16_t)(magnitude((int16_t)(probe->steps[i] - steps[i])) & site->mask[i]);
        by_chance += (uint16_t)((now > then ? now : then) & site->mask[i]);
    }
    return max_int(error_cost(by_chance, 64) - error_cost(error, 64) - BIT / 2, 0);
}

typedef struct {
    Probe of[MAX_PROBES];
    /* A probe may belong with the start of the picture, or with its end. */
    Site sites[MAX_PROBES][2];
    int count, site_count;
    int first_gap, last_gap; /* Probes between these may have any shift. With no markers, none. */
} Probes;

static void find_gaps(Probes *probes, const Survey *survey)
{
    probes->first_gap = probes->last_gap = 0;
    for (int index = 0; survey->restart_interval && index < survey->count;
         index += survey->restart_interval) {
        if (survey->marks[index] == MARK_BAD) {
            probes->first_gap = probes->last_gap ? probes->first_gap : index;
            probes->last_gap = index + 1;
        }
    }
}

static int cost_of_guess(const Probes *probes, Motion motion)
{
    int cost = abs(motion.x) / 2 + abs(motion.y);
    for (int i = 0; i < probes->count; i++) {
        const Probe *probe = &probes->of[i];
        int gain = 0;
        for (int site = 0; site < probes->site_count; site++)
            gain = max_int(gain, probe_gain(probe, &probes->sites[i][site], motion));
        cost -=
            probe->index > probes->first_gap && probe->index < probes->last_gap ? gain / 4 : gain;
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

Motion jfif_guess_motion(const Survey *survey, const Canvas *before)
{
    if (survey->count == 0)
        return (Motion){0};
    Probes probes = {.count = clamp_int(survey->grid.mcus / 256, 16, MAX_PROBES)};
    int end_shift;
    probes.site_count = find_end_shift(survey, &end_shift) && end_shift ? 2 : 1;
    choose_probes(probes.of, probes.count, survey);
    for (int i = 0; i < probes.count; i++)
        for (int site = 0; site < probes.site_count; site++)
            take_site(&probes.sites[i][site], &probes.of[i], before, site ? end_shift : 0);
    find_gaps(&probes, survey);
    Trial best = {{0}, cost_of_guess(&probes, (Motion){0})};
    for (int y = -8 * BLOCKS_DOWN; y <= 8 * BLOCKS_DOWN; y += 8)
        for (int x = -8 * BLOCKS_ACROSS; x <= 8 * BLOCKS_ACROSS; x += 8)
            try_motion(&best, (Motion){x, y}, cost_of_guess(&probes, (Motion){x, y}));
    for (int step = 4; step >= 2; step /= 2) {
        Motion centre = best.motion;
        for (int i = 0; i < 9; i++) {
            Motion motion = {centre.x + (i % 3 - 1) * step, centre.y + (i / 3 - 1) * step};
            try_motion(&best, motion, cost_of_guess(&probes, motion));
        }
    }
    return best.motion;
}

enum { WITNESS_ROWS = 2, WITNESSES_IN_A_ROW = 32 };

/* Patches that are known now. */
typedef struct {
    Patch of[WITNESS_ROWS * WITNESSES_IN_A_ROW];
    int count;
} Witnesses;

static void find_witnesses(Witnesses *witnesses, const Drawing *now)
{
    const Grid *grid = &now->canvas->grid;
    int whole_rows = 0, width = 8 * grid->parts[0].h * grid->columns, taken = 0;
    for (int row = 0; row < grid->rows; row++)
        whole_rows += is_whole_row(now->canvas, row);
    witnesses->count = 0;
    for (int row = 0, seen = 0; row < grid->rows && taken < WITNESS_ROWS; row++) {
        if (!is_whole_row(now->canvas, row) ||
            2 * WITNESS_ROWS * ++seen < (2 * taken + 1) * whole_rows)
            continue;
        taken++;
        for (int i = 0; i < WITNESSES_IN_A_ROW; i++)
            jfif_take_patch(&witnesses->of[witnesses->count++], now,
                            max_int(width - PATCH_WIDTH, 0) * (2 * i + 1) /
                                (2 * WITNESSES_IN_A_ROW),
                            8 * grid->parts[0].v * row);
    }
}

static int cost_of_motion(const Witnesses *witnesses, const Drawing *before, Motion motion)
{
    int total = 0;
    for (int i = 0; i < witnesses->count; i++)
        total += error_cost(jfif_patch_distance(&witnesses->of[i], before, motion.x, motion.y),
                            PATCH_SIZE / 2);
    return total;
}

Motion jfif_refine_motion(const Drawing *now, const Drawing *before, Motion guess)
{
    enum { PAN_REACH = 16, MOST_STEPS = 6, CLEAR_GAIN = BIT / 16 };
    static const Motion neighbours[4] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    Witnesses witnesses;
    find_witnesses(&witnesses, now);
    int still = cost_of_motion(&witnesses, before, (Motion){0});
    Trial best = {{0}, still};
    try_motion(&best, guess, cost_of_motion(&witnesses, before, guess));
    /* Fine patterns mislead the levels, most often about a pan. */
    for (int x = -PAN_REACH; x <= PAN_REACH; x += 4)
        try_motion(&best, (Motion){x, 0}, cost_of_motion(&witnesses, before, (Motion){x, 0}));
    for (int step = 0; step < MOST_STEPS; step++) {
        Trial centre = best;
        for (size_t i = 0; i < COUNT_OF(neighbours); i++) {
            Motion motion = {centre.motion.x + neighbours[i].x, centre.motion.y + neighbours[i].y};
            try_motion(&best, motion, cost_of_motion(&witnesses, before, motion));
        }
        if (best.cost == centre.cost)
            break;
    }
    return still - best.cost > (int64_t)CLEAR_GAIN * witnesses.count ? best.motion : (Motion){0};
}

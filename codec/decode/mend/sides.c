#include "decode/mend/sides.h"

#include "base/parallel.h"

/* A side's mean depends only on the DC and on a block's first column or row of coefficients. These
 * are their zigzag positions, from frequency 1 to 7. */
enum { DOWN, ACROSS, AXES };
enum { FREQUENCIES = 7 };
static const uint8_t term_positions[AXES][FREQUENCIES] = {{2, 3, 9, 10, 20, 21, 35},
                                                          {1, 5, 6, 14, 15, 27, 28}};

/* A run of MCUs has a row of values for each such term, so that the sums vectorise. All other
 * tokens go to row 0. */
enum { RUN_MCUS = 32, TERM_ROWS = 1 + MAX_MACHINE_SLOTS * AXES * FREQUENCIES };
_Static_assert(TERM_ROWS <= UINT8_MAX, "a byte must name a row");

typedef struct {
    Sides *sides;
    const Survey *survey;
    const Canvas *canvas;
    struct {
        uint8_t row;
        bool ends_mcu;
    } places[PLACE_COUNT];
} SideFinder;

static int term_row(int slot, int axis, int frequency)
{
    return (slot * AXES + axis) * FREQUENCIES + frequency;
}

static void describe_places(SideFinder *finder)
{
    int slots = finder->survey->grid.slot_count;
    for (int slot = 0; slot < slots; slot++) {
        for (int axis = 0; axis < AXES; axis++) {
            for (int frequency = 1; frequency <= FREQUENCIES; frequency++) {
                int place = slot * PLACES_PER_SLOT + term_positions[axis][frequency - 1] + 1;
                finder->places[place].row = finder->places[place + BLOCK_ENDED].row =
                    (uint8_t)term_row(slot, axis, frequency);
            }
        }
    }
    for (int place = (slots - 1) * PLACES_PER_SLOT; place < slots * PLACES_PER_SLOT; place++)
        finder->places[place].ends_mcu = place_ends_mcu((unsigned)place, slots);
    finder->places[PLACE_LOST].ends_mcu = true;
}

enum { ROUND = 4 };

/* All of a round's loads come before its stores, so that none has to wait for an address. */
static ALWAYS_INLINE void take_terms(int16_t (*terms)[RUN_MCUS], const SideFinder *finder,
                                     const Token *tokens, int count, size_t *mcu)
{
    int16_t *targets[ROUND], values[ROUND];
    UNROLL
    for (int i = 0; i < count; i++) {
        targets[i] = &terms[finder->places[tokens[i].place].row][*mcu % RUN_MCUS];
        values[i] = tokens[i].value;
        *mcu += finder->places[tokens[i].place].ends_mcu;
    }
    UNROLL
    for (int i = 0; i < count; i++)
        *targets[i] = values[i];
}

/* One loop takes all the MCUs, since the end of each would be a mispredicted branch. Those tokens
 * of a long code that follow the last one wrap round, in row 0. */
static void gather_terms(int16_t (*terms)[RUN_MCUS], const SideFinder *finder, int first, int mcus)
{
    const TokenRange *ranges = finder->survey->ranges + first;
    const Token *tokens = canvas_tokens(finder->canvas), *end = tokens + ranges[mcus - 1].end;
    size_t mcu = 0;
    const Token *token = tokens + ranges->first;
    for (; end - token >= ROUND; token += ROUND)
        take_terms(terms, finder, token, ROUND, &mcu);
    for (; token < end; token++)
        take_terms(terms, finder, token, 1, &mcu);
}

/* At the near side, every cosine of the DCT is about 1. At the far one, the odd ones are -1. */
static void add_up_axis(int16_t near[RUN_MCUS], int16_t far[RUN_MCUS], int16_t (*terms)[RUN_MCUS],
                        const uint16_t *steps, int slot, int axis)
{
    enum { ROOT_2 = 181, ROOT_2_BITS = 7 };
    for (int mcu = 0; mcu < RUN_MCUS; mcu++) {
        int16_t sums[2] = {0}; /* Of the even frequencies, and of the odd. */
        UNROLL
        for (int frequency = 1; frequency <= FREQUENCIES; frequency++)
            sums[frequency % 2] = (int16_t)(sums[frequency % 2] +
                                            (int16_t)(terms[term_row(slot, axis, frequency)][mcu] *
                                                      steps[term_positions[axis][frequency - 1]]));
        near[mcu] = (int16_t)((int16_t)(sums[0] + sums[1]) * ROOT_2 >> ROOT_2_BITS);
        far[mcu] = (int16_t)((int16_t)(sums[0] - sums[1]) * ROOT_2 >> ROOT_2_BITS);
    }
}

static void find_sides_of_run(void *context, int run, int worker)
{
    (void)worker;
    const SideFinder *finder = context;
    const Grid *grid = &finder->survey->grid;
    int first = run * RUN_MCUS, mcus = min_int(RUN_MCUS, finder->survey->count - first);
    ptrdiff_t slots = grid->slot_count;
    int16_t terms[TERM_ROWS][RUN_MCUS];
    memset(terms, 0, (size_t)(1 + slots * AXES * FREQUENCIES) * sizeof *terms);
    gather_terms(terms, finder, first, mcus);
    for (int slot = 0; slot < slots; slot++) {
        int16_t near[AXES][RUN_MCUS], far[AXES][RUN_MCUS];
        for (int axis = 0; axis < AXES; axis++)
            add_up_axis(near[axis], far[axis], terms, finder->canvas->steps[grid->part_of[slot]],
                        slot, axis);
        const int16_t *levels = survey_levels(finder->survey, first) + slot;
        Sides *sides = finder->sides + first * slots + slot;
        for (ptrdiff_t mcu = 0; mcu < mcus; mcu++) {
            int level = levels[mcu * slots];
            sides[mcu * slots] =
                (Sides){(int16_t)(level + near[DOWN][mcu]), (int16_t)(level + far[DOWN][mcu]),
                        (int16_t)(level + near[ACROSS][mcu]), (int16_t)(level + far[ACROSS][mcu])};
        }
    }
}

bool jfif_find_sides(Sides *sides, const Survey *survey, const Canvas *canvas,
                     const JfifThreads *threads)
{
    SideFinder finder = {sides, survey, canvas};
    describe_places(&finder);
    jfif_parallel_for(threads, div_ceil(survey->count, RUN_MCUS), find_sides_of_run, &finder);
    return !jfif_is_stopped(threads);
}

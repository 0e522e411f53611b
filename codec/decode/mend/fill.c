#include "decode/mend/fill.h"

typedef struct {
    Canvas *canvas;
    const Drawing *before;
    Reciprocals reciprocals[MAX_COMPONENTS];

} Filling;

static void add_mcu(Canvas *canvas, int position, size_t tokens, bool is_known)
{
    canvas->ranges[position] =
        (TokenRange){(uint32_t)canvas->token_count, (uint32_t)(canvas->token_count + tokens)};
    canvas->token_count += tokens;
    canvas->is_known[position] = is_known;
}

static bool copy_mcus(Canvas *canvas, const Canvas *before, int first, int mcus)
{
    ptrdiff_t slots = canvas->grid.slot_count;
    memcpy(canvas->levels + first * slots, before->levels + first * slots,
           (size_t)(mcus * slots) * sizeof *canvas->levels);
    for (int position = first; position < first + mcus; position++) {
        TokenRange range = before->ranges[position];
        Token *tokens = jfif_canvas_room(canvas, range.end - range.first);
        if (!tokens)
            return false;
        memcpy(tokens, canvas_tokens(before) + range.first,
               (range.end - range.first) * sizeof *tokens);
        add_mcu(canvas, position, range.end - range.first, before->is_known[position]);
    }
    return true;
}

/* Encodes what has moved into these MCUs of a row. The blocks lie as in a batch, but are in zigzag
 * order. */
static void transform_moved(const Filling *filling, Motion of_first_part, int first, int mcus,
                            int16_t *blocks)
{
    enum { STRIDE = 4 * 8 * BATCH_MCUS };
    const Grid *grid = &filling->canvas->grid;
    /* The last part first, which draws them all. */
    for (int p = grid->part_count - 1; p >= 0; p--) {
        int h = grid->parts[p].h, v = grid->parts[p].v;
        Motion motion = motion_of_part(of_first_part, grid, p);
        for (int y = 0; y < v; y++) {
            int left = 8 * h * (first % grid->columns) + motion.x,
                top = 8 * (v * (first / grid->columns) + y) + motion.y;
            uint8_t samples[8 * STRIDE];
            jfif_drawing_copy(filling->before, p,
                              (Rectangle){left, top, left + 8 * h * mcus, top + 8}, samples,
                              STRIDE);
            filling->before->kernels->fdct(&(FdctRun){batch_row(blocks, grid, p, y), h * mcus,
                                                      FDCT_QUANTISED, &filling->reciprocals[p],
                                                      samples, STRIDE});
        }
    }
}

static Token *add_block(const Filling *filling, Token *token, const int16_t *block, int slot)
{
    for (uint64_t left = filling->before->kernels->mask_above(block, 0) & ~1ULL; left;
         left &= left - 1) {
        int k = lowest_bit(left);
        *token++ = (Token){(uint16_t)(slot * PLACES_PER_SLOT + k + 1), block[k]};
    }
    return token;
}

static bool move_mcus(const Filling *filling, Motion motion, int first, int mcus)
{
    Canvas *canvas = filling->canvas;
    const Grid *grid = &canvas->grid;
    _Alignas(64) int16_t blocks[BATCH_SIZE];
    transform_moved(filling, motion, first, mcus, blocks);
    for (int i = 0; i < mcus; i++) {
        Token *tokens = jfif_canvas_room(canvas, (size_t)grid->slot_count * BLOCK_SIZE),
              *end = tokens;
        if (!tokens)
            return false;
        int16_t *levels = canvas->levels + (ptrdiff_t)(first + i) * grid->slot_count;
        for (int p = 0, slot = 0; p < grid->part_count; p++) {
            for (int y = 0; y < grid->parts[p].v; y++) {
                for (int x = 0; x < grid->parts[p].h; x++, slot++) {
                    const int16_t *block = batch_row(blocks, grid, p, y) +
                                           (ptrdiff_t)(i * grid->parts[p].h + x) * BLOCK_SIZE;
                    levels[slot] = (int16_t)(block[0] * canvas->steps[p][0]);
                    end = add_block(filling, end, block, slot);
                }
            }
        }
        add_mcu(canvas, first + i, (size_t)(end - tokens),
                filling->before->canvas->is_known[first + i]);
    }
    return true;
}

bool jfif_fill_canvas(Canvas *canvas, const Drawing *before, const MotionField *field,
                      const JfifThreads *threads)
{
    const Grid *grid = &canvas->grid;
    Filling filling = {canvas, before};
    bool may_copy = true;
    for (int p = 0; p < grid->part_count; p++) {
        uint16_t steps[BLOCK_SIZE];
        for (int k = 0; k < BLOCK_SIZE; k++)
            steps[k] = (uint16_t)max_int(canvas->steps[p][k], 1);
        set_reciprocals(&filling.reciprocals[p], steps);
        may_copy &=
            memcmp(canvas->steps[p], before->canvas->steps[p], sizeof canvas->steps[p]) == 0;
    }
    for (int first = 0; first < grid->mcus;) {
        int mcus = 0, most = canvas->is_known[first]
                                 ? 0
                                 : min_int(BATCH_MCUS, grid->columns - first % grid->columns);
        while (mcus < most && !canvas->is_known[first + mcus] &&
               field->choices[first + mcus] == field->choices[first])
            mcus++;
        Motion motion = field->of[field->choices[first]];
        if (mcus > 0 &&
            (jfif_is_stopped(threads) ||
             !(is_moving(motion) || !may_copy ? move_mcus(&filling, motion, first, mcus)
                                              : copy_mcus(canvas, before->canvas, first, mcus))))
            return false;
        first += max_int(mcus, 1);
    }
    return true;
}

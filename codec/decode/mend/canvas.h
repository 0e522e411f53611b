/* A scan's part of a picture, as runs of tokens that can be put in any MCU. It is what one mended
 * frame leaves for the next. */
#pragma once

#include "entropy/lanes/token_machine.h"
#include "entropy/read/frame_reader.h"

/* A scan's MCUs. Their positions count along the rows. */
typedef struct {
    int columns, rows, mcus;
    int slot_count, part_count;
    struct {
        int component, h, v, first_slot;
    } parts[MAX_COMPONENTS];
    int part_of[MAX_MACHINE_SLOTS];
} Grid;

/* False if an MCU has too many blocks. */
bool jfif_grid_init(Grid *grid, const Frame *frame, const Scan *scan);

typedef struct {
    uint32_t first, end;
} TokenRange;

typedef struct {
    Grid grid;
    uint16_t steps[MAX_COMPONENTS][BLOCK_SIZE];      /* By part, in zigzag order. */
    uint16_t idct_steps[MAX_COMPONENTS][BLOCK_SIZE]; /* In IDCT order, and 1 for the levels. */
    Scratch token_memory;
    size_t token_count;
    /* By position. A level is a block's DC: eight times its mean, about grey. It counts, and
     * not the DC among the tokens. */
    TokenRange *ranges;
    int16_t *levels;
    uint8_t *is_known; /* Otherwise it is grey, for want of anything better. */
    Scratch mcu_memory;
} Canvas;

/* For the scan that has this grid. Leaves every MCU unknown. */
bool jfif_canvas_start(Canvas *canvas, const Grid *grid, const FrameData *frame, int scan);
void jfif_canvas_free(Canvas *canvas);

/* Where so many more tokens go, or NULL if there is no memory for them. */
Token *jfif_canvas_room(Canvas *canvas, size_t count);

static inline Token *canvas_tokens(const Canvas *canvas)
{
    return canvas->token_memory.data;
}

static inline bool is_whole_row(const Canvas *canvas, int row)
{
    return !memchr(canvas->is_known + (ptrdiff_t)row * canvas->grid.columns, false,
                   (size_t)canvas->grid.columns);
}

enum { BATCH_MCUS = 32, BATCH_SIZE = MAX_MACHINE_SLOTS * BATCH_MCUS * BLOCK_SIZE };

/* Where a token's value goes, by its place. It must start out zeroed. */
typedef struct {
    struct {
        uint8_t slot, index;
    } of[PLACE_COUNT];
    bool is_prepared;
} TokenTargets;

/* Does nothing a second time. The blocks are in zigzag order, or else in IDCT order. */
void jfif_targets_prepare(TokenTargets *targets, bool in_zigzag);

/* Some MCUs' blocks in IDCT order. It must start out zeroed, and the inverse DCT leaves its blocks
 * so. */
typedef struct {
    _Alignas(64) int16_t blocks[BATCH_SIZE];
    TokenTargets targets;
} BlockBatch;

/* At blocks that lie as a batch's do. */
void jfif_aim_at_batch(McuRun *run, const Grid *grid, int16_t *blocks, int mcus);

void jfif_canvas_fetch(const Canvas *canvas, int position, int mcus, BlockBatch *batch);

/* Writes the canvas's components into the MCUs that the coefficients hold, which must be zero, with
 * the levels for their DC. In a scan of one of several components, they must hold the whole frame.
 */
void jfif_canvas_to_coefficients(const Canvas *canvas, const Scan *scan,
                                 const TokenTargets *targets, const Coefficients *to);

/* Row y of a part's blocks, side by side. */
static inline int16_t *batch_row(int16_t *blocks, const Grid *grid, int part, int y)
{
    return blocks + (ptrdiff_t)(grid->parts[part].first_slot + y * grid->parts[part].h) *
                        BATCH_MCUS * BLOCK_SIZE;
}

/* Where a part's block is among all the blocks of the scan: the sum of these two. */
static inline ptrdiff_t block_row_offset(const Grid *grid, int part, int row)
{
    int h = grid->parts[part].h, v = grid->parts[part].v;
    return (ptrdiff_t)(row / v) * grid->columns * grid->slot_count + grid->parts[part].first_slot +
           (ptrdiff_t)(row % v) * h;
}

/* It takes the part's h, so that a constant one spares the division. */
static ALWAYS_INLINE ptrdiff_t block_column_offset(const Grid *grid, unsigned h, unsigned column)
{
    return (ptrdiff_t)(column / h) * grid->slot_count + (ptrdiff_t)(column % h);
}

/* Turns the DC differences of so many MCUs into DCs, which are levels if it `dequantises`. */
void jfif_add_up_levels(int16_t *levels, const Canvas *canvas, int mcus, int restart_interval,
                        bool dequantises);

/* A sequential Huffman scan, held as its tokens and an index of where each MCU's are. That takes a
 * third of the room of its blocks, and an MCU can be moved by changing the index. */
#pragma once

#include "entropy/lanes/token_machine.h"
#include "entropy/lanes/token_window.h"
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
    uint16_t idct_steps[MAX_COMPONENTS][BLOCK_SIZE]; /* In IDCT order, and 1 for the DCs. */
    Scratch token_memory;
    size_t token_count;
    /* By MCU position. `dcs` has each block's DC, and overrides the difference among its tokens. In
     * mending it is dequantised: eight times the block's mean, less 1024. */
    TokenRange *ranges;
    int16_t *dcs;
    uint8_t *is_known; /* False for an MCU that is still blank. */
    Scratch mcu_memory;
} TokenImage;

/* For the scan that has this grid. Leaves every MCU unknown. */
bool jfif_token_image_start(TokenImage *image, const Grid *grid, const FrameData *frame, int scan);
void jfif_token_image_free(TokenImage *image);

/* Where so many more tokens go, or NULL if there is no memory for them. */
Token *jfif_token_image_room(TokenImage *image, size_t count);

static inline Token *token_image_tokens(const TokenImage *image)
{
    return image->token_memory.data;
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

void jfif_token_image_fetch(const TokenImage *image, int position, int mcus, BlockBatch *batch);

/* Writes the image's blocks into the MCUs that `to` holds, which must be zero. For a
 * non-interleaved scan of a colour frame, `to` must hold the whole frame. */
void jfif_token_image_to_coefficients(const TokenImage *image, const Scan *scan,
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

/* Undoes DC prediction for so many MCUs, in place, and optionally multiplies by the DC step. */
void jfif_add_up_dcs(int16_t *dcs, const TokenImage *image, int mcus, int restart_interval,
                     bool dequantises);

typedef enum {
    MARK_NONE,
    MARK_SURPLUS, /* Its restart interval has data left over. */
    MARK_BAD,     /* It could not be read. */
} Mark;

/* Any of the pointers may be NULL. */
typedef struct {
    int mcus;          /* That the arrays have room for. */
    TokenImage *image; /* The tokens are added to its own. It goes with `ranges`. */
    TokenRange *ranges;
    int16_t *differences; /* By block. Those that are lost are left as they were. */
    uint8_t *marks;       /* An MCU that is lost gets MARK_BAD. */
} TokenSink;

/* False if memory runs out or the
 * threads are stopped. */
bool jfif_read_into_token_sink(const TokenSink *token_sink, TokenWindow *window,
                               const TokenSource *source);

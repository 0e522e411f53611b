/* SPDX-License-Identifier: MIT */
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
    uint16_t steps[MAX_COMPONENTS][BLOCK_SIZE]; /* By part, in zigzag order. */
    Scratch token_memory;
    size_t token_count;
    /* By MCU position. `dcs` has each block's DC, and overrides the difference among its tokens. In
     * mending it is dequantised: eight times the block's mean, less 1024. */
    TokenRange *ranges;
    int16_t *dcs;
    Scratch mcu_memory;
} TokenImage;

/* For the scan that has this grid. Leaves every MCU empty. */
bool jfif_token_image_start(TokenImage *image, const Grid *grid, const FrameData *frame, int scan);
void jfif_token_image_free(TokenImage *image);

/* Where so many more tokens go, or NULL if there is no memory for them. */
Token *jfif_token_image_room(TokenImage *image, size_t count);

static inline Token *token_image_tokens(const TokenImage *image)
{
    return image->token_memory.data;
}

/* Where a token's value goes, by its position. It must start out zeroed. */
typedef struct {
    struct {
        uint8_t slot, index;
    } of[POSITION_COUNT];
    bool is_prepared;
} TokenTargets;

/* Does nothing a second time. */
void jfif_targets_prepare(TokenTargets *targets);

/* Writes the image's blocks into the MCUs that `to` holds, which must be zero. */
void jfif_token_image_to_coefficients(const TokenImage *image, const Scan *scan,
                                      const TokenTargets *targets, const Coefficients *to);

/* A block's index in the scan is block_row_offset() + block_column_offset(). */
static inline ptrdiff_t block_row_offset(const Grid *grid, int part, int row)
{
    int h = grid->parts[part].h, v = grid->parts[part].v;
    return (ptrdiff_t)(row / v) * grid->columns * grid->slot_count + grid->parts[part].first_slot +
           (ptrdiff_t)(row % v) * h;
}

/* `h` is the part's, passed in so that a constant avoids the division. */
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

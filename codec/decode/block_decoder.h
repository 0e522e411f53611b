/* Decoding that stops at the waist: a frame is read and mended, and never becomes pixels. */
#pragma once

#include "decode/mend/canvas.h"
#include "decode/parse/video_frame.h"
#include "pixel/raster.h"

typedef enum {
    BLOCKS_NONE, /* A lossless or hierarchical picture never has any. */
    BLOCKS_AS_TOKENS,
    BLOCKS_AS_COEFFICIENTS,
} BlockForm;

/* It must start out zeroed. */
typedef struct {
    const Picture *picture;
    BlockForm form;
    Canvas tokens;
    TokenTargets targets;
    Coefficients coefficients;
    bool is_sound;
    bool has_surplus,
        has_inner_surplus; /* Data that no MCU uses, and before the last scan's end. */
    uint64_t end_bit;      /* Where that scan's last MCU ends, or 0 if that is not known. */
} PictureBlocks;

/* These two are of the frame that was just read. */
const VideoFrame *jfif_decoder_frame(const JfifDecoder *decoder);
const AppSegments *jfif_decoder_segments(const JfifDecoder *decoder);

/* Fills one entry for each of the frame's pictures, in the order that they came. If it
 * `only_checks`, a picture may be left without blocks. It may be called again. */
JfifStatus jfif_decode_blocks(JfifDecoder *decoder, PictureBlocks pictures[2], bool only_checks,
                              JfifMessage *message);

void jfif_picture_blocks_free(PictureBlocks *blocks);

/* Returns coefficients that hold these MCUs: the picture's own, or else `spare`, which must already
 * have room for as many. */
const Coefficients *jfif_fetch_mcus(const PictureBlocks *blocks, Rectangle mcus,
                                    Coefficients *spare);

static inline bool is_made_of_blocks(const Picture *picture)
{
    return !picture->hierarchical && picture->outline.process != PROCESS_LOSSLESS;
}

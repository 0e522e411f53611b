/* Decoding that stops at the waist: a frame is read and mended, and never becomes pixels. */
#pragma once

#include "decode/parse/video_frame.h"

typedef struct {
    Coefficients coefficients; /* Of the whole picture. */
    bool has_coefficients;     /* A lossless or hierarchical picture never has. */
    bool is_sound;
    bool has_inner_surplus; /* Data that no MCU uses, before the end of the last scan. */
    uint64_t end_bit;       /* Where that scan's last MCU ends, or 0 if that is not known. */
} PictureBlocks;

/* These two are of the frame that was just read. */
const VideoFrame *jfif_decoder_frame(const JfifDecoder *decoder);
const AppSegments *jfif_decoder_segments(const JfifDecoder *decoder);

/* Fills one entry for each of the frame's pictures, in the order that they came. If it
 * `only_checks`, a picture may be left without coefficients. It may be called again. */
JfifStatus jfif_decode_blocks(JfifDecoder *decoder, PictureBlocks pictures[2], bool only_checks,
                              JfifMessage *message);

static inline bool is_made_of_blocks(const Picture *picture)
{
    return !picture->hierarchical && picture->outline.process != PROCESS_LOSSLESS;
}

/* SPDX-License-Identifier: MIT */
/* The sink that keeps a picture's quantised blocks, for jfiftran. */
#pragma once

#include "decode/row_driver.h"
#include "decode/token_image.h"

typedef enum {
    BLOCKS_NONE, /* It was only checked, or it is lossless or hierarchical. */
    BLOCKS_AS_TOKENS,
    BLOCKS_AS_COEFFICIENTS,
} BlockForm;

/* It must start out zeroed. */
struct PictureBlocks {
    const Picture *picture;
    BlockForm form;
    TokenImage tokens; /* Its DCs are still quantised. */
    TokenTargets targets;
    Coefficients coefficients;
    bool is_sound;
    /* Bytes that no MCU uses: anywhere, and before the end of the last scan. */
    bool has_surplus, has_inner_surplus;
    uint64_t end_bit; /* Where that scan's last MCU ends, or 0 if that is not known. */
};

/* These two return false if memory runs out or the decoding may not go on. The first is for a
 * picture that suits the lanes. The second reads any picture, and keeps nothing. */
bool jfif_read_as_tokens(TokenReader *reader, const Decoding *decoding);
bool jfif_check_rows(RowDriver *driver, const Decoding *decoding);

/* These keep every MCU row: in the decoding's own blocks, or in `whole`. The result has no `take`
 * if memory runs out. */
RowSink jfif_open_block_sink(const Decoding *decoding);
RowSink jfif_open_keeping_sink(Coefficients *whole, const Decoding *decoding);

void jfif_picture_blocks_free(PictureBlocks *blocks);

/* Returns coefficients that hold these MCUs: the picture's own, or else `spare`, which must already
 * have room for as many. */
const Coefficients *jfif_fetch_mcus(const PictureBlocks *blocks, Rectangle mcus,
                                    Coefficients *spare);

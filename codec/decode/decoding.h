/* SPDX-License-Identifier: MIT */
/* One picture on its way to one sink. Nothing here refers to any other picture. */
#pragma once

#include "decode/damage_map.h"
#include "decode/parse/cost.h"
#include "entropy/lanes/token_window.h"
#include "pixel/view.h"

typedef struct PictureBlocks PictureBlocks;

typedef enum {
    SINK_NONE, /* The scans are only checked. */
    SINK_PIXELS,
    SINK_BLOCKS, /* As tokens if the driver makes them, and otherwise as coefficients. */
} SinkKind;

typedef struct {
    SinkKind kind;
    View view; /* These four are for pixels. */
    int scale;
    bool deblocks;
    /* What the picture's samples mean. NULL takes the picture's own word. */
    const JfifColour *colour;
    PictureBlocks *blocks; /* For the other kinds. */
} Sink;

typedef struct {
    const Picture *picture;
    Sink sink;
    const Kernels *kernels;
    JfifThreads threads;
    Budget *budget;    /* It has already paid for what the headers imply. */
    DamageMap *damage; /* Receives what the picture has lost. */
} Decoding;

static inline Level level_for(const Decoding *decoding)
{
    return jfif_choose_level(decoding->picture, decoding->sink.scale);
}

/* For a picture of one sequential Huffman scan. */
static inline TokenSource token_source_for(TokenReader *reader, const Decoding *decoding)
{
    FrameData frame = first_frame(decoding->picture);
    TokenSource source =
        jfif_token_source(reader, &(ScanSource){frame.frame, frame.data, decoding->kernels},
                          frame.scans, jfif_damage_listener(decoding->damage));
    source.threads = decoding->threads;
    return source;
}

/* SPDX-License-Identifier: MIT */
/* A parsed picture, from SOI to EOI. It owns all that decoding needs, and no later stage changes
 * it, so it can be kept and decoded again to conceal damage in the next one. */
#pragma once

#include "entropy/read/frame_reader.h"
#include "jfif/image.h"

typedef struct {
    Frame header;
    QuantTable quant[MAX_COMPONENTS]; /* As they were at each component's first scan. */
    bool expand_across, expand_down;  /* From the EXP segment before it. */
    int first_scan, scan_count;
} CodedFrame;

/* How the components of a lossless frame make the picture's channels. */
typedef enum {
    PACKING_NONE,
    PACKING_ALTERNATING, /* Two components alternate along a grey row, as in DNG and CR2. */
    PACKING_REVERSIBLE,  /* Three of 9 bits are a transform of 8-bit RGB. A fourth is alpha. */
} ComponentPacking;

typedef struct {
    Frame outline; /* The header of the DHP segment, or of the only frame, after unpacking. */
    ComponentPacking packing;
    bool hierarchical;
    JfifModel model;
    bool limited_range;
    bool lacks_scans;    /* It ends before all of its scans have come. */
    bool borrows_tables; /* From an earlier picture, or from T.81 Annex K. */
    bool is_irregular;   /* It has stray bytes, no EOI, or a header without its true height. */
    Scratch frames, scans;
    int frame_count, scan_count;
    CodedData data;
} Picture;

void jfif_picture_free(Picture *picture);

/* Whether one could stand in for the other: size, colour model and sampling. */
bool jfif_same_shape(const Picture *a, const Picture *b);

/* What a sink is given. `frame` describes its data units: blocks, or for a lossless or hierarchical
 * picture the finished samples, as a lossless frame. A hierarchy that is to be scaled down stops
 * after `frame_count` frames, when it is already `shrink` times smaller than the outline. */
typedef struct {
    Frame frame;
    int frame_count, shrink;
} Level;

/* The smallest level that still fills the output. */
Level jfif_choose_level(const Picture *picture, int scale);

static inline CodedFrame *picture_frame(const Picture *picture, int index)
{
    return (CodedFrame *)picture->frames.data + index;
}

static inline CodedScan *frame_scan(const Picture *picture, const CodedFrame *frame, int index)
{
    return (CodedScan *)picture->scans.data + frame->first_scan + index;
}

static inline FrameData frame_data(const Picture *picture, const CodedFrame *frame)
{
    return (FrameData){&frame->header, frame->quant, frame_scan(picture, frame, 0),
                       frame->scan_count, &picture->data};
}

static inline FrameData first_frame(const Picture *picture)
{
    return frame_data(picture, picture_frame(picture, 0));
}

static inline bool is_made_of_blocks(const Picture *picture)
{
    return !picture->hierarchical && picture->outline.process != PROCESS_LOSSLESS;
}

/* A hierarchy's noise is that of its last frame. */
static inline bool can_deblock(const Picture *picture, int scale)
{
    return scale == 1 && picture->outline.precision == 8 &&
           picture_frame(picture, picture->frame_count - 1)->header.process != PROCESS_LOSSLESS;
}

/* Of the last frame that has component c of the outline. With none, they are zero. */
const QuantTable *jfif_last_steps(const Picture *picture, int c);

/* The component of the outline that a frame's component c is, or -1. */
static inline int outline_component(const Picture *picture, const Frame *frame, int c)
{
    if (frame->component_count == picture->outline.component_count)
        return c;
    for (int i = 0; i < picture->outline.component_count; i++)
        if (picture->outline.components[i].id == frame->components[c].id)
            return i;
    return -1;
}

/* A parsed picture, from SOI to EOI. It owns all that decoding needs, and no later stage changes
 * it, so it can be kept and decoded again to conceal damage in the next one. */
#pragma once

#include "entropy/scan_reader.h"
#include "jfif/decoder.h"
#include "syntax/app_parser.h"

typedef struct {
    Frame header;
    QuantTable quant[MAX_COMPONENTS]; /* As they were at each component's first scan. */
    bool expand_across, expand_down;  /* From the EXP segment before it. */
    int first_scan, scan_count;
} CodedFrame;

typedef struct {
    Frame outline; /* The DHP segment's, or the only frame's, header. */
    bool hierarchical;
    JfifModel model;
    bool limited_range;
    bool lacks_scans; /* It ends before all of its scans have come. */
    Scratch frames, scans;
    int frame_count, scan_count;
    CodedData data;
} Picture;

typedef struct {
    const JfifDecoderSettings *settings;
    const Kernels *kernels;
    Tables *tables; /* The stream's. Changed only by headers that turn out sound. */
    AppSegments *segments;
    JfifMessage *message;
} PictureSource;

/* Reads the first picture in `rest`, and moves past it. */
JfifStatus jfif_read_picture(Picture *picture, JfifBytes *rest, const PictureSource *source);
void jfif_picture_free(Picture *picture);

JfifStatus jfif_check_pixels(int width, int height, uint64_t max_pixels, JfifMessage *message);

static inline CodedFrame *picture_frame(const Picture *picture, int index)
{
    return (CodedFrame *)picture->frames.data + index;
}

static inline CodedScan *frame_scan(const Picture *picture, const CodedFrame *frame, int index)
{
    return (CodedScan *)picture->scans.data + frame->first_scan + index;
}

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

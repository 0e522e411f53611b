/* One picture on its way to one output: what every driver is given. */
#pragma once

#include "decode/mend/damage_map.h"
#include "decode/parse/cost.h"
#include "decode/parse/picture.h"
#include "entropy/lanes/token_reader.h"
#include "pixel/view.h"

typedef struct {
    const Picture *picture;
    View output;
    /* If this is set there is no output, and a mended picture goes here. */
    Coefficients *coefficients;
    int scale;
    JfifColour colour; /* Of the picture's samples. */
    const Kernels *kernels;
    JfifThreads threads;
    TokenReader *token_reader;
    const DamageMap *mask; /* If set, only its lost cells are written. */
    DamageMap *damage;     /* Receives the picture's own losses. */
    Budget *budget;        /* Has paid for what the headers imply. */
    /* If this is set, a picture with a fault will be drawn again. The lanes then stop at the fault,
     * and note here the first strip that they have not finished. */
    int *first_undrawn_strip;
} Rendering;

static inline Reading reading_for(const Rendering *rendering)
{
    return (Reading){.kernels = rendering->kernels,
                     .threads = &rendering->threads,
                     .losses = jfif_damage_listener(rendering->damage),
                     .pay = jfif_budget_pay_decisions,
                     .payer = rendering->budget};
}

/* For a picture of one sequential Huffman scan. */
static inline TokenSource token_source_for(const Rendering *rendering)
{
    FrameData frame = frame_data(rendering->picture, picture_frame(rendering->picture, 0));
    TokenSource source = jfif_token_source(
        rendering->token_reader, &(ScanSource){frame.frame, frame.data, rendering->kernels},
        frame.scans, jfif_damage_listener(rendering->damage));
    source.threads = rendering->threads;
    return source;
}

/* The picture's components at full size, with no memory yet. */
static inline Raster picture_raster(const Rendering *rendering)
{
    const Picture *picture = rendering->picture;
    const Frame *frame = &picture->outline;
    Raster raster = {.model = picture->model,
                     .depth = frame->precision,
                     .colour = has_luma(picture->model) ? rendering->colour : (JfifColour){0},
                     .channel_count = frame->component_count};
    for (int c = 0; c < frame->component_count; c++)
        raster.channels[c] = (Channel){
            .memory.step = 1,
            .x = {component_width(frame, c), frame->max_h, frame->components[c].h, false},
            .y = {component_height(frame, c), frame->max_v, frame->components[c].v, false},
        };
    return raster;
}

/* All the quantised blocks of an 8-bit frame, for coders that go over them more than once. */
#pragma once

#include "encode/masking.h"
#include "encode/strip_loader.h"

typedef struct {
    Units units;
    Scratch memory;
    Masking masking;
} WholeFrame;

bool jfif_whole_frame_make(WholeFrame *whole, const Plan *plan, StripLoaders *loaders,
                           const Quantisation *quantisation);
void jfif_whole_frame_free(WholeFrame *whole);

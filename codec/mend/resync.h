/* Resynchronises the scans of an 8-bit sequential Huffman frame: reads the MCUs that arrived, puts
 * them back where they belong, and fills the rest from the reference frame. */
#pragma once

#include "mend/received.h"
#include "mend/sample_cache.h"

/* A token image for each scan. */
typedef struct {
    TokenImage of[MAX_COMPONENTS];
    int count;
} TokenImages;

void jfif_token_images_free(TokenImages *images);

/* Working space. It must start out zeroed. */
typedef struct {
    Scratch batches; /* A BlockBatch for each thread. */
    Received received;
    SampleCache caches[2]; /* Of this frame, and of the one before. */
    Fragments fragments;
    Scratch memory, path_memory;
} Resync;

void jfif_resync_free(Resync *resync);

bool jfif_can_mend(const FrameData *frame);
bool jfif_have_same_grids(const FrameData *frame, const FrameData *other);

typedef struct {
    const FrameData *frame;
    TokenImages *result;
    /* The reference frame, if there is one with the same grids. Its token images are first made
     * from `unread`, unless that is NULL. */
    TokenImages *reference;
    const FrameData *unread;
    /* There is no fault, only MCUs too many at the end. They may be padding, so the scan's own
     * seams must show a break. */
    bool needs_proof;
    bool has_stale_end; /* It ends just as an older frame did, so what follows a break is that
                           frame's. */
    TokenReader *reader;
    const Kernels *kernels;
    const JfifThreads *threads;
} ResyncJob;

/* `is_changed` says whether the result differs from a plain decode. It does not if proof is
 * lacking. False if memory runs out or the threads are stopped. */
bool jfif_resynchronise(Resync *resync, const ResyncJob *job, bool *is_changed);

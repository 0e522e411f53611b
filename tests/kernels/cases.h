/* SPDX-License-Identifier: MIT */
/* A call of each kernel on random data. The tests compare every tier's result with plain C's, and
 * the kernel benchmark times the same calls. */
#pragma once

#include "dsp/kernels.h"
#include "support/random.h"

enum { MAX_COUNT = 2048, MAX_BLOCKS = 96 };

/* All that a kernel can read or write, so that a stray write shows as a difference too. */
typedef struct {
    int count, choice;
    uint8_t in[8 * 8 * MAX_BLOCKS + 4 * MAX_COUNT], out[4 * BLOCK_SIZE * MAX_BLOCKS];
    int16_t blocks[MAX_BLOCKS * BLOCK_SIZE], blocks_out[MAX_BLOCKS * BLOCK_SIZE];
    int16_t sums[2 * MAX_COUNT + 8];
    uint16_t quant[BLOCK_SIZE];
    Quantiser quantiser;
    Reciprocals reciprocals;
    Token tokens[MAX_COUNT];
    Mix mixes[3];
    RowFilter filter;
    ToRgb to_rgb;
    FromRgb from_rgb;
    LumaChange luma_change;
    ChromaChange chroma_change;
    LightGain gain;
    LightMix light_mix;
    float light[3][MAX_COUNT];
    int32_t wide_sums[MAX_COUNT + 8];
    uint64_t result;
} Workspace;

/* What kernels may scribble on. */
typedef struct {
    SymbolList list;
    CodeBook book;
    size_t listed;
    uint32_t indices[MAX_COUNT + FIND_DC_SLACK];
    uint8_t bytes[4 * MAX_BLOCKS * BLOCK_SIZE + 64];
} Scribbles;

typedef struct {
    const char *name;
    void (*run)(const Kernels *kernels, Workspace *space, Scribbles *scribbles);
    /* Copies the part of the scribbles that matters to the workspace. May be NULL. */
    void (*keep)(Workspace *space, const Scribbles *scribbles);
} KernelCase;

extern const KernelCase kernel_cases[];
extern const size_t kernel_case_count;

/* `typical` gives the longest rows and values like a photo's; otherwise anything goes. */
void prepare_case(Workspace *space, Scribbles *scribbles, Random *random, bool typical);

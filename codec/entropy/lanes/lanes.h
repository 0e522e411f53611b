/* SPDX-License-Identifier: MIT */
/* Decodes several parts of a sequential Huffman scan in one loop, so that their dependency chains
 * overlap. See "Huffman lanes" in docs/architecture.md. */
#pragma once

#include "entropy/lanes/token_machine.h"
#include "entropy/read/intervals.h"

/* A lane's bit buffer is one register. Up to 8 of its bits are unusable after a refill. */
typedef size_t LaneBits;

enum {
    LANE_COUNT = sizeof(LaneBits) == 8 ? 6 : 3, /* About what the registers can hold. */
    STEPS_PER_FILL = 8 * (sizeof(LaneBits) - 1) / LOOKUP_BITS,
    CHECKPOINT_SPACING = 40, /* In tokens. */
    LANE_CHECKPOINTS = 1061, /* Not a power of two, so that lanes fall on different cache sets. */
    LANE_ROOM = LANE_CHECKPOINTS * CHECKPOINT_SPACING,
};
_Static_assert(CHECKPOINT_SPACING % STEPS_PER_FILL == 0, "a checkpoint must fall on a fill");
_Static_assert(LANE_ROOM < UINT32_MAX / ONE_MCU, "the count of MCUs in a state must not wrap");
_Static_assert(CHECKPOINT_SPACING *MAX_SYMBOL_BITS / 8 + 2 * sizeof(uint64_t) <= CODED_DATA_SLACK,
               "a lane must be able to read a burst past the end");

typedef struct {
    uint32_t bit; /* From the lane's start. */
    uint32_t state;
} Checkpoint;

/* What a lane has read since its last invalid code. Its tokens are correct from any checkpoint at
 * which the serial reader has the same bit position and position. */
typedef struct {
    int first_checkpoint, checkpoint_count;
    size_t token_count;
    uint64_t end_bit;
    uint32_t end_state;
    int end_segment;
    /* The state's MCU count at the last restart marker, or -1 if there was none. */
    int mcus_at_restart;
    /* The checkpoints below this number come before a restart marker with a whole spare byte. */
    int padded_checkpoints;
} LaneResult;

typedef struct {
    uint64_t start_bit;
    uint64_t goal_bit; /* The lane reads at least this far, if it has the room. */
    unsigned start_position;
    LaneResult result;
    Checkpoint checkpoints[LANE_CHECKPOINTS];
} Lane;

typedef struct {
    Lane lanes[LANE_COUNT];
    Token tokens[LANE_COUNT][LANE_ROOM];
} LaneGroup;

void jfif_run_lanes(LaneGroup *group, const TokenMachine *machine, const ScanData *data,
                    int restart_interval, const Kernels *kernels);

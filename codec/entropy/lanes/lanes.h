/* Reads several stretches of a sequential Huffman scan in one loop, so that their chains of
 * lookups overlap. See "Huffman lanes" in docs/architecture.md. */
#pragma once

#include "entropy/lanes/token_machine.h"
#include "entropy/read/intervals.h"

/* A lane keeps its next bits in one register, of which a fill may leave the last eight unusable. */
typedef size_t LaneBits;

enum {
    LANE_COUNT = sizeof(LaneBits) == 8 ? 6 : 3, /* About what the registers can hold. */
    STEPS_PER_FILL = 8 * (sizeof(LaneBits) - 1) / LOOKUP_BITS,
    CHECKPOINT_SPACING = 40, /* In tokens. */
    LANE_CHECKPOINTS = 1061, /* So that lanes fall on different cache sets. */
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

/* What a lane read after the last thing that it could not make sense of. Its tokens are the true
 * ones from any checkpoint at which the true stream has the same bit and place. */
typedef struct {
    int first_checkpoint, checkpoint_count;
    size_t token_count;
    uint64_t end_bit;
    uint32_t end_state;
    int end_segment;
    int mcus_at_restart;    /* In the state at the last restart marker, or -1 if there was none. */
    int padded_checkpoints; /* From these, it passed a whole byte before a restart marker. */
} LaneResult;

typedef struct {
    uint64_t start_bit;
    uint64_t goal_bit; /* The lane reads at least this far, if it has the room. */
    unsigned start_place;
    LaneResult result;
    Checkpoint checkpoints[LANE_CHECKPOINTS];
} Lane;

typedef struct {
    Lane lanes[LANE_COUNT];
    Token tokens[LANE_COUNT][LANE_ROOM];
} LaneGroup;

void jfif_run_lanes(LaneGroup *group, const TokenMachine *machine, const ScanData *data,
                    int restart_interval, const Kernels *kernels);

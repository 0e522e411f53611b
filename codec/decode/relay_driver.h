/* The driver for progressive pictures, and others with several scans, when there are threads.
 *
 * A scan can be read only from its start, and a refinement only after the scans before it. So the
 * work is cut into stages of neighbouring scans, the last of which also reconstructs, and legs of a
 * few strips pass from one stage to the next. With three stages:
 *
 *   round     0   1   2   3
 *   stage 0   A   B   C   D
 *   stage 1       A   B   C
 *   stage 2           A   B
 *
 * In a round no two stages share a leg, so threads take them at once. Leg D has A's memory. */
#pragma once

#include "decode/reconstruct/strip_writer.h"

enum { MAX_RELAY_STAGES = 8, MAX_LEG_STRIPS = 4 };

typedef struct {
    FrameReader reader;
    DamageMap damage;
    int first_damaged_strip;
} RelayStage;

typedef struct {
    StripPlan plan;
    StripWriter writer;
    RelayStage stages[MAX_RELAY_STAGES];
    Coefficients strips[MAX_RELAY_STAGES * MAX_LEG_STRIPS]; /* A ring. */
    int stage_count, leg_strips, round;
} RelayDriver;

bool jfif_relay_driver_suits(const Picture *picture, int threads);
bool jfif_render_by_relay(RelayDriver *driver, const Rendering *rendering);
void jfif_relay_driver_free(RelayDriver *driver);

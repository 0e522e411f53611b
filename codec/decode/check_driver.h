/* The lane driver's pictures, read only to know whether they are sound. No block is put together.
 * Of the tokens it wants only the DC differences, for the traces. */
#pragma once

#include "decode/lane_driver.h"

typedef struct {
    uint8_t is_dc[PLACE_COUNT];
    Scratch differences;
} CheckDriver;

/* False if memory runs out or the threads are stopped. */
bool jfif_check_with_lanes(CheckDriver *driver, LaneDriver *lanes, const Rendering *rendering);

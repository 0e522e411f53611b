/* SPDX-License-Identifier: MIT */
/* The sink that turns MCU rows of blocks or samples into pixels. */
#pragma once

#include "decode/row_driver.h"
#include "decode/row_writer.h"

/* It must start out zeroed. */
typedef struct {
    RowPlan plan;
    RowWriter writer;
} PixelSink;

/* The result has no `take` if memory runs out. */
RowSink jfif_open_pixel_sink(PixelSink *sink, const Decoding *decoding);

/* Quantisation that spends fewer bits where the eye would miss them least.
 *
 * A JPEG has one table for a whole component, so the only freedom in a block is which way to round.
 * Each block gets a thrift from the detail in and around it. At effort=balanced that widens its
 * dead zone, and at effort=best it is the price of a bit in the trellis. */
#pragma once

#include "encode/quantisation.h"
#include "encode/trellis.h"
#include "entropy/units.h"

enum { THRIFT_LEVELS = 32 };

typedef struct {
    const Plan *plan;
    const Tuning *tuning;
    int columns, rows; /* Of luma blocks. */
    Scratch features;
    struct {
        float thrifts[THRIFT_LEVELS];
        Quantiser dead_zones[THRIFT_LEVELS];
        Trellis trellis;
    } components[3];
} Masking;

bool jfif_masking_start(Masking *masking, const Plan *plan, const Quantisation *quantisation);
void jfif_masking_free(Masking *masking);

/* Every strip must be measured, while still unquantised, before any is quantised. */
void jfif_masking_measure(const Masking *masking, const Units *units, int strip);
void jfif_masking_quantise(const Masking *masking, const Units *units, int strip);

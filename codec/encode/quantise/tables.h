/* SPDX-License-Identifier: MIT */
/* Quantisation tables from a scale, which is libjpeg's: a percentage of the Annex K tables. Rate
 * control also uses the scales between those of whole qualities. */
#pragma once

#include "encode/quantise/tuning.h"
#include "entropy/coefficients.h"

typedef struct {
    int count;
    QuantTable slots[3];
    const Tuning *tuning;    /* NULL at effort=fast. */
    double log_scale;        /* 0 in the middle of the range that the tuning was fitted on. */
    double fitted_log_scale; /* The same, held within that range. */
} QuantTables;

double jfif_quality_scale(int quality);
int jfif_quality_of_scale(double scale);

/* The scale beyond which no step can grow. */
double jfif_coarsest_scale(const JfifEncoderSettings *settings, const Frame *frame);

void jfif_make_quant_tables(QuantTables *tables, const JfifEncoderSettings *settings,
                            const Frame *frame, const Tuning *tuning, double scale);

/* One of a tuning's curves, at the frequency of AC coefficient k. */
double jfif_curve_at(const double *values, int knots, int k);

static inline void label_with_tables(Coefficients *coefficients, const QuantTables *tables)
{
    for (int c = 0; c < coefficients->frame.component_count && tables->count > 0; c++)
        coefficients->quant[c] = tables->slots[coefficients->frame.components[c].quant_table];
}

static inline bool is_rate_controlled(const JfifEncoderSettings *settings)
{
    return settings->bits_per_second || settings->max_frame_size;
}

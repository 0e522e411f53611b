/* Quantisation tables, from one number. The scale is libjpeg's: a percentage of the Annex K tables.
 * Rate control uses the fractions between those that whole qualities give. */
#pragma once

#include "encode/plan.h"
#include "encode/tuning.h"

typedef struct {
    int table_count;
    QuantTable tables[3];
    Quantiser rounding[3];   /* To the nearest step. Only for 8 bits. */
    const Tuning *tuning;    /* NULL at effort=fast. */
    double log_scale;        /* 0 in the middle of the range that the tuning was fitted on. */
    double fitted_log_scale; /* The same, held within that range. */
} Quantisation;

double jfif_quality_scale(int quality);
/* The scale beyond which no step can grow. */
double jfif_coarsest_scale(const Plan *plan);

void jfif_quantisation_init(Quantisation *quantisation, const Plan *plan, double scale,
                            const Tuning tunings[2]);

/* What the tuning's slopes multiply: from -0.4 at DC to 0.6 at the end of either axis. */
double jfif_relative_frequency(int k);

/* Sets coefficient k to multiply by `gain`, to round up from this fraction of a step, and to give
 * zero below `threshold` steps. */
void jfif_set_quantiser(Quantiser *quantiser, int k, int step, double gain, double round_up_from,
                        double threshold);

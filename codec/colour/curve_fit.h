/* Makes the kernels' curves from a function's values at the ends and middles of their segments. */
#pragma once

#include "dsp/curves.h"

enum { KNOTS = 2 * CURVE_SEGMENTS + 1 };

/* Where a knot is, from 0 to 1: in a curve that takes signals, and in one that takes keys. */
double jfif_signal_at_knot(int knot);
double jfif_light_at_knot(int knot);

/* The values run from 0 to 1. */
Curve jfif_fit_curve(const double values[KNOTS]);

/* The values are 0 or more. The root is taken of each plus `lift`, which can smooth it near 0. */
LightCurve jfif_fit_light_curve(const double values[KNOTS], double lift);

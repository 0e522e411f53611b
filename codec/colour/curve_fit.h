/* SPDX-License-Identifier: MIT */
/* Makes the kernels' curves from a function's values at the ends and middles of their segments. */
#pragma once

#include "dsp/curves.h"

enum { KNOTS = 2 * CURVE_SEGMENTS + 1 };

/* A knot's position from 0 to 1, in a curve of signals and in a curve of light. */
double jfif_signal_at_knot(int knot);
double jfif_light_at_knot(int knot);

/* The values run from 0 to 1. */
Curve jfif_fit_curve(const double values[KNOTS]);

/* The values are 0 or more. The fit is to sqrt(value + lift): a positive lift makes that smoother
 * near 0. */
LightCurve jfif_fit_light_curve(const double values[KNOTS], double lift);

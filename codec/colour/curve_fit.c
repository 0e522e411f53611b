/* SPDX-License-Identifier: MIT */
#include "colour/curve_fit.h"

#include "base/integers.h"

#include <math.h>

double jfif_signal_at_knot(int knot)
{
    return fmin((double)(knot << (SEGMENT_BITS - 1)) / SIGNAL_PEAK, 1);
}

double jfif_light_at_knot(int knot)
{
    return (ldexp(knot % 2 ? 1.5 : 1, knot / 2) - 1) * (double)LIGHT_TOE;
}

static int to_word(double value)
{
    return clamp_int((int)lround(value), INT16_MIN, INT16_MAX);
}

Curve jfif_fit_curve(const double values[KNOTS])
{
    Curve curve;
    for (int segment = 0; segment < CURVE_SEGMENTS; segment++, values += 2) {
        int start = to_word(values[0] * SIGNAL_PEAK), end = to_word(values[2] * SIGNAL_PEAK);
        int bend = to_word(2 * (start + end) - 4 * values[1] * SIGNAL_PEAK);
        const int terms[3] = {start, to_word(end - start - bend), bend};
        for (int i = 0; i < 3; i++) {
            curve.terms[i][0][segment] = (uint8_t)terms[i];
            curve.terms[i][1][segment] = (uint8_t)(terms[i] >> 8);
        }
    }
    return curve;
}

LightCurve jfif_fit_light_curve(const double values[KNOTS], double lift)
{
    double top = (double)LIGHT_TOE, roots[KNOTS];
    for (int knot = 0; knot < KNOTS; knot++)
        top = fmax(top, values[knot] + lift);
    for (int knot = 0; knot < KNOTS; knot++)
        roots[knot] = sqrt((values[knot] + lift) / top);
    LightCurve curve = {jfif_fit_curve(roots), (float)(top / SIGNAL_PEAK / SIGNAL_PEAK)};
    /* Rounded as the kernels round it, so that black stays exactly black. */
    float first = (float)to_word(roots[0] * SIGNAL_PEAK);
    curve.offset = lift > 0 ? (float)values[0] - first * first * curve.scale : 0;
    return curve;
}

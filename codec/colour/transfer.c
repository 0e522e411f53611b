/* SPDX-License-Identifier: MIT */
#include "colour/transfer.h"

#include "base/integers.h"

#include <math.h>

/* ITU-R BT.2100, tables 4 and 5. */
static const double m1 = 2610.0 / 16384, m2 = 2523.0 / 32, c1 = 3424.0 / 4096, c2 = 2413.0 / 128,
                    c3 = 2392.0 / 128;
static const double hlg_a = 0.17883277, hlg_b = 0.28466892, hlg_c = 0.55991073;

static double light_of_pq(double signal)
{
    double power = pow(signal, 1 / m2);
    return pow(fmax(power - c1, 0) / (c2 - c3 * power), 1 / m1);
}

static double pq_of_light(double light)
{
    double power = pow(light, m1);
    return pow((c1 + c2 * power) / (1 + c3 * power), m2);
}

double jfif_full_light(JfifTransfer transfer)
{
    return transfer == JFIF_TRANSFER_PQ    ? PQ_PEAK
           : transfer == JFIF_TRANSFER_HLG ? HLG_PEAK
                                           : JFIF_SDR_WHITE;
}

double jfif_light_of_signal(const JfifColourSpace *space, int c, double signal)
{
    if (space->transfer == JFIF_TRANSFER_SRGB)
        return signal <= 0.04045 ? signal / 12.92 : pow((signal + 0.055) / 1.055, 2.4);
    if (space->transfer == JFIF_TRANSFER_PQ)
        return light_of_pq(signal);
    if (space->transfer == JFIF_TRANSFER_HLG)
        return signal <= 0.5 ? signal * signal / 3 : (exp((signal - hlg_c) / hlg_a) + hlg_b) / 12;
    double at = signal * (JFIF_CURVE_POINTS - 1);
    int i = min_int((int)at, JFIF_CURVE_POINTS - 2);
    return (double)space->curves[c][i] * (i + 1 - at) + (double)space->curves[c][i + 1] * (at - i);
}

double jfif_signal_of_light(const JfifColourSpace *space, double light)
{
    double signal = 0;
    for (int bit = 1; bit <= 20; bit++)
        if (jfif_light_of_signal(space, 0, signal + ldexp(1, -bit)) < light)
            signal += ldexp(1, -bit);
    return signal;
}

/* The EETF of ITU-R BT.2390, for a display whose peak is SDR white. Above the knee its spline is 1
 * - (1 - t)^3. For content over 1000 cd/m2 the standard lowers the knee, which turns white grey. We
 * keep the knee at 88 cd/m2 instead, and warp t so that the slope there is continuous. */
double jfif_tone_map(double light, double peak)
{
    if (light >= peak || peak <= JFIF_SDR_WHITE)
        return fmin(light, JFIF_SDR_WHITE);
    double signal = pq_of_light(light / PQ_PEAK), end = pq_of_light(peak / PQ_PEAK);
    double top = pq_of_light((double)JFIF_SDR_WHITE / PQ_PEAK);
    double knee = 1.5 * top - 0.5 * pq_of_light(fmin(peak, 1000) / PQ_PEAK);
    if (signal <= knee)
        return light;
    double t = (signal - knee) / (end - knee), bend = (end - knee) / (top - knee) / 3;
    t = bend * t / (1 + (bend - 1) * t);
    return PQ_PEAK * light_of_pq(top - (top - knee) * pow(1 - t, 3));
}

/* SPDX-License-Identifier: MIT */
#include "colour/gain_map.h"

#include "base/integers.h"
#include "colour/curve_fit.h"
#include "colour/transfer.h"

#include <math.h>

static double weight_for(const JfifGains *gains, double headroom)
{
    return headroom >= gains->hdr_headroom ? 1
                                           : fmax((headroom - gains->sdr_headroom) /
                                                      (gains->hdr_headroom - gains->sdr_headroom),
                                                  0);
}

static double stops_of_signal(const JfifGains *gains, int c, double signal)
{
    if (gains->is_linear) {
        double share = signal < 0.081 ? signal / 4.5 : pow((signal + 0.099) / 1.099, 1 / 0.45);
        return log2(1 + (exp2(gains->most[c]) - 1) * share);
    }
    return gains->least[c] + (gains->most[c] - gains->least[c]) * signal;
}

void jfif_undo_gamma(uint16_t levels[256], double gamma)
{
    for (int i = 0; i < 256; i++)
        levels[i] = (uint16_t)lround(pow(i / 255.0, 1 / gamma) * UINT16_MAX);
}

LightCurve jfif_gain_curve(const JfifGains *gains, int c, double headroom)
{
    double values[KNOTS];
    for (int knot = 0; knot < KNOTS; knot++)
        values[knot] = exp2(stops_of_signal(gains, c, jfif_signal_at_knot(knot)) *
                            weight_for(gains, headroom));
    return jfif_fit_light_curve(values, 0);
}

double jfif_largest_boost(const JfifGains *gains, double headroom)
{
    double boost = 1;
    for (int c = 0; c < 3; c++)
        boost = fmax(boost, (1 + gains->sdr_offsets[c]) *
                                    exp2(gains->most[c] * weight_for(gains, headroom)) -
                                gains->hdr_offsets[c]);
    return boost;
}

/* The largest gain may apply only to a saturated colour, whose luminance is below white's. */
double jfif_peak_with_gains(const JfifGains *gains, double headroom)
{
    double boost =
        fmin(jfif_largest_boost(gains, headroom), exp2(fmin(headroom, gains->hdr_headroom)));
    return fmin(JFIF_SDR_WHITE * boost, PQ_PEAK);
}

enum { POSITION_BITS = 24, WEIGHT_BITS = 7, WHOLE = 1 << WEIGHT_BITS };

/* The centre of picture pixel i, in the map's coordinates. */
static int64_t position_of(int i, int size, int map_size)
{
    return ((int64_t)(2 * i + 1) * map_size << (POSITION_BITS - 1)) / size -
           (1 << (POSITION_BITS - 1));
}

static int to_weights(int64_t position, int map_size)
{
    return clamp_int((int)(position >> (POSITION_BITS - WEIGHT_BITS)), 0, (map_size - 1) * WHOLE);
}

void jfif_sample_gain_map(int16_t *signals, const MapSpan *span, int c, const uint16_t levels[256],
                          int count)
{
    const JfifImage *map = span->map;
    const JfifChannel channel = map->channels[map->model == JFIF_MODEL_RGB ? c : 0];
    const int width = map->width,
              y = to_weights(position_of(span->y, span->height, map->height), map->height),
              down = y % WHOLE;
    const uint8_t *upper = channel.plane + y / WHOLE * channel.stride + channel.offset,
                  *lower = upper + (down ? channel.stride : 0);
    /* Counted from the row's start, so that a crop gets the very samples of a whole decode. */
    int64_t step = ((int64_t)width << POSITION_BITS) / span->width,
            position = position_of(0, span->width, width) + span->x * step;
    for (int i = 0; i < count; i++, position += step) {
        int x = to_weights(position, width), across = x & (WHOLE - 1);
        ptrdiff_t at = (ptrdiff_t)(x >> WEIGHT_BITS) * channel.step,
                  next = at + (across ? channel.step : 0);
        int left = levels[upper[at]] * (WHOLE - down) + levels[lower[at]] * down,
            right = levels[upper[next]] * (WHOLE - down) + levels[lower[next]] * down;
        signals[i] = (int16_t)((left * WHOLE + (right - left) * across) >> (2 * WEIGHT_BITS + 1));
    }
}

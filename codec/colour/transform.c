/* SPDX-License-Identifier: MIT */
#include "colour/transform.h"

#include "base/assert.h"
#include "base/integers.h"
#include "colour/curve_fit.h"
#include "colour/transfer.h"

#include <math.h>

static bool is_hdr(const JfifColourSpace *space)
{
    return space->transfer == JFIF_TRANSFER_PQ || space->transfer == JFIF_TRANSFER_HLG;
}

static bool sample_table(JfifTransform *transform, const JfifColourSpace *from)
{
    enum { LONGEST_SIDE = (1 << RGB_GRID_BITS) + 1, NODE_PEAK = (1 << NODE_BITS) - 1 };
    int channels = from->table_channels;
    ASSERT(channels == 3 || channels == 4);
    int side = (1 << (channels == 4 ? INK_GRID_BITS : RGB_GRID_BITS)) + 1;
    int count = side * side * side * (channels == 4 ? side : 1);
    uint32_t *nodes = jfif_scratch_reserve(&transform->nodes, (size_t)count, sizeof *nodes);
    transform->table = (ColourTable){channels, nodes};
    for (int first = 0; nodes && first < count; first += side) {
        uint16_t pixels[4 * LONGEST_SIDE], rgb[3 * LONGEST_SIDE];
        for (int i = 0; i < side; i++)
            for (int c = 0, rest = first + i; c < channels; c++, rest /= side)
                pixels[i * channels + c] = (uint16_t)(rest % side * UINT16_MAX / (side - 1));
        from->sample(from->context, pixels, rgb, side);
        for (int i = 0; i < side; i++) {
            nodes[first + i] = 0;
            for (int c = 0; c < 3; c++)
                nodes[first + i] |=
                    (rgb[3 * i + c] * (uint32_t)NODE_PEAK + UINT16_MAX / 2) / UINT16_MAX
                    << NODE_BITS * c;
        }
    }
    return nodes;
}

/* Whether the parabolas are close enough to a profile's curve, which can have any shape. The
 * tolerance is 0.6 of an sRGB level near black, since the matrix can move any error there. */
static bool fits(const LightCurve *curve, const JfifColourSpace *space, int c)
{
    enum { LEVELS = 256 };
    int16_t signals[LEVELS];
    float light[LEVELS];
    for (int i = 0; i < LEVELS; i++)
        signals[i] = (int16_t)(i * 0x101 >> 1);
    jfif_kernels_c.light.to_light(light, signals, curve, LEVELS);
    for (int i = 0; i < LEVELS; i++)
        if (fabs((double)light[light_index(i)] - jfif_light_of_signal(space, c, i / 255.0)) >
            0.6 / 255 / 12.92)
            return false;
    return true;
}

static void fit_input_curves(JfifTransform *transform, const JfifColourSpace *from)
{
    transform->curves_fit = true;
    for (int c = 0; c < 3; c++) {
        double light[KNOTS];
        for (int knot = 0; knot < KNOTS; knot++)
            light[knot] = jfif_light_of_signal(from, c, jfif_signal_at_knot(knot));
        transform->input_curves[c] = jfif_fit_light_curve(light, light[KNOTS / 8]);
        if (from->transfer == JFIF_TRANSFER_SAMPLED)
            transform->curves_fit &= fits(&transform->input_curves[c], from, c);
    }
}

static double cofactor(const double m[3][3], int row, int column)
{
    int a = (row + 1) % 3, b = (row + 2) % 3, x = (column + 1) % 3, y = (column + 2) % 3;
    return m[a][x] * m[b][y] - m[a][y] * m[b][x];
}

static double determinant(const double m[3][3])
{
    return m[0][0] * cofactor(m, 0, 0) + m[0][1] * cofactor(m, 0, 1) + m[0][2] * cofactor(m, 0, 2);
}

/* The weights are rounded so that no product is subnormal, which 32-bit NEON would make 0. */
static LightMix matrix_between(const double from[3][3], const double to[3][3], double factor)
{
    LightMix mix;
    for (int i = 0; i < 9; i++) {
        double sum = 0;
        for (int k = 0; k < 3; k++)
            sum += cofactor(to, k, i / 3) * from[k][i % 3];
        mix.weights[i / 3][i % 3] =
            (float)(round(sum / determinant(to) * factor * 0x1p28) / 0x1p28);
    }
    return mix;
}

/* Raises BT.2020's luminance to a power. */
static LightGain luminance_power(double power)
{
    double gains[KNOTS];
    for (int knot = 0; knot < KNOTS; knot++)
        gains[knot] = pow(jfif_light_at_knot(max_int(knot, 1)), power - 1);
    return (LightGain){false, {0.2627F, 0.6780F, 0.0593F}, jfif_fit_light_curve(gains, 0)};
}

/* The gain depends on max(R, G, B) after the matrix, so no channel clips and the hue is kept. */
static LightGain tone_curve(double peak, double full_light)
{
    double gains[KNOTS];
    for (int knot = 0; knot < KNOTS; knot++) {
        double light = ldexp(1 + knot % 4 / 4.0, knot / 4 - CURVE_SEGMENTS / 2) - (double)LIGHT_TOE;
        gains[knot] = jfif_tone_map(light * full_light, peak) / JFIF_SDR_WHITE / light;
    }
    return (LightGain){true, .curve = jfif_fit_light_curve(gains, 0)};
}

static double peak_of(const JfifColourSpace *hdr)
{
    return fmin(fmax(hdr->peak > 0 ? hdr->peak : 1000, JFIF_SDR_WHITE),
                jfif_full_light(hdr->transfer));
}

static void plan_boost(JfifTransform *transform, const JfifColourSpace *from)
{
    const JfifGains *gains = from->gains;
    transform->boost.exists = true;
    double volume = determinant(gains->to_xyz);
    transform->boost.has_own_primaries = volume > 0.01 && volume < 10;
    if (transform->boost.has_own_primaries)
        transform->boost.to_own = matrix_between(from->to_xyz, gains->to_xyz, 1);
    transform->boost.has_one_curve = true;
    for (int c = 0; c < 3; c++) {
        jfif_undo_gamma(transform->boost.levels[c], gains->gamma[c]);
        transform->boost.curves[c] = jfif_gain_curve(gains, c, from->headroom);
        transform->boost.has_one_curve &= gains->least[c] == gains->least[0] &&
                                          gains->most[c] == gains->most[0] &&
                                          gains->gamma[c] == gains->gamma[0];
        transform->boost.offsets[c][0] = (float)gains->sdr_offsets[c];
        transform->boost.offsets[c][1] = (float)-gains->hdr_offsets[c];
    }
}

/* Sets up the steps after the matrix. Returns the cd/m2 that a linear value of 1 stands for in
 * them. */
static double plan_output(JfifTransform *transform, const JfifColourSpace *to, double brightest)
{
    const JfifColourSpace *from = &transform->from;
    double full_light = jfif_full_light(to->transfer), used = 1, signals[KNOTS];
    transform->has_gain = to->transfer == JFIF_TRANSFER_HLG || (is_hdr(from) && !is_hdr(to));
    if (to->transfer == JFIF_TRANSFER_PQ) {
        /* The curve covers only 16 stops, so its top is put one stop above the content's peak. */
        used = fmin(2 * brightest / PQ_PEAK, 1);
        full_light *= used;
    } else if (to->transfer == JFIF_TRANSFER_HLG) {
        transform->gain = luminance_power(1 / HLG_GAMMA);
    } else if (transform->has_gain) {
        /* This puts the peak on a segment boundary, and leaves a stop for colours that exceed it.
         */
        full_light = 2 * peak_of(from);
        transform->gain = tone_curve(peak_of(from), full_light);
    }
    for (int knot = 0; knot < KNOTS; knot++)
        signals[knot] = jfif_signal_of_light(to, jfif_light_at_knot(knot) * used);
    transform->output_curve = jfif_fit_curve(signals);
    return full_light;
}

static bool has_same_signals(const JfifColourSpace *a, const JfifColourSpace *b)
{
    bool same = a->transfer == b->transfer && a->transfer != JFIF_TRANSFER_SAMPLED;
    for (int i = 0; i < 9; i++)
        same &= fabs(a->to_xyz[i / 3][i % 3] - b->to_xyz[i / 3][i % 3]) < 1e-4;
    return same;
}

JfifTransform *jfif_transform_new(const JfifColourSpace *from, const JfifColourSpace *to)
{
    JfifTransform *transform = jfif_new_object(sizeof *transform);
    if (!transform || (from->table_channels && !sample_table(transform, from))) {
        jfif_transform_free(transform);
        return NULL;
    }
    double full_light = jfif_full_light(from->transfer),
           boost = from->gains ? jfif_largest_boost(from->gains, from->headroom) : 1;
    transform->from = *from;
    transform->needs_light = !has_same_signals(from, to);
    fit_input_curves(transform, from);
    if (from->transfer == JFIF_TRANSFER_HLG)
        transform->ootf = luminance_power(HLG_GAMMA);
    if (from->gains)
        plan_boost(transform, from);
    transform->matrix =
        matrix_between(transform->boost.has_own_primaries ? from->gains->to_xyz : from->to_xyz,
                       to->to_xyz, full_light / plan_output(transform, to, full_light * boost));
    return transform;
}

/* Tone mapping scales a whole pixel by a function of max(R, G, B), so a grey gain map can undo it.
 */
JfifTransform *jfif_gain_transform_new(const JfifColourSpace *from, const JfifColourSpace *to,
                                       JfifGains *gains)
{
    ASSERT(is_hdr(from) && !is_hdr(to));
    JfifTransform *transform = jfif_transform_new(from, to);
    double peak = peak_of(from), most = log2(2 * peak / JFIF_SDR_WHITE), signals[KNOTS];
    if (!transform)
        return NULL;
    for (int knot = 0; knot < KNOTS; knot++) {
        double light = 2 * peak * jfif_light_at_knot(max_int(knot, 1));
        signals[knot] = log2(light / jfif_tone_map(light, peak)) / most;
    }
    transform->has_gain = false;
    transform->output_curve = jfif_fit_curve(signals);
    transform->keeps_largest = true;
    /* Readers refuse a gain map with a headroom of 0. */
    *gains = (JfifGains){
        .most = {most, most, most}, .gamma = {1, 1, 1}, .hdr_headroom = fmax(most - 1, 1.0 / 16)};
    return transform;
}

void jfif_transform_free(JfifTransform *transform)
{
    if (!transform)
        return;
    jfif_scratch_free(&transform->nodes);
    jfif_free_object(transform);
}

static void find_light(const JfifTransform *transform, const Kernels *kernels, int c, float *light,
                       const int16_t *signals, int count)
{
    if (transform->curves_fit) {
        kernels->light.to_light(light, signals, &transform->input_curves[c], count);
        return;
    }
    for (int x = 0; x < count; x++)
        light[light_index(x)] = (float)jfif_light_of_signal(
            &transform->from, c, (signals[x] & SIGNAL_PEAK) * (1.0 / SIGNAL_PEAK));
}

static void apply_gain_map(const JfifTransform *transform, const Kernels *kernels,
                           float *const light[3], const MapSpan *span, int count)
{
    _Alignas(64) int16_t signals[TRANSFORM_SPAN];
    _Alignas(64) float gains[TRANSFORM_SPAN];
    ASSERT(span->map && span->map->depth == 8);
    if (transform->boost.has_own_primaries)
        kernels->light.mix_light(light, &transform->boost.to_own, count);
    for (int c = 0; c < 3; c++) {
        if (c == 0 || span->map->model == JFIF_MODEL_RGB || !transform->boost.has_one_curve) {
            jfif_sample_gain_map(signals, span, c, transform->boost.levels[c], count);
            kernels->light.to_light(gains, signals, &transform->boost.curves[c], count);
        }
        kernels->light.boost_light(light[c], gains, transform->boost.offsets[c], count);
    }
}

static void keep_largest(int16_t *restrict red, int16_t *restrict green, int16_t *restrict blue,
                         int count)
{
    for (int x = 0; x < count; x++)
        red[x] = green[x] = blue[x] = (int16_t)max_int(max_int(red[x], green[x]), blue[x]);
}

void jfif_transform_signals(const JfifTransform *transform, const Kernels *kernels,
                            int16_t *const rows[4], const MapSpan *span, int count)
{
    _Alignas(64) float floats[3][TRANSFORM_SPAN];
    float *const light[3] = {floats[0], floats[1], floats[2]};
    ASSERT(count <= TRANSFORM_SPAN && count % LIGHT_BATCH == 0);
    if (transform->table.channels)
        kernels->light.interpolate(rows, &transform->table, count);
    if (!transform->needs_light)
        return;
    for (int c = 0; c < 3; c++)
        find_light(transform, kernels, c, light[c], rows[c], count);
    if (transform->from.transfer == JFIF_TRANSFER_HLG)
        kernels->light.scale_light(light, &transform->ootf, count);
    if (transform->boost.exists)
        apply_gain_map(transform, kernels, light, span, count);
    kernels->light.mix_light(light, &transform->matrix, count);
    if (transform->has_gain)
        kernels->light.scale_light(light, &transform->gain, count);
    for (int c = 0; c < 3; c++)
        kernels->light.from_light(rows[c], light[c], &transform->output_curve, count);
    if (transform->keeps_largest)
        keep_largest(rows[0], rows[1], rows[2], count);
}

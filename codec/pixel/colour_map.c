/* SPDX-License-Identifier: MIT */
#include "pixel/colour_map.h"

/* Output i is the sum of m[i][j] x input j, plus m[i][3]. */
typedef struct {
    double m[3][4];
} Affine;

static const Affine identity = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};

static Affine followed_by(Affine first, Affine second)
{
    Affine both = {0};
    for (int i = 0; i < 3; i++) {
        both.m[i][3] = second.m[i][3];
        for (int j = 0; j < 4; j++)
            for (int k = 0; k < 3; k++)
                both.m[i][j] += second.m[i][k] * first.m[k][j];
    }
    return both;
}

/* Between stored samples and signals from 0 to 1, or from -1/2 to 1/2 for chroma. */
static Affine scaling(const Raster *raster, int depth, bool to_signal)
{
    Affine scale = {0};
    double unit = (1 << depth) / 256.0;
    for (int c = 0; c < 3; c++) {
        bool is_chroma = c > 0 && has_luma(raster->model), limited = raster->colour.limited_range;
        double span = limited ? (is_chroma ? 224 : 219) * unit : (1 << depth) - 1;
        double zero = is_chroma ? 128 * unit : limited ? 16 * unit : 0;
        if (is_chroma && to_signal && raster->model == JFIF_MODEL_GREY)
            continue;
        scale.m[c][c] = to_signal ? 1 / span : span;
        scale.m[c][3] = to_signal ? -zero / span : zero;
    }
    return scale;
}

static Affine rgb_matrix(const Raster *raster, bool to_rgb)
{
    double kr = raster->colour.kr > 0 ? raster->colour.kr : 0.299;
    double kb = raster->colour.kb > 0 ? raster->colour.kb : 0.114;
    double kg = 1 - kr - kb, r = 2 * (1 - kr), b = 2 * (1 - kb);
    if (!has_luma(raster->model))
        return identity;
    if (to_rgb)
        return (Affine){{{1, 0, r, 0}, {1, -b * kb / kg, -r * kr / kg, 0}, {1, b, 0, 0}}};
    return (Affine){{{kr, kg, kb, 0}, {-kr / b, -kg / b, 0.5, 0}, {0.5, -kg / r, -kb / r, 0}}};
}

/* From one raster's stored samples to another's, at the given depths. */
static Affine colour_matrix(const Raster *from, int from_depth, const Raster *to, int to_depth)
{
    Affine result = scaling(from, from_depth, true);
    /* The grey of a YCbCr picture is its luma, whatever the matrix. */
    if (!has_luma(from->model) || to->model != JFIF_MODEL_GREY)
        result = followed_by(followed_by(result, rgb_matrix(from, true)), rgb_matrix(to, false));
    return followed_by(result, scaling(to, to_depth, false));
}

/* From the first three channels of YCCK to Adobe's inverted inks. */
static Affine ink_matrix(int depth)
{
    double peak = (1 << depth) - 1;
    Affine to_rgb = colour_matrix(&(Raster){.model = JFIF_MODEL_YCBCR}, depth,
                                  &(Raster){.model = JFIF_MODEL_RGB}, depth);
    return followed_by(to_rgb, (Affine){{{-1, 0, 0, peak}, {0, -1, 0, peak}, {0, 0, -1, peak}}});
}

static int64_t to_fixed(double value, int bits)
{
    return (int64_t)(value * (double)(1 << bits) + (value < 0 ? -0.5 : 0.5));
}

static void set_mix(Mapping *mapping, const double row[4], int from_depth, int to_depth)
{
    for (int i = 0; i < 4; i++)
        mapping->terms[i] = (float)row[i];
    double total = 0, at_centre = row[3] + 0.5;
    mapping->kind = MAPPING_MIX;
    mapping->offset = to_fixed(row[3] + 0.5, MAPPING_BITS);
    for (int c = 0; c < 3; c++) {
        mapping->weights[c] = to_fixed(row[c], MAPPING_BITS);
        total += row[c] < 0 ? -row[c] : row[c];
        at_centre += 128 * row[c];
    }
    /* The mix kernel works in 16 bits. */
    mapping->has_mix = from_depth == 8 && to_depth == 8 && total < 3.9;
    for (int c = 0; mapping->has_mix && c < 3; c++)
        mapping->mix.weights[c] = (int16_t)to_fixed(row[c], MIX_WEIGHT_BITS);
    if (mapping->has_mix)
        mapping->mix.offset = (int16_t)to_fixed(at_centre, MIX_OFFSET_BITS);
}

static void set_mappings(ColourMap *map, const Affine *exact, const Affine *at_equal_depth)
{
    enum { TOLERANCE_BITS = 16 };
    for (int i = 0; i < 3; i++) {
        Mapping *mapping = &map->mappings[i];
        const double *row = at_equal_depth->m[i];
        bool is_copy = to_fixed(row[3], TOLERANCE_BITS) == 0;
        for (int c = 0; c < 3; c++) {
            int64_t weight = to_fixed(row[c], TOLERANCE_BITS);
            is_copy &= weight == 0 || (weight == 1 << TOLERANCE_BITS && !mapping->inputs);
            mapping->inputs |= (unsigned)(weight != 0) << c;
        }
        if (!mapping->inputs)
            mapping->constant = (int)to_fixed(exact->m[i][3], 0);
        else if (is_copy)
            mapping->kind = MAPPING_COPY;
        else
            set_mix(mapping, exact->m[i], map->from_depth, map->to_depth);
    }
}

void jfif_colour_map_init(ColourMap *map, const Raster *from, const Raster *to,
                          const Kernels *kernels)
{
    *map = (ColourMap){.kernels = kernels, .from_depth = from->depth, .to_depth = to->depth};
    map->mappings[1].is_chroma = map->mappings[2].is_chroma = has_luma(to->model);
    Affine exact = colour_matrix(from, from->depth, to, to->depth);
    Affine at_equal_depth = colour_matrix(from, 8, to, 8);
    set_mappings(map, &exact, &at_equal_depth);
}

void jfif_ink_map_init(ColourMap *map, int depth, const Kernels *kernels)
{
    Affine inverted = ink_matrix(depth);
    *map = (ColourMap){.kernels = kernels, .from_depth = depth, .to_depth = depth};
    set_mappings(map, &inverted, &inverted);
}

/* Bit replication, by a multiplication. Chroma is only shifted, so that neutral stays neutral. */
static ALWAYS_INLINE void change_depth(const ColourMap *map, bool is_chroma, uint8_t *out,
                                       const uint8_t *in, int count, bool from_wide, bool to_wide)
{
    const uint16_t peak = (uint16_t)((1 << map->from_depth) - 1);
    int bits = map->from_depth;
    uint32_t factor = 1;
    for (; bits < map->to_depth; bits += map->from_depth)
        factor = factor << map->from_depth | !is_chroma;
    /* As a whole part and a fraction, so that the loop runs in words. */
    factor <<= 16 - (bits - map->to_depth);
    const uint16_t whole = (uint16_t)(factor >> 16), fraction = (uint16_t)factor;
    for (ptrdiff_t x = 0; x < count; x++) {
        uint16_t sample = (uint16_t)get_sample(in, x, from_wide);
        sample = sample < peak ? sample : peak;
        set_sample(out, x, to_wide,
                   (uint16_t)(sample * whole) + (uint16_t)((uint32_t)sample * fraction >> 16));
    }
}

static ALWAYS_INLINE void follow_mapping(const ColourMap *map, const Mapping *mapping, uint8_t *out,
                                         const uint8_t *const in[3], int count, bool from_wide,
                                         bool to_wide)
{
    if (mapping->kind == MAPPING_COPY) {
        change_depth(map, mapping->is_chroma, out, in[lowest_bit(mapping->inputs)], count,
                     from_wide, to_wide);
        return;
    }
    const int constant = mapping->constant;
    for (int x = 0; x < count; x++)
        set_sample(out, x, to_wide, constant);
}

static void make_plainly(const ColourMap *map, const Mapping *mapping, uint8_t *out,
                         const uint8_t *const in[3], int count)
{
    if (map->from_depth > 8 && map->to_depth > 8)
        follow_mapping(map, mapping, out, in, count, true, true);
    else if (map->from_depth > 8)
        follow_mapping(map, mapping, out, in, count, true, false);
    else if (map->to_depth > 8)
        follow_mapping(map, mapping, out, in, count, false, true);
    else
        follow_mapping(map, mapping, out, in, count, false, false);
}

void jfif_map_colours(const ColourMap *map, int first, int outputs, const uint8_t *const in[3],
                      uint8_t *const buffers[3], const uint8_t *results[3], int count)
{
    /* At other depths a sample could have stray high bits, which a copy must clip. */
    bool copies_are_free = map->from_depth == map->to_depth && map->to_depth % 8 == 0;
    Mix mixes[3];
    DeepMix deep = {.from_wide = map->from_depth > 8, .peak = (1 << map->to_depth) - 1};
    uint8_t *mixed[3], *mixed_deep[3];
    int mix_count = 0;
    for (int c = first; c < first + outputs; c++) {
        const Mapping *mapping = &map->mappings[c];
        results[c] = buffers[c];
        if (mapping->has_mix) {
            mixes[mix_count] = mapping->mix;
            mixed[mix_count++] = buffers[c];
        } else if (mapping->kind == MAPPING_MIX) {
            memcpy(deep.terms[deep.outputs], mapping->terms, sizeof mapping->terms);
            deep.inputs |= mapping->inputs;
            mixed_deep[deep.outputs++] = buffers[c];
        } else if (mapping->kind == MAPPING_COPY && copies_are_free) {
            results[c] = in[lowest_bit(mapping->inputs)];
        } else {
            make_plainly(map, mapping, buffers[c], in, count);
        }
    }
    if (deep.outputs)
        map->kernels->colour.mix_deep(mixed_deep, &deep, in, count);
    if (mix_count)
        map->kernels->colour.mix(mixed, mixes, mix_count, in, count);
}

void jfif_apply_black(const Kernels *kernels, uint8_t *const out[3], const uint8_t *const inks[4],
                      int depth, int count)
{
    uint32_t peak = (1U << depth) - 1;
    bool wide = depth > 8;
    for (int c = 0; c < 3; c++) {
        if (depth == 8) {
            kernels->colour.multiply(out[c], inks[c], inks[3], count);
            continue;
        }
        for (int x = 0; x < count; x++) {
            uint32_t product =
                (uint32_t)get_sample(inks[c], x, wide) * (uint32_t)get_sample(inks[3], x, wide);
            set_sample(out[c], x, wide, (int)((product + peak / 2) / peak));
        }
    }
}

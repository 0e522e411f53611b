#include "pixel/colour_map.h"

#include "pixel/colour_matrix.h"

static int64_t to_fixed(double value, int bits)
{
    return (int64_t)(value * (double)(1 << bits) + (value < 0 ? -0.5 : 0.5));
}

static void set_mix(Recipe *recipe, const double row[4], bool is_8_bit)
{
    double total = 0, at_centre = row[3] + 0.5;
    recipe->kind = RECIPE_MIX;
    recipe->offset = to_fixed(row[3] + 0.5, RECIPE_BITS);
    for (int c = 0; c < 3; c++) {
        recipe->weights[c] = to_fixed(row[c], RECIPE_BITS);
        total += row[c] < 0 ? -row[c] : row[c];
        at_centre += 128 * row[c];
    }
    recipe->has_mix = is_8_bit && total < 3.9; /* Its sums have 16 bits. */
    for (int c = 0; recipe->has_mix && c < 3; c++)
        recipe->mix.weights[c] = (int16_t)to_fixed(row[c], MIX_WEIGHT_BITS);
    if (recipe->has_mix)
        recipe->mix.offset = (int16_t)to_fixed(at_centre, MIX_OFFSET_BITS);
}

static void set_recipes(ColourMap *map, const Affine *exact, const Affine *at_equal_depth)
{
    enum { TOLERANCE_BITS = 16 };
    for (int i = 0; i < 3; i++) {
        Recipe *recipe = &map->recipes[i];
        const double *row = at_equal_depth->m[i];
        bool is_copy = to_fixed(row[3], TOLERANCE_BITS) == 0;
        for (int c = 0; c < 3; c++) {
            int64_t weight = to_fixed(row[c], TOLERANCE_BITS);
            is_copy &= weight == 0 || (weight == 1 << TOLERANCE_BITS && !recipe->inputs);
            recipe->inputs |= (unsigned)(weight != 0) << c;
        }
        if (!recipe->inputs)
            recipe->constant = (int)to_fixed(exact->m[i][3], 0);
        else if (is_copy)
            recipe->kind = RECIPE_COPY;
        else
            set_mix(recipe, exact->m[i], map->from_depth == 8 && map->to_depth == 8);
    }
}

void jfif_colour_map_init(ColourMap *map, const Raster *from, const Raster *to,
                          const Kernels *kernels)
{
    *map = (ColourMap){.kernels = kernels, .from_depth = from->depth, .to_depth = to->depth};
    map->recipes[1].is_chroma = map->recipes[2].is_chroma = has_luma(to->model);
    Affine exact = jfif_colour_matrix(from, from->depth, to, to->depth);
    Affine at_equal_depth = jfif_colour_matrix(from, 8, to, 8);
    set_recipes(map, &exact, &at_equal_depth);
}

void jfif_ink_map_init(ColourMap *map, int depth, const Kernels *kernels)
{
    Affine inverted = jfif_ink_matrix(depth);
    *map = (ColourMap){.kernels = kernels, .from_depth = depth, .to_depth = depth};
    set_recipes(map, &inverted, &inverted);
}

/* Multiplying repeats a sample's bits below it. Chroma is only shifted, to keep neutral neutral. */
static ALWAYS_INLINE void change_depth(const ColourMap *map, bool is_chroma, uint8_t *out,
                                       const uint8_t *in, int count, bool from_wide, bool to_wide)
{
    int peak = (1 << map->from_depth) - 1, bits = map->from_depth;
    uint32_t factor = 1;
    for (; bits < map->to_depth; bits += map->from_depth)
        factor = factor << map->from_depth | !is_chroma;
    int shift = bits - map->to_depth;
    for (int x = 0; x < count; x++)
        set_sample(out, x, to_wide,
                   (int)((uint32_t)min_int(get_sample(in, x, from_wide), peak) * factor >> shift));
}

static ALWAYS_INLINE void follow_recipe(const ColourMap *map, const Recipe *recipe, uint8_t *out,
                                        const uint8_t *const in[3], int count, bool from_wide,
                                        bool to_wide)
{
    if (recipe->kind == RECIPE_COPY) {
        change_depth(map, recipe->is_chroma, out, in[lowest_bit(recipe->inputs)], count, from_wide,
                     to_wide);
        return;
    }
    const Recipe local = *recipe;
    int peak = (1 << map->to_depth) - 1;
    if (local.kind == RECIPE_CONSTANT) {
        for (int x = 0; x < count; x++)
            set_sample(out, x, to_wide, local.constant);
        return;
    }
    for (int x = 0; x < count; x++) {
        int64_t sum = local.offset;
        for (int c = 0; c < 3; c++)
            sum += local.weights[c] * get_sample(in[c], x, from_wide);
        set_sample(out, x, to_wide, clamp_int((int)(sum >> RECIPE_BITS), 0, peak));
    }
}

static void make_plainly(const ColourMap *map, const Recipe *recipe, uint8_t *out,
                         const uint8_t *const in[3], int count)
{
    if (map->from_depth > 8 && map->to_depth > 8)
        follow_recipe(map, recipe, out, in, count, true, true);
    else if (map->from_depth > 8)
        follow_recipe(map, recipe, out, in, count, true, false);
    else if (map->to_depth > 8)
        follow_recipe(map, recipe, out, in, count, false, true);
    else
        follow_recipe(map, recipe, out, in, count, false, false);
}

void jfif_map_colours(const ColourMap *map, int first, int outputs, const uint8_t *const in[3],
                      uint8_t *const buffers[3], const uint8_t *results[3], int count)
{
    /* At other depths a sample could have stray high bits. */
    bool copies_are_free = map->from_depth == map->to_depth && map->to_depth % 8 == 0;
    Mix mixes[3];
    uint8_t *mixed[3];
    int mix_count = 0;
    for (int c = first; c < first + outputs; c++) {
        const Recipe *recipe = &map->recipes[c];
        results[c] = buffers[c];
        if (recipe->has_mix) {
            mixes[mix_count] = recipe->mix;
            mixed[mix_count++] = buffers[c];
        } else if (recipe->kind == RECIPE_COPY && copies_are_free) {
            results[c] = in[lowest_bit(recipe->inputs)];
        } else {
            make_plainly(map, recipe, buffers[c], in, count);
        }
    }
    if (mix_count)
        map->kernels->mix(mixed, mixes, mix_count, in, count);
}

void jfif_apply_black(const Kernels *kernels, uint8_t *const out[3], const uint8_t *const inks[4],
                      int depth, int count)
{
    uint32_t peak = (1U << depth) - 1;
    bool wide = depth > 8;
    for (int c = 0; c < 3; c++) {
        if (depth == 8) {
            kernels->multiply(out[c], inks[c], inks[3], count);
            continue;
        }
        for (int x = 0; x < count; x++) {
            uint32_t product =
                (uint32_t)get_sample(inks[c], x, wide) * (uint32_t)get_sample(inks[3], x, wide);
            set_sample(out[c], x, wide, (int)((product + peak / 2) / peak));
        }
    }
}

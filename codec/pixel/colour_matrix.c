#include "pixel/colour_matrix.h"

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

Affine jfif_colour_matrix(const Raster *from, int from_depth, const Raster *to, int to_depth)
{
    Affine result = scaling(from, from_depth, true);
    /* The grey of a YCbCr picture is its luma, whatever the matrix. */
    if (!has_luma(from->model) || to->model != JFIF_MODEL_GREY)
        result = followed_by(followed_by(result, rgb_matrix(from, true)), rgb_matrix(to, false));
    return followed_by(result, scaling(to, to_depth, false));
}

Affine jfif_ink_matrix(int depth)
{
    double peak = (1 << depth) - 1;
    Affine to_rgb = jfif_colour_matrix(&(Raster){.model = JFIF_MODEL_YCBCR}, depth,
                                       &(Raster){.model = JFIF_MODEL_RGB}, depth);
    return followed_by(to_rgb, (Affine){{{-1, 0, 0, peak}, {0, -1, 0, peak}, {0, 0, -1, peak}}});
}

/* SPDX-License-Identifier: MIT */
#include "fit/ssimulacra2.h"

#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

enum { SCALES = 6, REACH = 5, TAPS = 2 * REACH + 1, MAPS = 3 };

/* The published weights, by channel (X, Y, B) and scale (1:1 to 1:32). A row has structure, ringing
 * and blur by the 1-norm, and then by the 4-norm. */
static const double weights[3][SCALES][2 * MAPS] = {
    {
        {0, 0.000737661, 0, 0, 0.000779348, 0},
        {0, 0.000437116, 0, 1.10417, 0.000662848, 0.000152316},
        {0, 0.00164064, 0, 1.84225, 11.4412, 0},
        {0.000798911, 0.000176816, 0, 1.87876, 10.9491, 0},
        {0.000728935, 0.967794, 0, 0.000140034, 0.998177, 0.000319498},
        {0.000455099, 0, 0, 0.00136488, 0, 0},
    },
    {
        {0, 0, 0, 7.46689, 0, 17.4458},
        {0.00062356, 0, 0, 6.68368, 0.000377244, 1.02789},
        {225.205, 0, 0, 19.2132, 0.00114015, 0.00123776},
        {176.393, 0, 0, 24.433, 0.285208, 0.000448544},
        {0, 0, 0, 34.7791, 44.8356, 0},
        {0, 0, 0, 0, 0, 0},
    },
    {
        {0, 0.000868056, 0, 0, 0, 0},
        {0, 0.000531319, 0, 0.000165338, 0, 0},
        {0, 0, 0, 0.000417917, 0.00172908, 0},
        {0.0020827, 0, 0, 8.82698, 23.1924, 0},
        {95.108, 0.986398, 0.983438, 0.00122864, 171.267, 0.980786},
        {0, 0, 0, 0.000513006, 0, 0.000108541},
    },
};

typedef struct {
    int width, height;
    float *planes[3];
} Picture;

/* One plane at one scale, with its local moments. */
typedef struct {
    float *values, *means, *mean_squares;
} Moments;

struct Original {
    int width, height;
    Moments of[SCALES][3];
};

static float *new_plane(const Picture *picture)
{
    return calloc((size_t)picture->width * (size_t)picture->height, sizeof(float));
}

static Picture new_picture(int width, int height)
{
    Picture picture = {width, height};
    for (int c = 0; c < 3; c++)
        picture.planes[c] = new_plane(&picture);
    return picture;
}

static void free_picture(Picture *picture)
{
    for (int c = 0; c < 3; c++)
        free(picture->planes[c]);
}

static Picture linear_light(const uint8_t *rgb, int width, int height)
{
    float curve[256];
    for (int i = 0; i < 256; i++)
        curve[i] = (float)(i <= 10 ? i / 255.0 / 12.92 : pow((i / 255.0 + 0.055) / 1.055, 2.4));
    Picture picture = new_picture(width, height);
    for (int i = 0; i < width * height; i++)
        for (int c = 0; c < 3; c++)
            picture.planes[c][i] = curve[*rgb++];
    return picture;
}

static void halve(Picture *picture)
{
    Picture half = new_picture((picture->width + 1) / 2, (picture->height + 1) / 2);
    for (int c = 0; c < 3; c++) {
        for (int y = 0; y < half.height; y++) {
            const float *upper = picture->planes[c] + (size_t)2 * y * picture->width;
            const float *lower = upper + (2 * y + 1 < picture->height ? picture->width : 0);
            for (int x = 0, left = 0; x < half.width; x++, left += 2) {
                int right = left + (left + 1 < picture->width);
                half.planes[c][y * half.width + x] =
                    (upper[left] + upper[right] + lower[left] + lower[right]) / 4;
            }
        }
    }
    free_picture(picture);
    *picture = half;
}

/* Unlike cbrtf(), this vectorises. A third of the exponent is the guess for Halley's method. */
static inline float cube_root(float value)
{
    int32_t bits;
    float root;
    memcpy(&bits, &value, sizeof bits);
    bits = (int32_t)((float)bits * (1.0F / 3)) + 0x2a510000;
    memcpy(&root, &bits, sizeof root);
    for (int i = 0; i < 2; i++) {
        float cube = root * root * root;
        root *= (cube + 2 * value) / (2 * cube + value);
    }
    return root;
}

static Picture opponent_planes(const Picture *light)
{
    const float bias = 0.00379307F, black = cbrtf(bias);
    Picture xyb = new_picture(light->width, light->height);
    for (int i = 0; i < light->width * light->height; i++) {
        float r = light->planes[0][i], g = light->planes[1][i], b = light->planes[2][i];
        float long_cone = cube_root(0.30F * r + 0.622F * g + 0.078F * b + bias);
        float medium_cone = cube_root(0.23F * r + 0.692F * g + 0.078F * b + bias);
        float short_cone = cube_root(0.2434227F * r + 0.2047674F * g + 0.5518099F * b + bias);
        float luma = (long_cone + medium_cone) / 2;
        xyb.planes[0][i] = 7 * (long_cone - medium_cone) + 0.42F;
        xyb.planes[1][i] = luma - black + 0.01F;
        xyb.planes[2][i] = short_cone - luma + 0.55F;
    }
    return xyb;
}

/* The Gaussian mean of `one` x `other`, or of `one` alone, with zeros beyond the edges. */
static float *local_mean(const Picture *shape, const float *one, const float *other)
{
    static const float taps[TAPS] = {0.00102838F, 0.00759876F, 0.03600077F, 0.10936069F,
                                     0.21300554F, 0.26601172F, 0.21300554F, 0.10936069F,
                                     0.03600077F, 0.00759876F, 0.00102838F};
    ptrdiff_t width = shape->width, height = shape->height;
    float *means = new_plane(shape), *row = calloc((size_t)(width + TAPS), sizeof *row);
    float *across = calloc((size_t)(width * (height + TAPS)), sizeof *across);
    for (ptrdiff_t y = 0; y < height; y++) {
        for (ptrdiff_t x = 0; x < width; x++)
            row[REACH + x] = one[y * width + x] * (other ? other[y * width + x] : 1);
        for (ptrdiff_t x = 0; x < width; x++) {
            float sum = 0;
            for (int i = 0; i < TAPS; i++)
                sum += taps[i] * row[x + i];
            across[(y + REACH) * width + x] = sum;
        }
    }
    for (ptrdiff_t at = 0; at < width * height; at++) {
        float sum = 0;
        for (int i = 0; i < TAPS; i++)
            sum += taps[i] * across[at + i * width];
        means[at] = sum;
    }
    free(row);
    free(across);
    return means;
}

static Moments moments_of(const Picture *picture, int c)
{
    float *values = picture->planes[c];
    return (Moments){values, local_mean(picture, values, NULL),
                     local_mean(picture, values, values)};
}

static void free_moments(Moments *moments)
{
    free(moments->values);
    free(moments->means);
    free(moments->mean_squares);
}

Original *ssimulacra2_prepare(const uint8_t *rgb, int width, int height)
{
    Original *original = malloc(sizeof *original);
    *original = (Original){width, height};
    Picture light = linear_light(rgb, width, height);
    for (int scale = 0; scale < SCALES; scale++, halve(&light)) {
        Picture xyb = opponent_planes(&light);
        for (int c = 0; c < 3; c++)
            original->of[scale][c] = moments_of(&xyb, c);
    }
    free_picture(&light);
    return original;
}

void ssimulacra2_free(Original *original)
{
    for (int scale = 0; scale < SCALES; scale++)
        for (int c = 0; c < 3; c++)
            free_moments(&original->of[scale][c]);
    free(original);
}

static inline float positive_part(float value)
{
    return (value + fabsf(value)) / 2;
}

static double plane_error(const Picture *shape, const Moments *one, const Moments *other,
                          const double weight[2 * MAPS])
{
    int count = shape->width * shape->height;
    float *products = local_mean(shape, one->values, other->values);
    Picture maps = new_picture(shape->width, shape->height);
    for (int i = 0; i < count; i++) {
        float a = one->means[i], b = other->means[i];
        float variances = one->mean_squares[i] + other->mean_squares[i] - a * a - b * b;
        float likeness =
            (1 - (a - b) * (a - b)) * (2 * (products[i] - a * b) + 0.0009F) / (variances + 0.0009F);
        float edge_gain = (1 + fabsf(other->values[i] - b)) / (1 + fabsf(one->values[i] - a)) - 1;
        maps.planes[0][i] = positive_part(1 - likeness);
        maps.planes[1][i] = positive_part(edge_gain);
        maps.planes[2][i] = positive_part(-edge_gain);
    }
    double error = 0;
    for (int map = 0; map < MAPS; map++) {
        double sum = 0, fourth_powers = 0;
        for (int i = 0; i < count; i++) {
            double value = maps.planes[map][i];
            sum += value;
            fourth_powers += value * value * value * value;
        }
        error += weight[map] * sum / count + weight[MAPS + map] * pow(fourth_powers / count, 0.25);
    }
    free(products);
    free_picture(&maps);
    return error;
}

double ssimulacra2_error(const Original *original, const uint8_t *rgb)
{
    double error = 0;
    Picture light = linear_light(rgb, original->width, original->height);
    for (int scale = 0; scale < SCALES; scale++, halve(&light)) {
        Picture xyb = opponent_planes(&light);
        for (int c = 0; c < 3; c++) {
            Moments moments = moments_of(&xyb, c);
            error += plane_error(&xyb, &original->of[scale][c], &moments, weights[c][scale]);
            free_moments(&moments);
        }
    }
    free_picture(&light);
    return 0.956238 * error;
}

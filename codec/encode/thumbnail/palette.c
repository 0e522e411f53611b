#include "encode/thumbnail/palette.h"

#include <string.h>

typedef struct {
    int64_t count, sums[3], squares[3];
} Cluster;

static void add_pixel(Cluster *cluster, const uint8_t *pixel, int sign)
{
    cluster->count += sign;
    for (int c = 0; c < 3; c++) {
        cluster->sums[c] += (int64_t)sign * pixel[c];
        cluster->squares[c] += (int64_t)sign * pixel[c] * pixel[c];
    }
}

static int64_t spread(const Cluster *cluster, int c)
{
    return cluster->count
               ? cluster->squares[c] - cluster->sums[c] * cluster->sums[c] / cluster->count
               : 0;
}

static uint8_t rounded_mean(const Cluster *cluster, int c)
{
    return cluster->count ? (uint8_t)((cluster->sums[c] + cluster->count / 2) / cluster->count) : 0;
}

/* Again and again, cuts the cluster that is spread widest along some channel at its mean. */
void jfif_make_palette(uint8_t *palette, uint8_t *indices, const uint8_t *rgb, ptrdiff_t pixels)
{
    Cluster clusters[PALETTE_COLOURS] = {0};
    memset(indices, 0, (size_t)pixels);
    for (ptrdiff_t i = 0; i < pixels; i++)
        add_pixel(clusters, rgb + 3 * i, 1);
    for (int fresh = 1; fresh < PALETTE_COLOURS; fresh++) {
        int widest = 0, channel = 0;
        for (int i = 0; i < fresh; i++) {
            for (int c = 0; c < 3; c++) {
                if (spread(&clusters[i], c) > spread(&clusters[widest], channel)) {
                    widest = i;
                    channel = c;
                }
            }
        }
        if (spread(&clusters[widest], channel) == 0)
            break;
        int64_t mean = clusters[widest].sums[channel] / clusters[widest].count;
        for (ptrdiff_t i = 0; i < pixels; i++) {
            if (indices[i] == widest && rgb[3 * i + channel] > mean) {
                indices[i] = (uint8_t)fresh;
                add_pixel(&clusters[widest], rgb + 3 * i, -1);
                add_pixel(&clusters[fresh], rgb + 3 * i, 1);
            }
        }
    }
    for (const Cluster *cluster = clusters; cluster < clusters + PALETTE_COLOURS; cluster++)
        for (int c = 0; c < 3; c++)
            *palette++ = rounded_mean(cluster, c);
}

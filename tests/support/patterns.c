/* SPDX-License-Identifier: MIT */
#include "support/patterns.h"

#include "base/compiler.h"
#include "base/integers.h"
#include "support/random.h"

#include <stdlib.h>

static int triangle(int phase)
{
    return abs(phase % 65536 - 32768) - 16384;
}

/* A 16-bit sample less its middle value. Channels are alike, as they are in photos. */
static ALWAYS_INLINE int pattern_at(Pattern pattern, int c, int x, int y, int seed, Random *random)
{
    int shade = (triangle(x * 211 + y * 97 + seed * 1009) +
                 triangle(y * (131 + 40 * c) + x * 23 * c + seed * 4001)) /
                2;
    int tile = (x + seed) / 37 * 7 + y / 29 * 13 + seed;
    switch (pattern) {
    case SCENE:
        return shade + (tile % 5 - 2) * 3000 +
               random_int(random, -1, 1) * (tile % 4 ? 300 : 900 * (tile % 7));
    case SHADES:
        return shade;
    case NOISE:
        return random_int(random, -32768, 32767);
    case STRIPES:
        return (x + y) % 4 < 2 ? 20000 : -9000 * c;
    default:
        return (seed * 7919 + c * 5000) % 40000 - 20000;
    }
}

static ALWAYS_INLINE void paint_channel(const JfifImage *image, int c, Pattern pattern,
                                        uint64_t seed)
{
    enum { CHUNK = 256 };
    bool is_faint = c > 0 && image->model == JFIF_MODEL_YCBCR && pattern != NOISE;
    int across = c ? image->subsample_x : 1, down = c ? image->subsample_y : 1;
    int width = channel_width(image, c), unused_bits = 16 - image->depth, values[CHUNK];
    Random random = {pattern == NOISE ? seed + (uint64_t)c : seed};
    for (int y = 0; y < channel_height(image, c); y++) {
        for (int left = 0; left < width; left += CHUNK) {
            int count = min_int(CHUNK, width - left);
            for (int i = 0; i < count; i++) {
                int value = pattern_at(pattern, c, (left + i) * across, y * down,
                                       (int)(seed % 1000), &random);
                values[i] = (32768 + (is_faint ? value / 5 : value)) >> unused_bits;
            }
            put_samples(image, c, left, y, values, count);
        }
    }
}

void paint(const JfifImage *image, Pattern pattern, uint64_t seed)
{
    /* The largest pictures are flat, so that pattern gets a loop of its own. */
    for (int c = 0; c < channel_count(image); c++) {
        if (pattern == FLAT)
            paint_channel(image, c, FLAT, seed);
        else
            paint_channel(image, c, pattern, seed);
    }
}

JfifImage new_pattern(Layout layout, int width, int height, Pattern pattern, uint64_t seed)
{
    JfifImage image = new_image(layout, width, height, 0);
    paint(&image, pattern, seed);
    return image;
}

#include "support/patterns.h"

#include "support/random.h"

#include <stdlib.h>

static int triangle(int phase)
{
    return abs(phase % 65536 - 32768) - 16384;
}

/* A 16-bit sample less its middle value. Channels are alike, as they are in photos. */
static int pattern_at(Pattern pattern, int c, int x, int y, int seed, Random *random)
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

void paint(const JfifImage *image, Pattern pattern, uint64_t seed)
{
    for (int c = 0; c < channel_count(image); c++) {
        bool is_chroma = c > 0 && image->model == JFIF_MODEL_YCBCR;
        int across = c ? image->subsample_x : 1, down = c ? image->subsample_y : 1;
        Random random = {pattern == NOISE ? seed + (uint64_t)c : seed};
        for (int y = 0; y < channel_height(image, c); y++) {
            for (int x = 0; x < channel_width(image, c); x++) {
                int value =
                    pattern_at(pattern, c, x * across, y * down, (int)(seed % 1000), &random);
                put(image, c, x, y,
                    (32768 + (is_chroma && pattern != NOISE ? value / 5 : value)) >>
                        (16 - image->depth));
            }
        }
    }
}

JfifImage new_pattern(Layout layout, int width, int height, Pattern pattern, uint64_t seed)
{
    JfifImage image = new_image(layout, width, height, 0);
    paint(&image, pattern, seed);
    return image;
}

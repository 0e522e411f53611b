/* SPDX-License-Identifier: MIT */
#include "encode/thumbnail/thumbnail.h"

#include "pixel/converter.h"
#include "syntax/app_segments.h"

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

/* Writes PALETTE_COLOURS RGB colours, and an index for each pixel. Like median cut: it repeatedly
 * splits the cluster with the widest spread in any channel, at its mean. */
static void make_palette(uint8_t *palette, uint8_t *indices, const uint8_t *rgb, ptrdiff_t pixels)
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

enum { LONGEST_SIDE = 160 };

void jfif_thumbnail_maker_free(ThumbnailMaker *maker)
{
    jfif_scratch_free(&maker->rgb);
    jfif_scratch_free(&maker->data);
    jfif_converter_free(&maker->converter);
    if (maker->encoder.data)
        jfif_picture_encoder_free(maker->encoder.data);
    jfif_scratch_free(&maker->encoder);
}

static bool shrink(ThumbnailMaker *maker, const Plan *plan, const JfifImage *image,
                   JfifImage *small)
{
    int factor = div_ceil(max_int(image->width, image->height), LONGEST_SIDE);
    while (3 * div_ceil(image->width, factor) * div_ceil(image->height, factor) >
           MAX_THUMBNAIL_BYTES)
        factor++;
    uint8_t *rgb = jfif_scratch_reserve(&maker->rgb, MAX_THUMBNAIL_BYTES, 1);
    *small = jfif_rgb_image(rgb, div_ceil(image->width, factor), div_ceil(image->height, factor));
    Raster from = jfif_raster_of_image(image), to = jfif_raster_of_image(small);
    View view = plain_view(&to);
    jfif_raster_shrink(&from, factor);
    return rgb && jfif_convert_whole(&maker->converter, &from, &view, plan->coding.kernels,
                                     &plan->coding.threads);
}

/* T.871 10.3 allows no JFIF segment in the thumbnail, so SOI is moved up to overwrite it. */
static bool make_jpeg(ThumbnailMaker *maker, const Plan *plan, const JfifImage *small,
                      uint8_t *data, JfifBytes *bytes)
{
    enum { JFIF_SEGMENT_SIZE = 18 };
    const JfifEncoderSettings settings = {.quality = 80, .max_frame_size = MAX_THUMBNAIL_BYTES};
    JfifEncoded encoded;
    JfifMessage message;
    Plan small_plan;
    PictureOrder order = {&small_plan, &(JfifEncoderInput){.image = *small}, &(JfifThumbnail){0}};
    PictureEncoder *encoder = jfif_scratch_grow(&maker->encoder, 1, sizeof *encoder);
    if (!encoder ||
        jfif_make_plan(&small_plan, &settings, small, plan->coding.kernels, &message) != JFIF_OK ||
        jfif_encode_picture(encoder, &order, &encoded, &message) != JFIF_OK)
        return false;
    jfif_output_write(&encoder->output, data);
    memcpy(data + JFIF_SEGMENT_SIZE, data, 2);
    *bytes = skip_bytes((JfifBytes){data, encoded.size}, JFIF_SEGMENT_SIZE);
    return true;
}

bool jfif_make_thumbnail(ThumbnailMaker *maker, const Plan *plan, const JfifImage *image,
                         JfifThumbnail *thumbnail)
{
    JfifImage small;
    *thumbnail = (JfifThumbnail){.kind = plan->settings->thumbnail};
    if (thumbnail->kind == JFIF_THUMBNAIL_NONE)
        return true;
    uint8_t *data = jfif_scratch_reserve(&maker->data, MAX_THUMBNAIL_BYTES, 1);
    if (!data || !shrink(maker, plan, image, &small))
        return false;
    if (thumbnail->kind == JFIF_THUMBNAIL_JFXX_JPEG)
        return make_jpeg(maker, plan, &small, data, &thumbnail->bytes);
    size_t pixels = (size_t)small.width * (size_t)small.height;
    thumbnail->width = small.width;
    thumbnail->height = small.height;
    thumbnail->bytes = (JfifBytes){maker->rgb.data, 3 * pixels};
    if (thumbnail->kind == JFIF_THUMBNAIL_JFXX_PALETTE) {
        make_palette(data, data + PALETTE_BYTES, maker->rgb.data, (ptrdiff_t)pixels);
        thumbnail->bytes = (JfifBytes){data, PALETTE_BYTES + pixels};
    }
    return true;
}

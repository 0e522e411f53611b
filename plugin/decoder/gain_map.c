/* SPDX-License-Identifier: MIT */
#include "decoder/gain_map.h"

#include "common/colour_space.h"
#include "metadata/gains.h"
#include "metadata/icc_tag.h"
#include "metadata/trailer.h"

void gst_jfif_gain_map_clear(GstJfifGainMap *map)
{
    jfif_decoder_free(map->decoder);
    g_free(map->pixels);
    *map = (GstJfifGainMap){0};
}

/* Without a profile they are the photo's. */
static void read_primaries(JfifGains *gains, JfifBytes segments)
{
    g_autoptr(GBytes) joined = gst_jfif_join_icc_profile(segments);
    JfifBytes icc = gst_jfif_bytes_in(joined);
    JfifColourSpace space;
    cmsHPROFILE profile =
        icc.size ? cmsOpenProfileFromMem(icc.data, (cmsUInt32Number)icc.size) : NULL;
    if (gst_jfif_read_colorants(&space, profile))
        memcpy(gains->to_xyz, space.to_xyz, sizeof gains->to_xyz);
    g_clear_pointer(&profile, cmsCloseProfile);
}

static int channel_count(const GstJfifGainMap *map)
{
    return map->info.model == JFIF_MODEL_GREY ? 1 : 3;
}

void gst_jfif_gain_map_read(GstJfifGainMap *map, JfifCpu cpu, JfifDecoderSettings settings,
                            JfifDecoder *photo_decoder, const JfifInfo *photo, JfifBytes file)
{
    enum { COST_SHARE = 4 };
    JfifBytes bytes = gst_jfif_find_trailer(file, photo->bytes).gain_map;
    gboolean has_own_primaries;
    if (!bytes.size) {
        if (gst_jfif_announces_gain_map(photo->segments))
            jfif_fail(&map->fault, JFIF_NO_DATA, "it is missing");
        return;
    }
    /* The size came from an index, which may be stale. The decoder finds the end by itself. */
    bytes.size = (gsize)(file.data + file.size - bytes.data);
    if (!gst_jfif_read_gains(&map->gains, &has_own_primaries, bytes,
                             jfif_find_segment(photo->segments, JFIF_SEGMENT_EXIF))) {
        jfif_fail(&map->fault, JFIF_BAD_HEADER,
                  "its metadata is broken, or is not for an SDR photo");
        return;
    }
    settings = (JfifDecoderSettings){settings.max_pixels, .max_scans = settings.max_scans,
                                     .max_cost = (settings.max_cost + COST_SHARE - 1) / COST_SHARE,
                                     .is_video = settings.is_video, .threads = settings.threads};
    map->decoder = map->decoder ? map->decoder : jfif_decoder_new(cpu);
    if ((map->decoder ? jfif_decoder_read(map->decoder, &settings, bytes, &map->info, &map->fault)
                      : jfif_fail_no_memory(&map->fault)) != JFIF_OK)
        return;
    guint64 samples =
        (guint64)map->info.width * (guint)map->info.height * (guint)channel_count(map);
    guint64 gains = (guint64)photo->width * (guint)photo->height * (guint)channel_count(map);
    map->is_usable =
        jfif_decoder_charge(photo_decoder, JFIF_WORK_GAIN_SAMPLES, samples, &map->fault) ==
            JFIF_OK &&
        jfif_decoder_charge(photo_decoder, JFIF_WORK_GAINS, gains, &map->fault) == JFIF_OK;
    if (map->is_usable)
        *map->fault.text = 0;
    if (has_own_primaries)
        read_primaries(&map->gains, map->info.segments);
}

void gst_jfif_gain_map_decode(GstJfifGainMap *map, int width)
{
    int scale = 1, channels = channel_count(map);
    while (scale < 8 && map->info.width / (2 * scale) >= width)
        scale *= 2;
    JfifImage *image = &map->image;
    *image = (JfifImage){channels == 1 ? JFIF_MODEL_GREY : JFIF_MODEL_RGB,
                         (map->info.width + scale - 1) / scale,
                         (map->info.height + scale - 1) / scale, 8};
    g_free(map->pixels);
    map->pixels = g_try_malloc_n((gsize)image->height, (gsize)image->width * (gsize)channels);
    for (int c = 0; c < channels; c++)
        image->channels[c] =
            (JfifChannel){map->pixels, (ptrdiff_t)image->width * channels, c, channels};
    jfif_decoder_set_view(map->decoder, scale, (JfifView){0});
    map->is_usable = (map->pixels ? jfif_decoder_decode(map->decoder, image, &map->fault)
                                  : jfif_fail_no_memory(&map->fault)) == JFIF_OK;
}

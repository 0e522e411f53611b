/* SPDX-License-Identifier: MIT */
#include "pixel/fusion.h"

#include "pixel/packing.h"

/* Converts a mapping's weight or offset to so many fractional bits. Clears `fits` if it reaches
 * `limit`. */
static int16_t rescale(int64_t value, int bits, int limit, bool *fits)
{
    int64_t scaled = (value + (1 << (MAPPING_BITS - bits - 1))) >> (MAPPING_BITS - bits);
    *fits &= scaled > -limit && scaled < limit;
    return (int16_t)scaled;
}

enum { ANY_WORD = 1 << 15, HALF_A_WORD = 1 << 14 };

static bool doubles_width(const Resampler *resampler)
{
    return resampler->filter_row == resampler->kernels->resampling.filter_double &&
           !resampler->row_filter.taps[0][2] && !resampler->row_filter.taps[1][0];
}

/* JPEG lets Cb and Cr have different sampling. */
static bool has_one_chroma_grid(const Raster *raster)
{
    const Channel *cb = &raster->channels[1], *cr = &raster->channels[2];
    return cb->x.samples == cr->x.samples && cb->y.samples == cr->y.samples;
}

static Fusion plan_to_rgb(const ChannelGroup *group, const Mapping mappings[3], const Raster *from,
                          const Raster *to)
{
    const Resampler *chroma = &group->resamplers[1];
    const RowFilter *filter = &chroma->row_filter;
    bool is_centred =
        filter->taps[0][0] == FILTER_UNIT / 4 && filter->taps[1][2] == FILTER_UNIT / 4;
    bool fits = !from->colour.limited_range && group->resamplers[0].is_identity &&
                (chroma->is_identity || (doubles_width(chroma) && is_centred));
    Fusion fusion = {FUSED_TO_RGB, is_blue_first(to) ? 1 : 2, .to_rgb.layout = layout_of(to)};
    for (int i = 0; i < 2; i++) {
        int c = i ? 3 - fusion.first_chroma : fusion.first_chroma, colour = c == 1 ? 2 : 0;
        fusion.to_rgb.outer[i] =
            rescale(mappings[colour].weights[c], 15 - COLOUR_BITS, ANY_WORD, &fits);
        fusion.to_rgb.green[i] = rescale(mappings[1].weights[c], 15, ANY_WORD, &fits);
    }
    fits &= mappings[1].weights[0] == 1 << MAPPING_BITS;
    return fits ? fusion : (Fusion){0};
}

static Fusion plan_luma_change(const ChannelGroup *group, const Mapping *mapping)
{
    const Resampler *chroma = &group->resamplers[1];
    bool fits = mapping->inputs == 7 && group->resamplers[0].is_identity && doubles_width(chroma);
    Fusion fusion = {FUSED_LUMA_CHANGE, 1};
    fusion.luma.luma = rescale(mapping->weights[0], 14, ANY_WORD, &fits);
    fusion.luma.offset = rescale(mapping->offset, COLOUR_BITS, HALF_A_WORD / 2, &fits);
    for (ptrdiff_t i = 0; i < 2; i++) {
        fusion.luma.chroma[i] = rescale(mapping->weights[1 + i], 17, ANY_WORD, &fits);
        fusion.luma.neighbour[i] =
            rescale((int64_t)chroma->row_filter.taps[i][2 * i] * (1 << MAPPING_BITS) / FILTER_UNIT,
                    15, ANY_WORD, &fits);
    }
    return fits ? fusion : (Fusion){0};
}

static Fusion plan_chroma(const ChannelGroup *group, const Mapping mappings[3], const Raster *to)
{
    const Resampler *chroma = &group->resamplers[1];
    if (mappings[1].kind == MAPPING_COPY && mappings[2].kind == MAPPING_COPY) {
        bool is_nv12 = is_planar(to, 0) && !is_planar(to, 1);
        return (Fusion){is_nv12 && chroma->only_halves_height ? FUSED_TO_NV12 : FUSED_NOTHING,
                        to->channels[1].memory.offset ? 2 : 1};
    }
    /* With nothing to resample there is nothing to fuse. */
    bool fits = group->inputs == 6 && !chroma->is_identity &&
                chroma->filter_row == chroma->kernels->resampling.filter_keep;
    Fusion fusion = {FUSED_CHROMA_CHANGE, 1};
    memcpy(fusion.chroma.taps, chroma->row_filter.taps[0], sizeof fusion.chroma.taps);
    for (int out = 0; out < 2; out++) {
        fits &= mappings[1 + out].kind == MAPPING_MIX;
        fusion.chroma.offsets[out] =
            rescale(mappings[1 + out].offset, COLOUR_BITS, HALF_A_WORD / 2, &fits);
        for (int in = 0; in < 2; in++)
            fusion.chroma.weights[out][in] =
                rescale(mappings[1 + out].weights[1 + in], 14, ANY_WORD * 3 / 4, &fits);
    }
    return fits ? fusion : (Fusion){0};
}

Fusion jfif_plan_fusion(const ChannelGroup *group, const ColourMap *colours, const Raster *from,
                        const Raster *to)
{
    if (from->model != JFIF_MODEL_YCBCR || from->depth != 8 || to->depth != 8 ||
        !has_one_chroma_grid(from))
        return (Fusion){0};
    if (is_packed_rgb(to))
        return plan_to_rgb(group, colours->mappings, from, to);
    if (group->count == 1)
        return plan_luma_change(group, &colours->mappings[0]);
    return group->first == 1 ? plan_chroma(group, colours->mappings, to) : (Fusion){0};
}

static bool halves_in_the_middle(const Axis *from, const Axis *to)
{
    return from->pixels == from->samples && to->pixels == 2 && to->samples == 1 && !to->cosited;
}

Fusion jfif_plan_fusion_from_rgb(const ColourMap *colours, const Raster *from, const Raster *to)
{
    const Channel *rgb = &from->channels[0], *chroma = &to->channels[1];
    bool fits = is_packed_rgb(from) && to->depth == 8 && is_planar(to, 0) && is_planar(to, 1) &&
                halves_in_the_middle(&rgb->x, &chroma->x) &&
                halves_in_the_middle(&rgb->y, &chroma->y);
    Fusion fusion = {FUSED_FROM_RGB, 1, .from_rgb.layout = layout_of(from)};
    for (int out = 0; out < 3; out++) {
        const Mapping *mapping = &colours->mappings[out];
        fusion.from_rgb.offsets[out] =
            rescale(mapping->offset, COLOUR_BITS + (out ? 2 : 0), ANY_WORD, &fits);
        for (int i = 0; i < 3; i++)
            fusion.from_rgb.weights[out][i] =
                rescale(mapping->weights[is_blue_first(from) ? 2 - i : i], 15, ANY_WORD, &fits);
    }
    return fits ? fusion : (Fusion){0};
}

static RowSource chroma_source(const FusedRow *row, int i)
{
    int first = row->group->fusion.first_chroma;
    return (RowSource){row->source.get, row->source.context, i ? 3 - first : first};
}

static const uint8_t *samples_of(const FusedRow *row, RowSource source)
{
    return source.get(source.context, source.channel, row->y) + row->left;
}

static uint8_t *pixels_of(const FusedRow *row, const Channel *channel, int y)
{
    return channel_row(channel, y) + (ptrdiff_t)row->left * channel->memory.step;
}

static void fuse_from_rgb(const FusedRow *row, const Kernels *kernels)
{
    const Channel *rgb = row->from->channels, *planes = row->to->channels;
    int lower = min_int(row->y + 1, planes[0].y.size - 1);
    (row->group->fusion.keeps_light ? kernels->colour.halve_in_light
                                    : kernels->colour.halve_from_rgb)(
        (uint8_t *[]){pixels_of(row, planes, row->y), pixels_of(row, planes, lower)},
        (uint8_t *[]){channel_row(&planes[1], row->y / 2) + row->left / 2,
                      channel_row(&planes[2], row->y / 2) + row->left / 2},
        (const uint8_t *[]){pixels_of(row, rgb, row->y), pixels_of(row, rgb, lower)},
        &row->group->fusion.from_rgb, row->right - row->left);
}

static void fuse_to_nv12(const FusedRow *row, const Kernels *kernels)
{
    const uint8_t *upper[2], *lower[2];
    for (int i = 0; i < 2; i++) {
        RowSource source = chroma_source(row, i);
        jfif_get_row_pair(&row->group->resamplers[1], &source, row->y, &upper[i], &lower[i]);
        upper[i] += row->left, lower[i] += row->left;
    }
    kernels->resampling.merge_means(pixels_of(row, &row->to->channels[1], row->y), upper, lower,
                                    row->right - row->left);
}

static void fuse_sums(const FusedRow *row, const Kernels *kernels)
{
    const Fusion *fusion = &row->group->fusion;
    const int16_t *sums[2];
    int count = row->right - row->left;
    for (int i = 0; i < 2; i++) {
        RowSource source = chroma_source(row, i);
        sums[i] = jfif_blend_rows(&row->group->resamplers[1], row->sums[i], &source, row->y,
                                  row->left, row->right);
    }
    if (fusion->kind == FUSED_CHROMA_CHANGE)
        kernels->colour.change_chroma(row->buffers + 1, sums, &fusion->chroma, count);
    else if (fusion->kind == FUSED_LUMA_CHANGE)
        kernels->colour.change_luma(row->buffers[0], samples_of(row, row->source), sums,
                                    &fusion->luma, count);
    else
        kernels->colour.double_to_rgb(pixels_of(row, row->to->channels, row->y),
                                      samples_of(row, row->source), sums, &fusion->to_rgb, count);
}

void jfif_fuse_row(const FusedRow *row)
{
    const Fusion *fusion = &row->group->fusion;
    const Resampler *chroma = &row->group->resamplers[1];
    if (fusion->kind == FUSED_FROM_RGB)
        fuse_from_rgb(row, chroma->kernels);
    else if (fusion->kind == FUSED_TO_NV12)
        fuse_to_nv12(row, chroma->kernels);
    else if (fusion->kind == FUSED_TO_RGB && chroma->is_identity)
        chroma->kernels->colour.to_rgb(pixels_of(row, row->to->channels, row->y),
                                       (const uint8_t *[]){samples_of(row, row->source),
                                                           samples_of(row, chroma_source(row, 0)),
                                                           samples_of(row, chroma_source(row, 1))},
                                       &fusion->to_rgb, row->right - row->left);
    else
        fuse_sums(row, chroma->kernels);
}

/* SPDX-License-Identifier: MIT */
#include "pixel/packing.h"

static int offset_of(const Raster *raster, int c)
{
    return raster->channels[c].memory.offset;
}

/* Of Cb and Cr, the one that comes first in memory. */
static int first_chroma(const Raster *raster)
{
    return offset_of(raster, 1) < offset_of(raster, 2) ? 1 : 2;
}

static void unpack_yuv(const Packer *packer, const uint8_t *packed, int count,
                       uint8_t *const rows[3])
{
    const Raster *raster = packer->raster;
    uint8_t *const ordered[3] = {rows[0], rows[first_chroma(raster)],
                                 rows[3 - first_chroma(raster)]};
    if (raster->depth > 8)
        packer->kernels->packing.split_wide(ordered + 1, packed, 2, raster->shift, count);
    else if (is_planar(raster, 0))
        packer->kernels->packing.split[2](ordered + 1, packed, count);
    else
        packer->kernels->packing.split_pairs(ordered, packed, offset_of(raster, 0), count);
}

void jfif_unpack_row(const Packer *packer, int y, int right, uint8_t *const rows[3])
{
    const Raster *raster = packer->raster;
    const uint8_t *packed = channel_row(&raster->channels[2], y);
    ptrdiff_t step = raster->channels[2].memory.step;
    int count = div_ceil(right, raster->channels[2].x.pixels);
    if (raster->model == JFIF_MODEL_YCBCR) {
        unpack_yuv(packer, packed, count, rows);
    } else {
        uint8_t *places[4] = {packer->spare, packer->spare, packer->spare, packer->spare};
        for (int c = 0; c < 3; c++)
            places[offset_of(raster, c)] = rows[c];
        if (raster->depth > 8)
            packer->kernels->packing.split_wide(places, packed, (int)step, 0, right);
        else
            packer->kernels->packing.split[step](places, packed, right);
    }
}

static void pack_yuv(const Packer *packer, uint8_t *packed, int count, const uint8_t *const rows[3])
{
    const Raster *raster = packer->raster;
    const uint8_t *const ordered[3] = {rows[0], rows[first_chroma(raster)],
                                       rows[3 - first_chroma(raster)]};
    int samples = div_ceil(count, raster->channels[1].x.pixels);
    if (raster->depth > 8) {
        packer->kernels->packing.merge_wide(packed, ordered + 1, 2, raster->shift, samples);
        return;
    }
    if (is_planar(raster, 0)) {
        packer->kernels->packing.merge[2](packed, ordered + 1, samples);
        return;
    }
    ptrdiff_t pairs = count / 2;
    packer->kernels->packing.merge_pairs(packed, ordered, offset_of(raster, 0), count / 2);
    if (count % 2) {
        const uint8_t twice[2] = {rows[0][count - 1], rows[0][count - 1]};
        packer->kernels->packing.merge_pairs(
            packed + 4 * pairs, (const uint8_t *[]){twice, ordered[1] + pairs, ordered[2] + pairs},
            offset_of(raster, 0), 1);
    }
}

void jfif_pack_row(const Packer *packer, int y, int left, int right, const uint8_t *const rows[3])
{
    const Raster *raster = packer->raster;
    const Channel *last = &raster->channels[2];
    ptrdiff_t step = last->memory.step;
    uint8_t *packed =
        channel_row(last, y) + left / last->x.pixels * step * (ptrdiff_t)sample_size(raster->depth);
    int count = right - left;
    if (raster->model == JFIF_MODEL_YCBCR) {
        pack_yuv(packer, packed, count, rows);
        return;
    }
    const uint8_t *fourth = packer->fourth, *places[4] = {fourth, fourth, fourth, fourth};
    for (int c = 0; c < 3; c++)
        places[offset_of(raster, c)] = rows[c];
    if (raster->depth > 8)
        packer->kernels->packing.merge_wide(packed, places, (int)step, 0, count);
    else
        packer->kernels->packing.merge[step](packed, places, count);
}

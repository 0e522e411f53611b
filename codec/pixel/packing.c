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

static void unpack_yuv(const Packer *packer, const uint8_t *packed, int right,
                       uint8_t *const rows[3])
{
    const Raster *raster = packer->raster;
    uint8_t *const ordered[3] = {rows[0], rows[first_chroma(raster)],
                                 rows[3 - first_chroma(raster)]};
    if (is_planar(raster, 0))
        packer->kernels->split[2](ordered + 1, packed, div_ceil(right, 2));
    else
        packer->kernels->split_pairs(ordered, packed, offset_of(raster, 0), div_ceil(right, 2));
}

void jfif_unpack_row(const Packer *packer, int y, int right, uint8_t *const rows[3])
{
    const Raster *raster = packer->raster;
    const uint8_t *packed = channel_row(&raster->channels[2], y);
    ptrdiff_t step = raster->channels[2].memory.step;
    if (raster->model == JFIF_MODEL_YCBCR) {
        unpack_yuv(packer, packed, right, rows);
    } else if (raster->depth > 8) {
        for (int c = 0; c < 3; c++)
            for (int x = 0; x < right; x++)
                set_sample(rows[c], x, true,
                           get_sample(packed, x * step + offset_of(raster, c), true));
    } else {
        uint8_t *places[4] = {packer->spare, packer->spare, packer->spare, packer->spare};
        for (int c = 0; c < 3; c++)
            places[offset_of(raster, c)] = rows[c];
        packer->kernels->split[step](places, packed, right);
    }
}

static void pack_yuv(const Packer *packer, uint8_t *packed, int count, const uint8_t *const rows[3])
{
    const Raster *raster = packer->raster;
    const uint8_t *const ordered[3] = {rows[0], rows[first_chroma(raster)],
                                       rows[3 - first_chroma(raster)]};
    if (is_planar(raster, 0)) {
        packer->kernels->merge[2](packed, ordered + 1, div_ceil(count, 2));
        return;
    }
    ptrdiff_t pairs = count / 2;
    packer->kernels->merge_pairs(packed, ordered, offset_of(raster, 0), count / 2);
    if (count % 2) {
        const uint8_t twice[2] = {rows[0][count - 1], rows[0][count - 1]};
        packer->kernels->merge_pairs(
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
    const uint8_t *opaque = packer->opaque, *places[4] = {opaque, opaque, opaque, opaque};
    for (int c = 0; c < 3; c++)
        places[offset_of(raster, c)] = rows[c];
    if (raster->depth <= 8) {
        packer->kernels->merge[step](packed, places, count);
        return;
    }
    for (int place = 0; place < step; place++)
        for (int x = 0; x < count; x++)
            set_sample(packed, x * step + place, true, get_sample(places[place], x, true));
}

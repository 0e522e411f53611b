#include "pixel/packing.h"

/* YUY2 and its kin are luma paired with chroma, which is itself paired as in NV12. */
static bool has_paired_chroma(const Raster *raster)
{
    return raster->model == JFIF_MODEL_YCBCR;
}

static int offset_of(const Raster *raster, int c)
{
    return raster->channels[c].memory.offset;
}

static void unpack_yuv(const Packer *packer, const uint8_t *packed, int right,
                       uint8_t *const rows[3])
{
    const Raster *raster = packer->raster;
    int pairs = div_ceil(right, 2), cb_place = offset_of(raster, 1) > offset_of(raster, 2);
    uint8_t *halves[2];
    if (!is_planar(raster, 0)) {
        halves[offset_of(raster, 0)] = rows[0];
        halves[1 - offset_of(raster, 0)] = packer->spare;
        packer->kernels->split[2](halves, packed, 2 * pairs);
        packed = packer->spare;
    }
    halves[cb_place] = rows[1];
    halves[1 - cb_place] = rows[2];
    packer->kernels->split[2](halves, packed, pairs);
}

void jfif_unpack_row(const Packer *packer, int y, int right, uint8_t *const rows[3])
{
    const Raster *raster = packer->raster;
    const uint8_t *packed = channel_row(&raster->channels[2], y);
    ptrdiff_t step = raster->channels[2].memory.step;
    if (has_paired_chroma(raster)) {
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
    int pairs = div_ceil(count, 2), cb_place = offset_of(raster, 1) > offset_of(raster, 2);
    const uint8_t *halves[2];
    halves[cb_place] = rows[1];
    halves[1 - cb_place] = rows[2];
    packer->kernels->merge[2](is_planar(raster, 0) ? packed : packer->spare, halves, pairs);
    if (is_planar(raster, 0))
        return;
    int luma_place = offset_of(raster, 0);
    halves[luma_place] = rows[0];
    halves[1 - luma_place] = packer->spare;
    packer->kernels->merge[2](packed, halves, count);
    if (count % 2) {
        packed[2 * count + luma_place] = rows[0][count - 1];
        packed[2 * count + 1 - luma_place] = packer->spare[count];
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
    if (has_paired_chroma(raster)) {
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

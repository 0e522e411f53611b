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

/* Makes every `step`th wide sample a row. */
static void gather_wide(const Raster *raster, int c, int y, int count, uint8_t *out)
{
    const uint8_t *packed = channel_row(&raster->channels[c], y);
    ptrdiff_t step = raster->channels[c].memory.step, offset = offset_of(raster, c);
    int shift = raster->shift;
    for (ptrdiff_t x = 0; x < count; x++)
        set_sample(out, x, true, get_sample(packed, x * step + offset, true) >> shift);
}

static void scatter_wide(uint8_t *packed, ptrdiff_t step, int shift, const uint8_t *row, int count)
{
    for (ptrdiff_t x = 0; x < count; x++)
        set_sample(packed, x * step, true, get_sample(row, x, true) << shift);
}

static void unpack_yuv(const Packer *packer, const uint8_t *packed, int count,
                       uint8_t *const rows[3])
{
    const Raster *raster = packer->raster;
    uint8_t *const ordered[3] = {rows[0], rows[first_chroma(raster)],
                                 rows[3 - first_chroma(raster)]};
    if (is_planar(raster, 0))
        packer->kernels->split[2](ordered + 1, packed, count);
    else
        packer->kernels->split_pairs(ordered, packed, offset_of(raster, 0), count);
}

void jfif_unshift_luma(const Raster *raster, int y, int right, uint8_t *row)
{
    gather_wide(raster, 0, y, right, row);
}

void jfif_shift_luma(const Raster *raster, uint8_t *row, int count)
{
    scatter_wide(row, 1, raster->shift, row, count);
}

void jfif_unpack_row(const Packer *packer, int y, int right, uint8_t *const rows[3])
{
    const Raster *raster = packer->raster;
    const uint8_t *packed = channel_row(&raster->channels[2], y);
    ptrdiff_t step = raster->channels[2].memory.step;
    int count = div_ceil(right, raster->channels[2].x.pixels);
    if (raster->depth > 8) {
        for (int c = is_planar(raster, 0); c < 3; c++)
            gather_wide(raster, c, y, count, rows[c]);
    } else if (raster->model == JFIF_MODEL_YCBCR) {
        unpack_yuv(packer, packed, count, rows);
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
    int samples = div_ceil(count, raster->channels[1].x.pixels);
    if (raster->depth > 8) {
        scatter_wide(packed, 2, raster->shift, ordered[1], samples);
        scatter_wide(packed + 2, 2, raster->shift, ordered[2], samples);
        return;
    }
    if (is_planar(raster, 0)) {
        packer->kernels->merge[2](packed, ordered + 1, samples);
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
    const uint8_t *fourth = packer->fourth, *places[4] = {fourth, fourth, fourth, fourth};
    for (int c = 0; c < 3; c++)
        places[offset_of(raster, c)] = rows[c];
    if (raster->depth <= 8) {
        packer->kernels->merge[step](packed, places, count);
        return;
    }
    for (ptrdiff_t place = 0; place < step; place++)
        scatter_wide(packed + 2 * place, step, 0, places[place], count);
}

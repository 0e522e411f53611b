/* SPDX-License-Identifier: MIT */
#include "pixel/raster.h"

Raster jfif_raster_of_image(const JfifImage *image)
{
    Raster raster = {.model = image->model,
                     .depth = image->depth,
                     .colour = image->colour,
                     .channel_count = image->model == JFIF_MODEL_GREY ? 1 : 3,
                     .shift = image->shift,
                     .transform = image->transform,
                     .gain_map = image->gain_map};
    for (int c = 0; c < raster.channel_count; c++) {
        bool is_chroma = c > 0 && image->model == JFIF_MODEL_YCBCR;
        int across = is_chroma ? image->subsample_x : 1, down = is_chroma ? image->subsample_y : 1;
        raster.channels[c] = (Channel){
            .memory = image->channels[c],
            .x = {div_ceil(image->width, across), across, 1, across > 1 && image->colour.cosited_x},
            .y = {div_ceil(image->height, down), down, 1, down > 1 && image->colour.cosited_y},
        };
    }
    return raster;
}

bool jfif_raster_reserve_rings(Raster *raster, Scratch *memory)
{
    size_t starts[MAX_CHANNELS], size = 0;
    for (int c = 0; c < raster->channel_count; c++) {
        starts[c] = size;
        size += (size_t)(raster->channels[c].memory.stride * raster->channels[c].ring_rows);
    }
    uint8_t *rings = jfif_scratch_reserve(memory, size, 1);
    for (int c = 0; rings && c < raster->channel_count; c++)
        raster->channels[c].memory.plane = rings + starts[c];
    return rings;
}

Raster jfif_raster_field(const Raster *raster, int parity)
{
    Raster field = *raster;
    for (int c = 0; c < field.channel_count; c++) {
        Channel *channel = &field.channels[c];
        channel->y.size = (channel->y.size + 1 - parity) / 2;
        if (channel->y.size > 0 && channel->memory.plane)
            channel->memory.plane += parity * channel->memory.stride;
        channel->memory.stride *= 2;
    }
    return field;
}

void jfif_raster_shrink(Raster *raster, int factor)
{
    for (int c = 0; factor > 1 && c < raster->channel_count; c++) {
        Channel *channel = &raster->channels[c];
        channel->x.samples *= factor;
        channel->y.samples *= factor;
        channel->x.cosited = channel->y.cosited = false;
    }
}

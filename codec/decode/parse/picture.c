/* SPDX-License-Identifier: MIT */
#include "decode/parse/picture.h"

void jfif_picture_free(Picture *picture)
{
    jfif_scratch_free(&picture->frames);
    jfif_scratch_free(&picture->scans);
    jfif_coded_data_free(&picture->data);
}

bool jfif_same_shape(const Picture *a, const Picture *b)
{
    const Frame *one = &a->outline, *other = &b->outline;
    bool same = one->width == other->width && one->height == other->height && a->model == b->model;
    for (int c = 0; same && c < one->component_count; c++)
        same = one->components[c].h == other->components[c].h &&
               one->components[c].v == other->components[c].v;
    return same;
}

Level jfif_choose_level(const Picture *picture, int scale)
{
    Level level = {picture->outline, picture->frame_count, 1};
    if (!picture->hierarchical)
        return level;
    level.frame.process = PROCESS_LOSSLESS;
    for (int shrink = scale; shrink > 1; shrink /= 2) {
        for (int count = picture->frame_count; count > 0; count--) {
            const Frame *frame = &picture_frame(picture, count - 1)->header;
            if (frame->component_count == level.frame.component_count &&
                frame->width == div_ceil(level.frame.width, shrink) &&
                frame->height == div_ceil(level.frame.height, shrink)) {
                level.frame.width = frame->width;
                level.frame.height = frame->height;
                return (Level){level.frame, count, shrink};
            }
        }
    }
    return level;
}

const QuantTable *jfif_last_steps(const Picture *picture, int c)
{
    static const QuantTable none;
    for (int i = picture->frame_count - 1; i >= 0; i--) {
        const CodedFrame *coded = picture_frame(picture, i);
        for (int own = 0; own < coded->header.component_count; own++)
            if (outline_component(picture, &coded->header, own) == c)
                return &coded->quant[own];
    }
    return &none;
}

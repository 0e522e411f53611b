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

#include "decode/parse/outline.h"

#include "decode/parse/scan_end.h"
#include "syntax/colour_model.h"

bool jfif_settle_height(Picture *picture, bool has_line_count, const JfifThreads *threads)
{
    Frame *outline = &picture->outline;
    Frame *first = &picture_frame(picture, 0)->header;
    if (!picture->hierarchical && !has_line_count && jfif_is_stand_in_height(first))
        first->height = jfif_count_height(picture, threads);
    if (!picture->hierarchical || !outline->height)
        outline->height = picture_frame(picture, picture->frame_count - 1)->header.height;
    for (int i = 0; i < picture->frame_count; i++) {
        int height = picture_frame(picture, i)->header.height;
        if (height == 0 || height > outline->height)
            return false;
    }
    return true;
}

void jfif_interpret_components(Picture *picture, const AppSegments *segments, JfifInputModel told,
                               bool has_ac_tables)
{
    Frame *outline = &picture->outline, first = *outline;
    first.process = picture_frame(picture, 0)->header.process;
    if (outline->component_count == 2) {
        picture->packing = PACKING_ALTERNATING;
        picture->model = JFIF_MODEL_GREY;
        outline->component_count = 1;
        outline->width *= 2;
    } else if (!told && jfif_has_reversible_transform(segments, outline, has_ac_tables)) {
        picture->packing = PACKING_REVERSIBLE;
        picture->model = JFIF_MODEL_RGB;
        outline->component_count = 3;
        outline->precision = 8;
    } else if (told && outline->component_count == 3) {
        picture->model = told == JFIF_INPUT_MODEL_RGB ? JFIF_MODEL_RGB : JFIF_MODEL_YCBCR;
    } else {
        picture->model = jfif_colour_model(segments, &first);
    }
    picture->limited_range = segments->limited_range;
}

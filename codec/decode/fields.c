#include "decode/fields.h"

#include "base/message.h"
#include "jfif/foreign_formats.h"

#include <stdlib.h>

bool jfif_same_shape(const Picture *a, const Picture *b)
{
    const Frame *one = &a->outline, *other = &b->outline;
    bool same = one->width == other->width && one->height == other->height && a->model == b->model;
    for (int c = 0; same && c < one->component_count; c++)
        same = one->components[c].h == other->components[c].h &&
               one->components[c].v == other->components[c].v;
    return same;
}

const Picture *jfif_field_picture(const VideoFrame *frame, int parity)
{
    int index = frame->fields == JFIF_FIELDS_BOTTOM_FIRST ? 1 - parity : parity;
    return index < frame->picture_count ? &frame->pictures[index] : NULL;
}

/* Containers round heights to whole MCUs, or do not, as they please. */
static bool is_near(int height, int other)
{
    return abs(height - other) <= min_int(16, other / 8);
}

/* Tables-only data, or a stray SOI, may come before the picture. */
static JfifStatus read_first_picture(Picture *picture, JfifBytes *rest, const PictureSource *source)
{
    if (rest->size == 0)
        return jfif_fail(source->message, JFIF_NO_DATA, "the buffer is empty");
    JfifBytes all = *rest;
    JfifStatus status = jfif_read_picture(picture, rest, source);
    while ((status == JFIF_TABLES_ONLY || status == JFIF_NO_DATA) &&
           starts_with(*rest, "\xff\xd8", 2))
        status = jfif_read_picture(picture, rest, source);
    if (status != JFIF_OK && jfif_name_foreign_format(all, source->message))
        return JFIF_NOT_JPEG;
    return status;
}

static JfifStatus read_second_field(VideoFrame *frame, JfifBytes rest, const PictureSource *source)
{
    AppSegments segments;
    PictureSource second = *source;
    second.segments = &segments;
    JfifStatus status = jfif_read_picture(&frame->pictures[1], &rest, &second);
    if (status == JFIF_OK && jfif_same_shape(&frame->pictures[0], &frame->pictures[1]))
        frame->picture_count = 2;
    return status == JFIF_NO_MEMORY ? status : JFIF_OK;
}

JfifStatus jfif_read_video_frame(VideoFrame *frame, JfifBytes data, const PictureSource *source,
                                 bool follows_pair)
{
    frame->picture_count = 1;
    frame->fields = JFIF_FIELDS_NONE;
    JfifStatus status = read_first_picture(&frame->pictures[0], &data, source);
    const Frame *outline = &frame->pictures[0].outline;
    int container_height = source->settings->container_height;
    Polarity polarity = source->segments->polarity;
    bool is_half_height = is_near(container_height, 2 * outline->height);
    if (status != JFIF_OK || (!polarity && !is_half_height) || 2 * outline->height > MAX_DIMENSION)
        return status;

    status = read_second_field(frame, data, source);
    /* Some cameras mark whole pictures as fields, and some containers are simply wrong. */
    bool is_declared = polarity ? !is_near(container_height, outline->height) : follows_pair;
    if (status != JFIF_OK || (frame->picture_count == 1 && !is_declared))
        return status;
    frame->fields = polarity == POLARITY_BOTTOM ? JFIF_FIELDS_BOTTOM_FIRST : JFIF_FIELDS_TOP_FIRST;
    return jfif_check_pixels(outline->width, 2 * outline->height, source->settings->max_pixels,
                             source->message);
}

#include "decode/video_frame.h"

#include "jfif/foreign_formats.h"

#include <stdlib.h>

void jfif_video_frame_free(VideoFrame *frame)
{
    jfif_picture_free(&frame->pictures[0]);
    jfif_picture_free(&frame->pictures[1]);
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
static JfifStatus parse_first_picture(Picture *picture, JfifBytes *rest,
                                      const ParseContext *context)
{
    if (rest->size == 0)
        return jfif_fail(context->message, JFIF_NO_DATA, "the buffer is empty");
    JfifBytes all = *rest;
    JfifStatus status = jfif_parse_picture(picture, rest, context);
    while ((status == JFIF_TABLES_ONLY || status == JFIF_NO_DATA) &&
           starts_with(*rest, "\xff\xd8", 2))
        status = jfif_parse_picture(picture, rest, context);
    if (status != JFIF_OK && jfif_name_foreign_format(all, context->message))
        return JFIF_NOT_JPEG;
    return status;
}

static JfifStatus parse_second_field(VideoFrame *frame, JfifBytes rest, const ParseContext *context)
{
    AppSegments segments;
    ParseContext second = *context;
    second.segments = &segments;
    JfifStatus status = jfif_parse_picture(&frame->pictures[1], &rest, &second);
    if (status == JFIF_OK && jfif_same_shape(&frame->pictures[0], &frame->pictures[1]))
        frame->picture_count = 2;
    return status == JFIF_NO_MEMORY ? status : JFIF_OK;
}

JfifStatus jfif_parse_video_frame(VideoFrame *frame, JfifBytes data, const ParseContext *context,
                                  bool follows_pair)
{
    frame->picture_count = 1;
    frame->fields = JFIF_FIELDS_NONE;
    JfifStatus status = parse_first_picture(&frame->pictures[0], &data, context);
    const Frame *outline = &frame->pictures[0].outline;
    int container_height = context->settings->container_height;
    Polarity polarity = context->segments->polarity;
    bool is_half_height = is_near(container_height, 2 * outline->height);
    if (status != JFIF_OK || (!polarity && !is_half_height) || 2 * outline->height > MAX_DIMENSION)
        return status;

    status = parse_second_field(frame, data, context);
    /* Some cameras mark whole pictures as fields, and some containers are simply wrong. */
    bool is_declared = polarity ? !is_near(container_height, outline->height) : follows_pair;
    if (status != JFIF_OK || (frame->picture_count == 1 && !is_declared))
        return status;
    frame->fields = polarity == POLARITY_BOTTOM ? JFIF_FIELDS_BOTTOM_FIRST : JFIF_FIELDS_TOP_FIRST;
    return jfif_check_pixels(outline->width, 2 * outline->height, context->settings->max_pixels,
                             context->message);
}

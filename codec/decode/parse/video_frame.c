/* SPDX-License-Identifier: MIT */
#include "decode/parse/video_frame.h"

#include "decode/parse/scan_end.h"
#include "jfif/foreign_formats.h"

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

/* Tables-only data, or a stray SOI, may come before the picture. */
static JfifStatus parse_first_picture(Picture *picture, JfifBytes *rest,
                                      const ParseContext *context, NestedSoi *nested_soi)
{
    JfifStatus status = jfif_parse_picture(picture, rest, context, nested_soi);
    while ((status == JFIF_TABLES_ONLY || status == JFIF_NO_DATA) && !nested_soi->is_in_header &&
           starts_with(*rest, "\xff\xd8", 2))
        status = jfif_parse_picture(picture, rest, context, nested_soi);
    return status;
}

static bool is_half_height(const Picture *picture, const JfifDecoderSettings *settings)
{
    return heights_agree(settings->container_height, 2 * picture->outline.height);
}

/* One attempt at the frame's first picture. */
typedef struct {
    JfifStatus status;
    JfifBytes from, rest;
    NestedSoi nested_soi;
} Start;

/* Whether a picture that starts inside the first one's scan should replace it. */
static bool supersedes(const VideoFrame *frame, const ParseContext *first, Polarity later_polarity)
{
    const Picture *earlier = &frame->pictures[0], *later = &frame->pictures[1];
    const JfifThreads *threads = &first->settings->threads;
    Polarity polarity = first->segments->polarity;
    bool are_fields =
        jfif_same_shape(earlier, later) && (polarity ? later_polarity && later_polarity != polarity
                                                     : is_half_height(earlier, first->settings));
    return !are_fields && !jfif_has_all_data(earlier, threads) &&
           (later->data.size > earlier->data.size || jfif_has_all_data(later, threads));
}

/* Some cameras begin a frame, give up and begin again, and some RTSP servers send a whole file
 * behind the header that the depayloader makes. `tables` are the stream's, from before the false
 * start. */
static void pass_false_starts(VideoFrame *frame, Start *start, const ParseContext *context,
                              const Tables *tables)
{
    enum { MOST_ATTEMPTS = 8 }; /* Each may read to the end of the data. */
    NestedSoi nested_soi = start->nested_soi;
    for (int attempt = 0; attempt < MOST_ATTEMPTS && nested_soi.rest.size; attempt++) {
        bool is_sound = start->status == JFIF_OK && !start->nested_soi.is_in_header;
        Tables later_tables = *tables;
        AppSegments segments;
        ParseContext again = {context->settings, context->kernels, &later_tables, &segments,
                              &(JfifMessage){{0}}};
        Start later = {.from = nested_soi.rest, .rest = nested_soi.rest};
        later.status =
            jfif_parse_picture(&frame->pictures[1], &later.rest, &again, &later.nested_soi);
        nested_soi = later.nested_soi;
        if (later.status != JFIF_OK || (is_sound && !supersedes(frame, context, segments.polarity)))
            continue;
        Picture loser = frame->pictures[0];
        frame->pictures[0] = frame->pictures[1];
        frame->pictures[1] = loser;
        *context->tables = later_tables;
        *context->segments = segments;
        *start = later;
    }
}

/* It follows the first as a picture of its own, or else within the first one's scan. */
static JfifStatus parse_second_field(VideoFrame *frame, const Start *first,
                                     const ParseContext *context)
{
    AppSegments segments;
    ParseContext second = *context;
    second.segments = &segments;
    JfifBytes rest = first->rest;
    JfifStatus status = jfif_parse_picture(&frame->pictures[1], &rest, &second, &(NestedSoi){0});
    if (status == JFIF_NOT_JPEG && frame->pictures[0].scan_count == 1) {
        second.takes_split_field = true;
        rest = first->from;
        status = jfif_parse_picture(&frame->pictures[1], &rest, &second, &(NestedSoi){0});
    }
    if (status == JFIF_OK && jfif_same_shape(&frame->pictures[0], &frame->pictures[1]))
        frame->picture_count = 2;
    return status == JFIF_NO_MEMORY ? status : JFIF_OK;
}

/* Some cameras mark whole pictures as fields, and some containers give a wrong height. So a lone
 * picture is a field only if two of these hold: it is marked as one, it has half the container's
 * height, and the previous frame had such fields. */
FieldSigns jfif_field_signs(const AppSegments *segments, const JfifDecoderSettings *settings,
                            int height, int last_field_height)
{
    int container_height = settings->container_height;
    bool is_marked = segments->polarity != POLARITY_NONE,
         is_half = heights_agree(container_height, 2 * height),
         follows_pair = last_field_height == height && !heights_agree(container_height, height);
    Polarity first = segments->avid_first_field ? segments->avid_first_field : segments->polarity;
    bool opens_with_bottom =
        first ? first == POLARITY_BOTTOM : settings->container_fields == JFIF_FIELDS_BOTTOM_FIRST;
    return (FieldSigns){(is_marked || is_half) && height > 0 && 2 * height <= MAX_DIMENSION,
                        is_marked + is_half + follows_pair >= 2,
                        opens_with_bottom ? JFIF_FIELDS_BOTTOM_FIRST : JFIF_FIELDS_TOP_FIRST,
                        min_int(2 * height, is_half ? container_height : MAX_DIMENSION)};
}

static JfifStatus pair_fields(VideoFrame *frame, const Start *first, const ParseContext *context,
                              int last_field_height)
{
    const Frame *outline = &frame->pictures[0].outline;
    FieldSigns signs =
        jfif_field_signs(context->segments, context->settings, outline->height, last_field_height);
    if (!signs.may_be_field)
        return JFIF_OK;
    JfifStatus status = parse_second_field(frame, first, context);
    if (status != JFIF_OK || (frame->picture_count == 1 && !signs.is_field_even_alone))
        return status;
    frame->fields = signs.placing;
    frame->height = signs.frame_height;
    return jfif_check_pixels(outline->width, 2 * outline->height, context->settings->max_pixels,
                             context->message);
}

JfifStatus jfif_parse_video_frame(VideoFrame *frame, JfifBytes data, const ParseContext *context,
                                  int last_field_height)
{
    frame->picture_count = 1;
    frame->fields = JFIF_FIELDS_NONE;
    if (data.size == 0)
        return jfif_fail(context->message, JFIF_NO_DATA, "the buffer is empty");
    Tables tables = *context->tables;
    Start start = {.from = data, .rest = data};
    start.status =
        parse_first_picture(&frame->pictures[0], &start.rest, context, &start.nested_soi);
    if (start.status != JFIF_OK && jfif_name_foreign_format(data, context->message))
        return JFIF_NOT_JPEG;
    if (start.status != JFIF_NO_MEMORY)
        pass_false_starts(frame, &start, context, &tables);
    if (start.status != JFIF_OK)
        return start.status;
    frame->height = frame->pictures[0].outline.height;
    return pair_fields(frame, &start, context, last_field_height);
}

void jfif_describe_outline(JfifInfo *info, const Frame *outline, const AppSegments *segments,
                           int height)
{
    *info = (JfifInfo){
        .width = outline->width,
        .height = height,
        .full_width = outline->width,
        .full_height = height,
        .precision = outline->precision,
        .bytes = segments->picture,
        .segments = segments->all,
        .density = segments->density,
        .thumbnail = segments->thumbnail,
    };
    if (!jfif_is_credible_density(info->density, outline->width, height)) {
        info->false_density = info->density;
        info->density = (JfifDensity){0};
    }
    const Component *luma = &outline->components[0], *cb = luma + 1, *cr = luma + 2;
    if (outline->component_count == 3 && cb->h == cr->h && cb->v == cr->v && luma->h % cb->h == 0 &&
        luma->v % cb->v == 0) {
        info->subsample_x = luma->h / cb->h;
        info->subsample_y = luma->v / cb->v;
    }
}

void jfif_describe_video_frame(const VideoFrame *frame, const ParseContext *context, JfifInfo *info)
{
    const Picture *picture = &frame->pictures[0];
    int scale = context->settings->scale;
    JfifFields order = context->settings->container_fields;
    jfif_describe_outline(info, &picture->outline, context->segments, frame->height);
    info->width = div_ceil(info->width, scale);
    info->height = scaled_frame_height(frame, scale);
    info->model = picture->model;
    info->lossless =
        picture_frame(picture, picture->frame_count - 1)->header.process == PROCESS_LOSSLESS;
    info->fields = frame->fields && order ? order : frame->fields;
    info->borrows_tables = picture->borrows_tables;
}

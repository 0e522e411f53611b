/* SPDX-License-Identifier: MIT */
#include "syntax/app_segments.h"

/* `fields` starts with the width and height. */
static void parse_raw_thumbnail(JfifThumbnail *thumbnail, JfifThumbnailKind kind, JfifBytes fields)
{
    size_t pixels = fields.size >= 2 ? (size_t)fields.data[0] * fields.data[1] : 0;
    size_t size = kind == JFIF_THUMBNAIL_JFXX_PALETTE ? PALETTE_BYTES + pixels : 3 * pixels;
    if (pixels > 0 && size <= fields.size - 2 && thumbnail->kind == JFIF_THUMBNAIL_NONE)
        *thumbnail = (JfifThumbnail){kind, fields.data[0], fields.data[1], {fields.data + 2, size}};
}

static void parse_jfif(AppSegments *segments, JfifBytes fields)
{
    if (fields.size < 7)
        return;
    JfifDensity density = {fields.data[2], load_be16(fields.data + 3), load_be16(fields.data + 5)};
    if (!segments->has_jfif && density.x && density.y && density.units <= JFIF_UNITS_CENTIMETRE)
        segments->density = density;
    if (!segments->has_jfif)
        segments->jfif_version = load_be16(fields.data);
    segments->has_jfif = true;
    parse_raw_thumbnail(&segments->thumbnail, JFIF_THUMBNAIL_RGB, skip_bytes(fields, 7));
}

static void parse_jfxx(JfifThumbnail *thumbnail, JfifBytes fields)
{
    if (fields.size < 3)
        return;
    JfifBytes data = skip_bytes(fields, 1);
    if (fields.data[0] == JFXX_JPEG && thumbnail->kind == JFIF_THUMBNAIL_NONE)
        *thumbnail = (JfifThumbnail){JFIF_THUMBNAIL_JFXX_JPEG, 0, 0, data};
    else if (fields.data[0] == JFXX_PALETTE)
        parse_raw_thumbnail(thumbnail, JFIF_THUMBNAIL_JFXX_PALETTE, data);
    else if (fields.data[0] == JFXX_RGB)
        parse_raw_thumbnail(thumbnail, JFIF_THUMBNAIL_JFXX_RGB, data);
}

Polarity jfif_avi1_polarity(int code, JfifBytes payload)
{
    JfifSegment segment = jfif_segment(code, payload);
    int polarity = segment.kind == JFIF_SEGMENT_AVI1 && segment.body.size ? *segment.body.data : 0;
    return polarity <= POLARITY_BOTTOM ? (Polarity)polarity : POLARITY_NONE;
}

void jfif_parse_app_segment(AppSegments *segments, int code, JfifBytes payload)
{
    enum { ADOBE_TRANSFORM_AT = 6 };
    JfifSegment segment = jfif_segment(code, payload);
    JfifBytes body = segment.body;
    const uint8_t *start = jfif_after_soi(segments->picture).data;
    segments->all = (JfifBytes){start, (size_t)(payload.data + payload.size - start)};
    if (jfif_avi1_polarity(code, payload)) {
        segments->polarity = jfif_avi1_polarity(code, payload);
    } else if (segment.kind == JFIF_SEGMENT_JFIF) {
        parse_jfif(segments, body);
    } else if (segment.kind == JFIF_SEGMENT_JFXX) {
        parse_jfxx(&segments->thumbnail, body);
    } else if (segment.kind == JFIF_SEGMENT_ADOBE && body.size > ADOBE_TRANSFORM_AT) {
        segments->has_adobe = true;
        segments->adobe_transform = body.data[ADOBE_TRANSFORM_AT];
    } else if (segment.kind == JFIF_SEGMENT_AVID) {
        segments->avid_first_field = avid_first_field(body);
    }
    segments->limited_range |= segment.kind == JFIF_SEGMENT_LIMITED_RANGE;
    segments->names_ffmpeg |= segment.kind == JFIF_SEGMENT_COMMENT && starts_with(body, "Lavc", 4);
}

void jfif_thumbnail_to_rgb(const JfifThumbnail *thumbnail, uint8_t *rgb)
{
    const uint8_t *data = thumbnail->bytes.data;
    size_t pixels = (size_t)thumbnail->width * (size_t)thumbnail->height;
    bool indexed = thumbnail->kind == JFIF_THUMBNAIL_JFXX_PALETTE;
    for (size_t i = 0; i < pixels; i++)
        memcpy(rgb + 3 * i, data + 3 * (indexed ? data[PALETTE_BYTES + i] : i), 3);
}

/* Some writers put the picture's size there, or leave one of the two at 1. Real ratios, such as
 * DV's and a fax's, lie near 1:2 to 2:1. */
bool jfif_is_credible_density(JfifDensity density, int width, int height)
{
    enum { WIDEST_RATIO = 4 };
    return density.x == density.y ||
           (density.x <= WIDEST_RATIO * density.y && density.y <= WIDEST_RATIO * density.x &&
            !(density.x == width && density.y == height) &&
            !(density.x == height && density.y == width));
}

static void write_segment(ByteBuffer *out, JfifSegmentKind kind, JfifBytes fields, JfifBytes data)
{
    JfifSegment empty = jfif_empty_segment(kind);
    jfif_begin_segment(out, empty.code, empty.payload.size + fields.size + data.size);
    jfif_buffer_append(out, empty.payload.data, empty.payload.size);
    jfif_buffer_append(out, fields.data, fields.size);
    jfif_buffer_append(out, data.data, data.size);
}

#define BYTES_OF(array) ((JfifBytes){(const uint8_t *)(array), sizeof(array)})
static const JfifBytes no_bytes;

static void write_jfif(ByteBuffer *out, JfifDensity density, const JfifThumbnail *thumbnail)
{
    if (!density.x || !density.y)
        density = (JfifDensity){JFIF_UNITS_NONE, 1, 1};
    JfifThumbnail inside = thumbnail->kind == JFIF_THUMBNAIL_RGB ? *thumbnail : (JfifThumbnail){0};
    const uint8_t fields[] = {1,
                              2, /* The version. */
                              (uint8_t)density.units,
                              (uint8_t)(density.x >> 8),
                              (uint8_t)density.x,
                              (uint8_t)(density.y >> 8),
                              (uint8_t)density.y,
                              (uint8_t)inside.width,
                              (uint8_t)inside.height};
    write_segment(out, JFIF_SEGMENT_JFIF, BYTES_OF(fields), inside.bytes);
}

static void write_jfxx(ByteBuffer *out, const JfifThumbnail *thumbnail)
{
    static const uint8_t codes[] = {[JFIF_THUMBNAIL_JFXX_JPEG] = JFXX_JPEG,
                                    [JFIF_THUMBNAIL_JFXX_PALETTE] = JFXX_PALETTE,
                                    [JFIF_THUMBNAIL_JFXX_RGB] = JFXX_RGB};
    const uint8_t fields[] = {codes[thumbnail->kind], (uint8_t)thumbnail->width,
                              (uint8_t)thumbnail->height};
    if (fields[0])
        write_segment(out, JFIF_SEGMENT_JFXX, (JfifBytes){fields, fields[0] == JFXX_JPEG ? 1 : 3},
                      thumbnail->bytes);
}

/* Other writers put JFIF on lossless RGB, so lossless YCbCr needs an Adobe segment too. */
ModelMarks jfif_model_marks(JfifModel model, bool is_lossless)
{
    bool has_jfif = model == JFIF_MODEL_GREY || model == JFIF_MODEL_YCBCR;
    return (ModelMarks){has_jfif, !has_jfif || (is_lossless && model != JFIF_MODEL_GREY),
                        model == JFIF_MODEL_YCBCR  ? ADOBE_YCBCR
                        : model == JFIF_MODEL_YCCK ? ADOBE_YCCK
                                                   : ADOBE_UNTRANSFORMED};
}

void jfif_write_app_segments(ByteBuffer *out, ModelMarks marks, JfifDensity density,
                             const JfifThumbnail *thumbnail, JfifBytes segments)
{
    const uint8_t adobe[] = {0, 100, [6] = (uint8_t)marks.adobe_transform}; /* Version 100. */
    if (marks.has_jfif) {
        write_jfif(out, density, thumbnail);
        write_jfxx(out, thumbnail);
    }
    jfif_buffer_append(out, segments.data, segments.size);
    if (marks.has_adobe)
        write_segment(out, JFIF_SEGMENT_ADOBE, BYTES_OF(adobe), no_bytes);
}

void jfif_write_polarity(ByteBuffer *out, bool is_bottom)
{
    /* The field's two sizes may be left as 0. */
    const uint8_t fields[10] = {(uint8_t)(1 + is_bottom)};
    write_segment(out, JFIF_SEGMENT_AVI1, BYTES_OF(fields), no_bytes);
}

void jfif_write_limited_range_comment(ByteBuffer *out)
{
    write_segment(out, JFIF_SEGMENT_LIMITED_RANGE, BYTES_OF(""), no_bytes);
}

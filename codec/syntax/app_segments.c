#include "syntax/app_segments.h"

static bool take_id(JfifBytes *payload, const char *id, size_t size)
{
    if (!starts_with(*payload, id, size))
        return false;
    *payload = skip_bytes(*payload, size);
    return true;
}

static void keep_first(JfifBytes *kept, JfifBytes bytes)
{
    if (kept->size == 0)
        *kept = bytes;
}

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
        segments->metadata.density = density;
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

/* Some writers number a lone chunk 0 of 0. */
static void parse_icc_chunk(AppSegments *segments, JfifBytes fields)
{
    if (fields.size <= 2)
        return;
    int number = max_int(fields.data[0], 1), count = max_int(fields.data[1], 1);
    if (number > count)
        return;
    segments->icc.count = max_int(segments->icc.count, count);
    keep_first(&segments->icc.of[number - 1], skip_bytes(fields, 2));
}

static void parse_comment(AppSegments *segments, JfifBytes text)
{
    enum { AVID_STANDARD_AT = 12, AVID_NTSC = 1, AVID_PAL = 2 };
    JfifMetadata *metadata = &segments->metadata;
    int standard = starts_with(text, "AVID", 4) && text.size > AVID_STANDARD_AT
                       ? text.data[AVID_STANDARD_AT]
                       : 0;
    if (standard == AVID_NTSC || standard == AVID_PAL)
        segments->avid_first_field = standard == AVID_NTSC ? POLARITY_BOTTOM : POLARITY_TOP;
    /* This comment describes the samples. It must not become a tag, which would be wrong after
     * conversion. */
    size_t length = sizeof limited_range_comment - 1;
    if (starts_with(text, limited_range_comment, length) &&
        (text.size == length || text.data[length] == 0))
        segments->limited_range = true;
    else if (text.size > 0 && metadata->comment_count < JFIF_MAX_COMMENTS)
        metadata->comments[metadata->comment_count++] = text;
}

Polarity jfif_avi1_polarity(int code, JfifBytes payload)
{
    bool is_avi1 = code == MARKER_APP0 && payload.size > 4 && starts_with(payload, "AVI1", 4);
    return is_avi1 && payload.data[4] <= POLARITY_BOTTOM ? payload.data[4] : POLARITY_NONE;
}

void jfif_parse_app_segment(AppSegments *segments, int code, JfifBytes payload)
{
    if (code == MARKER_COM) {
        parse_comment(segments, payload);
    } else if (jfif_avi1_polarity(code, payload)) {
        segments->polarity = jfif_avi1_polarity(code, payload);
    } else if (code == MARKER_APP0 && take_id(&payload, jfif_id, sizeof jfif_id)) {
        parse_jfif(segments, payload);
    } else if (code == MARKER_APP0 && take_id(&payload, jfxx_id, sizeof jfxx_id)) {
        parse_jfxx(&segments->thumbnail, payload);
    } else if (code == MARKER_APP1 && take_id(&payload, exif_id, sizeof exif_id)) {
        keep_first(&segments->metadata.exif, payload);
    } else if (code == MARKER_APP1 && take_id(&payload, xmp_id, sizeof xmp_id)) {
        keep_first(&segments->metadata.xmp, payload);
    } else if (code == MARKER_APP2 && take_id(&payload, icc_id, sizeof icc_id)) {
        parse_icc_chunk(segments, payload);
    } else if (code == MARKER_APP13 && take_id(&payload, photoshop_id, sizeof photoshop_id)) {
        if (payload.size && segments->photoshop.count < MAX_CHUNKS)
            segments->photoshop.of[segments->photoshop.count++] = payload;
    } else if (code == MARKER_APP14 && payload.size >= 12 && starts_with(payload, "Adobe", 5)) {
        segments->has_adobe = true;
        segments->adobe_transform = payload.data[11];
    }
}

bool jfif_next_segment(JfifBytes *rest, JfifSegment *segment)
{
    for (;;) {
        int code = segment->code = jfif_take_marker(rest);
        if (code == MARKER_NONE || code == MARKER_SOI || code == MARKER_EOI ||
            (has_length(code) && !jfif_take_payload(rest, &segment->payload)))
            return false;
        if (is_free_form(code))
            return true;
    }
}

size_t jfif_find_text(JfifBytes bytes, const char *text)
{
    size_t length = strlen(text);
    for (size_t at = 0; at + length <= bytes.size; at++) {
        const uint8_t *next = memchr(bytes.data + at, (uint8_t)*text, bytes.size - length + 1 - at);
        if (!next)
            break;
        at = (size_t)(next - bytes.data);
        if (memcmp(next, text, length) == 0)
            return at;
    }
    return bytes.size;
}

/* A photo with a gain map names the same standards as the map, but only the map has gains. */
bool jfif_describes_gain_map(JfifSegment segment)
{
    enum { VERSION_SIZE = 4 };
    JfifBytes body = segment.payload;
    if (segment.code == MARKER_APP2 && take_id(&body, gain_map_id, sizeof gain_map_id))
        return body.size > VERSION_SIZE;
    return segment.code == MARKER_APP1 && take_id(&body, xmp_id, sizeof xmp_id) &&
           ((jfif_holds_text(body, "http://ns.adobe.com/hdr-gain-map/1.0/") &&
             jfif_holds_text(body, ":GainMapMax")) ||
            jfif_holds_text(body, "urn:com:apple:photo:2020:aux:hdrgainmap"));
}

JfifBytes jfif_join_chunks(const Chunks *chunks, ByteBuffer *memory)
{
    if (chunks->count == 1)
        return chunks->of[0];
    buffer_clear(memory);
    for (int i = 0; i < chunks->count; i++) {
        if (chunks->of[i].size == 0)
            return (JfifBytes){0};
        jfif_buffer_append(memory, chunks->of[i].data, chunks->of[i].size);
    }
    return (JfifBytes){buffer_data(memory), memory->failed ? 0 : memory->size};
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

enum {
    ICC_CHUNK_SIZE = JFIF_MAX_ICC_SIZE / MAX_CHUNKS,
    PHOTOSHOP_CHUNK_SIZE = JFIF_MAX_PHOTOSHOP_SIZE / MAX_CHUNKS
};

static void write_segment(ByteBuffer *out, int code, JfifBytes id, JfifBytes fields, JfifBytes data)
{
    jfif_begin_segment(out, code, id.size + fields.size + data.size);
    jfif_buffer_append(out, id.data, id.size);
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
    write_segment(out, MARKER_APP0, BYTES_OF(jfif_id), BYTES_OF(fields), inside.bytes);
}

static void write_jfxx(ByteBuffer *out, const JfifThumbnail *thumbnail)
{
    static const uint8_t codes[] = {[JFIF_THUMBNAIL_JFXX_JPEG] = JFXX_JPEG,
                                    [JFIF_THUMBNAIL_JFXX_PALETTE] = JFXX_PALETTE,
                                    [JFIF_THUMBNAIL_JFXX_RGB] = JFXX_RGB};
    const uint8_t fields[] = {codes[thumbnail->kind], (uint8_t)thumbnail->width,
                              (uint8_t)thumbnail->height};
    if (fields[0])
        write_segment(out, MARKER_APP0, BYTES_OF(jfxx_id),
                      (JfifBytes){fields, fields[0] == JFXX_JPEG ? 1 : 3}, thumbnail->bytes);
}

static void write_icc(ByteBuffer *out, JfifBytes profile)
{
    uint8_t fields[] = {1, (uint8_t)((profile.size + ICC_CHUNK_SIZE - 1) / ICC_CHUNK_SIZE)};
    for (; profile.size > 0; fields[0]++) {
        JfifBytes chunk = {profile.data, min_size(profile.size, ICC_CHUNK_SIZE)};
        write_segment(out, MARKER_APP2, BYTES_OF(icc_id), BYTES_OF(fields), chunk);
        profile = skip_bytes(profile, chunk.size);
    }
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

void jfif_write_app_segments(ByteBuffer *out, ModelMarks marks, const JfifMetadata *metadata,
                             const JfifThumbnail *thumbnail)
{
    /* Version 100, and no flags. */
    const uint8_t adobe[] = {
        'A', 'd', 'o', 'b', 'e', [6] = 100, [11] = (uint8_t)marks.adobe_transform};
    if (marks.has_jfif) {
        write_jfif(out, metadata->density, thumbnail);
        write_jfxx(out, thumbnail);
    }
    if (metadata->exif.size)
        write_segment(out, MARKER_APP1, BYTES_OF(exif_id), no_bytes, metadata->exif);
    if (metadata->xmp.size)
        write_segment(out, MARKER_APP1, BYTES_OF(xmp_id), no_bytes, metadata->xmp);
    write_icc(out, metadata->icc);
    for (JfifBytes rest = metadata->photoshop, chunk; rest.size;
         rest = skip_bytes(rest, chunk.size)) {
        chunk = (JfifBytes){rest.data, min_size(rest.size, PHOTOSHOP_CHUNK_SIZE)};
        write_segment(out, MARKER_APP13, BYTES_OF(photoshop_id), no_bytes, chunk);
    }
    if (marks.has_adobe)
        write_segment(out, MARKER_APP14, BYTES_OF(adobe), no_bytes, no_bytes);
    jfif_buffer_append(out, metadata->more_segments.data, metadata->more_segments.size);
    for (int i = 0; i < metadata->comment_count; i++)
        write_segment(out, MARKER_COM, no_bytes, no_bytes, metadata->comments[i]);
}

void jfif_write_polarity(ByteBuffer *out, bool is_bottom)
{
    /* The field's two sizes may be left as 0. */
    const uint8_t avi1[14] = {'A', 'V', 'I', '1', (uint8_t)(1 + is_bottom)};
    write_segment(out, MARKER_APP0, BYTES_OF(avi1), no_bytes, no_bytes);
}

void jfif_write_limited_range_comment(ByteBuffer *out)
{
    write_segment(out, MARKER_COM, BYTES_OF(limited_range_comment), no_bytes, no_bytes);
}

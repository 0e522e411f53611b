#include "syntax/app_writer.h"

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

/* Other writers put JFIF on lossless RGB. */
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

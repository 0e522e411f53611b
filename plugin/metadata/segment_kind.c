#include "metadata/segment_kind.h"

#include <string.h>

#define ID(text) (const guint8 *)(text), sizeof(text) - 1

static const struct {
    int code;
    JfifBytes id;
} kinds[] = {
    [SEGMENT_JFIF] = {0xe0, {ID("JFIF\0")}},
    [SEGMENT_JFXX] = {0xe0, {ID("JFXX\0")}},
    [SEGMENT_EXIF] = {0xe1, {ID("Exif\0\0")}},
    [SEGMENT_XMP] = {0xe1, {ID("http://ns.adobe.com/xap/1.0/\0")}},
    [SEGMENT_XMP_EXTENSION] = {0xe1, {ID("http://ns.adobe.com/xmp/extension/\0")}},
    [SEGMENT_ICC] = {0xe2, {ID("ICC_PROFILE\0")}},
    [SEGMENT_MPF] = {0xe2, {ID("MPF\0")}},
    [SEGMENT_GAIN_MAP] = {0xe2, {ID("urn:iso:std:iso:ts:21496:-1\0")}},
    [SEGMENT_PHOTOSHOP] = {0xed, {ID("Photoshop 3.0\0")}},
    [SEGMENT_ADOBE] = {0xee, {ID("Adobe")}},
    [SEGMENT_COMMENT] = {0xfe, {ID("")}},
};

gboolean gst_jfif_next_segment(GstJfifSegmentWalk *walk)
{
    if (!jfif_next_segment(&walk->rest, &walk->whole))
        return FALSE;
    JfifBytes payload = walk->body = walk->whole.payload;
    for (walk->kind = SEGMENT_COMMENT; walk->kind != SEGMENT_UNKNOWN; walk->kind--) {
        JfifBytes id = kinds[walk->kind].id;
        if (walk->whole.code == kinds[walk->kind].code && payload.size >= id.size &&
            memcmp(payload.data, id.data, id.size) == 0) {
            walk->body = (JfifBytes){payload.data + id.size, payload.size - id.size};
            break;
        }
    }
    return TRUE;
}

JfifBytes gst_jfif_find_segment(JfifBytes picture, GstJfifSegmentKind kind)
{
    for (GstJfifSegmentWalk walk = gst_jfif_walk_segments(picture); gst_jfif_next_segment(&walk);)
        if (walk.kind == kind)
            return walk.body;
    return (JfifBytes){0};
}

static void append_parts(GByteArray *out, int code, JfifBytes id, JfifBytes body)
{
    gsize length = 2 + id.size + body.size;
    g_assert(length <= G_MAXUINT16);
    g_byte_array_append(out, (guint8[]){0xff, (guint8)code, (guint8)(length >> 8), (guint8)length},
                        4);
    g_byte_array_append(out, id.data, (guint)id.size);
    g_byte_array_append(out, body.data, (guint)body.size);
}

void gst_jfif_append_segment(GByteArray *out, JfifSegment segment)
{
    append_parts(out, segment.code, (JfifBytes){0}, segment.payload);
}

void gst_jfif_append_body(GByteArray *out, GstJfifSegmentKind kind, JfifBytes body)
{
    gsize most = G_MAXUINT16 - 2 - kinds[kind].id.size;
    for (gsize done = 0; done < body.size; done += most)
        append_parts(out, kinds[kind].code, kinds[kind].id,
                     (JfifBytes){body.data + done, MIN(most, body.size - done)});
}

/* SPDX-License-Identifier: MIT */
#include "jfif/segments.h"

#include "syntax/app_segments.h"

#define ID(text) (const uint8_t *)(text), sizeof(text) - 1

static const struct {
    int code;
    JfifBytes id;
} kinds[JFIF_SEGMENT_KINDS] = {
    [JFIF_SEGMENT_JFIF] = {MARKER_APP0, {ID("JFIF\0")}},
    [JFIF_SEGMENT_JFXX] = {MARKER_APP0, {ID("JFXX\0")}},
    [JFIF_SEGMENT_AVI1] = {MARKER_APP0, {ID("AVI1")}},
    [JFIF_SEGMENT_EXIF] = {MARKER_APP1, {ID("Exif\0\0")}},
    [JFIF_SEGMENT_XMP] = {MARKER_APP1, {ID("http://ns.adobe.com/xap/1.0/\0")}},
    [JFIF_SEGMENT_XMP_EXTENSION] = {MARKER_APP1, {ID("http://ns.adobe.com/xmp/extension/\0")}},
    [JFIF_SEGMENT_ICC] = {MARKER_APP2, {ID("ICC_PROFILE\0")}},
    [JFIF_SEGMENT_GAIN_MAP] = {MARKER_APP2, {ID("urn:iso:std:iso:ts:21496:-1\0")}},
    [JFIF_SEGMENT_MPF] = {MARKER_APP2, {ID("MPF\0")}},
    [JFIF_SEGMENT_PHOTOSHOP] = {MARKER_APP13, {ID("Photoshop 3.0\0")}},
    [JFIF_SEGMENT_ADOBE] = {MARKER_APP14, {ID("Adobe")}},
    [JFIF_SEGMENT_AVID] = {MARKER_COM, {ID("AVID")}},
    [JFIF_SEGMENT_LIMITED_RANGE] = {MARKER_COM, {ID("CS=ITU601")}},
    [JFIF_SEGMENT_COMMENT] = {MARKER_COM, {ID("")}},
};

/* A person's comment may happen to start with an identifier. */
static bool is_only_text(JfifSegmentKind kind, JfifBytes body)
{
    if (kind == JFIF_SEGMENT_AVID)
        return !avid_first_field(body);
    return kind == JFIF_SEGMENT_LIMITED_RANGE && body.size && body.data[0];
}

JfifSegment jfif_segment(int code, JfifBytes payload)
{
    for (JfifSegmentKind kind = JFIF_SEGMENT_JFIF; kind < JFIF_SEGMENT_KINDS; kind++) {
        JfifBytes id = kinds[kind].id;
        if (code == kinds[kind].code && starts_with(payload, (const char *)id.data, id.size) &&
            !is_only_text(kind, skip_bytes(payload, id.size)))
            return (JfifSegment){kind, code, payload, skip_bytes(payload, id.size)};
    }
    return (JfifSegment){JFIF_SEGMENT_UNKNOWN, code, payload, payload};
}

JfifSegment jfif_empty_segment(JfifSegmentKind kind)
{
    return (JfifSegment){kind, kinds[kind].code, kinds[kind].id};
}

bool jfif_next_segment(JfifBytes *rest, JfifSegment *segment)
{
    for (;;) {
        JfifBytes payload;
        int code = jfif_take_marker(rest);
        if (code == MARKER_NONE || code == MARKER_SOI || code == MARKER_EOI ||
            (has_length(code) && !jfif_take_payload(rest, &payload)))
            return false;
        if (is_free_form(code)) {
            *segment = jfif_segment(code, payload);
            return true;
        }
    }
}

JfifBytes jfif_find_segment(JfifBytes segments, JfifSegmentKind kind)
{
    for (JfifSegment segment; jfif_next_segment(&segments, &segment);)
        if (segment.kind == kind)
            return segment.body;
    return (JfifBytes){0};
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
    JfifBytes body = segment.body;
    if (segment.kind == JFIF_SEGMENT_GAIN_MAP)
        return body.size > VERSION_SIZE;
    return segment.kind == JFIF_SEGMENT_XMP &&
           ((jfif_holds_text(body, "http://ns.adobe.com/hdr-gain-map/1.0/") &&
             jfif_holds_text(body, ":GainMapMax")) ||
            jfif_holds_text(body, "urn:com:apple:photo:2020:aux:hdrgainmap"));
}

/* SPDX-License-Identifier: MIT */
#include "syntax/markers.h"

size_t jfif_find_marker(JfifBytes bytes)
{
    for (size_t at = 0; at < bytes.size; at++) {
        const uint8_t *ff = memchr(bytes.data + at, 0xff, bytes.size - at);
        if (!ff)
            break;
        at = (size_t)(ff - bytes.data);
        if (at + 1 == bytes.size || (ff[1] != 0 && ff[1] != 0xff))
            return at;
    }
    return bytes.size;
}

int jfif_take_marker(JfifBytes *rest)
{
    size_t at = jfif_find_marker(*rest);
    int code = at + 2 <= rest->size ? rest->data[at + 1] : MARKER_NONE;
    if (rest->size)
        *rest = skip_bytes(*rest, min_size(at + 2, rest->size));
    return code;
}

bool jfif_take_payload(JfifBytes *rest, JfifBytes *payload)
{
    if (rest->size < 2)
        return false;
    size_t length = max_size((size_t)load_be16(rest->data), 2);
    if (length > rest->size)
        return false;
    *payload = (JfifBytes){rest->data + 2, length - 2};
    *rest = skip_bytes(*rest, length);
    return true;
}

/* APPn and COM segments may hold whole pictures, so there it takes more evidence: no marker follows
 * the segment, or the SOI is its last bytes, and the nested picture starts as this one did. */
size_t jfif_find_nested_picture(JfifBytes opening, JfifBytes segment)
{
    size_t size = segment_size(segment);
    bool opens_well = opening.size >= 4 && opening.data[2] == 0xff;
    bool free_form = is_free_form(segment.data[1]) && opens_well;
    bool ends_at_marker = size < segment.size && segment.data[size] == 0xff;
    for (size_t at = free_form && ends_at_marker ? size - 2 : 2;
         at < size && at + 4 <= segment.size; at++) {
        const uint8_t *bytes =
            memchr(segment.data + at, 0xff, min_size(size, segment.size - 3) - at);
        if (!bytes)
            break;
        at = (size_t)(bytes - segment.data);
        if (bytes[1] != MARKER_SOI || bytes[2] != 0xff)
            continue;
        /* A coarse quantisation table can hold 255, 216, 255, which reads as SOI. It never holds
         * the 0 that would start the next segment's length. */
        bool is_table =
            segment.data[1] == MARKER_DQT && ends_at_marker && at + 4 < size && bytes[4];
        if (!is_table && (free_form ? bytes[3] == opening.data[3] : has_length(bytes[3])))
            return at;
    }
    return 0;
}

void jfif_write_marker(ByteBuffer *out, int code)
{
    jfif_buffer_put16(out, 0xff00 | code);
}

void jfif_begin_segment(ByteBuffer *out, int code, size_t payload_size)
{
    jfif_write_marker(out, code);
    jfif_buffer_put16(out, (int)payload_size + 2);
}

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

void jfif_write_marker(ByteBuffer *out, int code)
{
    jfif_buffer_put16(out, 0xff00 | code);
}

void jfif_begin_segment(ByteBuffer *out, int code, size_t payload_size)
{
    jfif_write_marker(out, code);
    jfif_buffer_put16(out, (int)payload_size + 2);
}

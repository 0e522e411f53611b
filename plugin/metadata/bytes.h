/* SPDX-License-Identifier: MIT */
/* Between GLib's bytes and the codec's. */
#pragma once

#include "jfif/segments.h"

#define GST_BYTE_READER_DISABLE_INLINES /* The inline ones load from unaligned pointers. */
#include <gst/base/gstbytereader.h>

static inline JfifBytes gst_jfif_bytes_in(GBytes *bytes)
{
    return bytes ? (JfifBytes){g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes)}
                 : (JfifBytes){0};
}

static inline JfifBytes gst_jfif_bytes_in_array(const GByteArray *array)
{
    return (JfifBytes){array->data, array->len};
}

static inline JfifBytes gst_jfif_bytes_of_text(const char *text)
{
    return (JfifBytes){(const guint8 *)text, text ? strlen(text) : 0};
}

static inline GstByteReader gst_jfif_reader_of(JfifBytes bytes)
{
    return (GstByteReader)GST_BYTE_READER_INIT(bytes.data, (guint)bytes.size);
}

static inline void gst_jfif_append(GByteArray *out, JfifBytes bytes)
{
    g_byte_array_append(out, bytes.data, (guint)bytes.size);
}

static inline void gst_jfif_append_be32(GByteArray *out, guint32 number)
{
    g_byte_array_append(out, (const guint8 *)&(guint32){GUINT32_TO_BE(number)}, 4);
}

static inline gsize gst_jfif_room_in(JfifSegmentKind kind)
{
    return JFIF_MAX_SEGMENT_PAYLOAD - jfif_empty_segment(kind).payload.size;
}

/* The segment, with `more` after its payload. */
static inline void gst_jfif_append_segment(GByteArray *out, JfifSegment segment, JfifBytes more)
{
    gsize size = segment.payload.size + more.size;
    g_assert(size <= JFIF_MAX_SEGMENT_PAYLOAD);
    gst_jfif_append_be32(out, 0xff000000 | (guint32)segment.code << 16 | (guint32)(2 + size));
    gst_jfif_append(out, segment.payload);
    gst_jfif_append(out, more);
}

/* An empty body takes no segment, and one that is too large takes several. */
static inline void gst_jfif_append_body(GByteArray *out, JfifSegmentKind kind, JfifBytes body)
{
    gsize room = gst_jfif_room_in(kind);
    for (gsize done = 0; done < body.size; done += room)
        gst_jfif_append_segment(out, jfif_empty_segment(kind),
                                (JfifBytes){body.data + done, MIN(room, body.size - done)});
}

/* SPDX-License-Identifier: MIT */
/* Marker codes (T.81 table B.1), and finding them. */
#pragma once

#include "base/bytes.h"
#include "base/integers.h"
#include "base/memory.h"

enum {
    MARKER_NONE = 0, /* The data ended. */
    MARKER_SOF0 = 0xc0,
    MARKER_DHT = 0xc4,
    MARKER_JPG = 0xc8,
    MARKER_DAC = 0xcc,
    MARKER_RST0 = 0xd0,
    MARKER_SOI = 0xd8,
    MARKER_EOI = 0xd9,
    MARKER_SOS = 0xda,
    MARKER_DQT = 0xdb,
    MARKER_DNL = 0xdc,
    MARKER_DRI = 0xdd,
    MARKER_DHP = 0xde,
    MARKER_EXP = 0xdf,
    MARKER_APP0 = 0xe0,
    MARKER_APP1 = 0xe1,
    MARKER_APP2 = 0xe2,
    MARKER_APP13 = 0xed,
    MARKER_APP14 = 0xee,
    MARKER_JPEG_LS_FRAME = 0xf7,
    MARKER_COM = 0xfe,
    /* Never a code in a file. It stands for bytes that are known to be missing. */
    MARKER_GAP = 0xff,
};

static inline bool is_restart(int code)
{
    return (code & 0xf8) == MARKER_RST0;
}

static inline bool is_frame_start(int code)
{
    return (code & 0xf0) == MARKER_SOF0 && code != MARKER_DHT && code != MARKER_JPG &&
           code != MARKER_DAC;
}

/* APPn and COM, whose payloads can hold any bytes at all. */
static inline bool is_free_form(int code)
{
    return (code & 0xf0) == MARKER_APP0 || code == MARKER_COM;
}

/* Reserved codes are treated as stray bytes, with no length. */
static inline bool has_length(int code)
{
    return is_free_form(code) || (code >= MARKER_SOS && code <= MARKER_EXP) ||
           (code >= MARKER_SOF0 && code < MARKER_RST0 && code != MARKER_JPG);
}

/* The offset of the FF of the first marker, past any stray bytes and fill. With no marker, that of
 * a final FF, or else the size. */
size_t jfif_find_marker(JfifBytes bytes);

/* Moves past the next marker and returns its code. */
int jfif_take_marker(JfifBytes *rest);

/* Moves past the length and payload that follow a marker. False if the data ends first. */
bool jfif_take_payload(JfifBytes *rest, JfifBytes *payload);

/* If a picture is truncated inside a segment, the next picture's SOI falls within that segment's
 * length. Returns its offset from the segment's marker, or 0. `opening` is how the truncated
 * picture starts. */
size_t jfif_find_nested_picture(JfifBytes opening, JfifBytes segment);

/* With its marker. A segment that is cut before its length counts as the shortest. */
static inline size_t segment_size(JfifBytes segment)
{
    return segment.size < 4 ? 4 : 2 + max_size((size_t)load_be16(segment.data + 2), 2);
}

void jfif_write_marker(ByteBuffer *out, int code);
/* The marker and the length. The caller writes the payload. */
void jfif_begin_segment(ByteBuffer *out, int code, size_t payload_size);

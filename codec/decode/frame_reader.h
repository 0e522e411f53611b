/* Reads a frame of any process, a strip at a time. All of its scans advance together, so even a
 * progressive frame never holds more than one strip of coefficients. */
#pragma once

#include "decode/rendering.h"

typedef struct {
    const Rendering *rendering;
    const Frame *frame;
    Units units; /* The strip that was read last. */
    int strip_mcu_rows;
    int scan_count;
    struct {
        const Scan *scan;
        uint16_t *rows[2];
    } lossless[MAX_COMPONENTS];
    Scratch scans, unit_memory, row_memory;
} FrameReader;

/* Scans of AC coefficients are passed over for components that lack a bit in `needs_ac`. */
bool jfif_frame_reader_start(FrameReader *reader, const Rendering *rendering,
                             const CodedFrame *frame, unsigned needs_ac);
void jfif_frame_reader_free(FrameReader *reader);

/* The units must be zero on entry: as they are at the start, or after jfif_frame_reader_clear().
 * False if the rendering is stopped, or its budget is used up. */
bool jfif_frame_reader_read_strip(FrameReader *reader, int strip);
void jfif_frame_reader_clear(const FrameReader *reader);

/* Row y of a lossless component, with prediction undone but not the point transform, which goes to
 * `shift`. Rows must be taken in order. */
const uint16_t *jfif_frame_reader_lossless_row(const FrameReader *reader, int c, int y, int *shift);

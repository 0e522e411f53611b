/* SPDX-License-Identifier: MIT */
/* Frame and scan headers (T.81 B.2.2, B.2.3), and the geometry that they imply (A.1, A.2). */
#pragma once

#include "jfif/status.h"
#include "syntax/markers.h"
#include "syntax/tables.h"

enum { MAX_COMPONENTS = 4, MAX_DIMENSION = 65535 };

/* The n of SOFn is a process, 0 for baseline, plus these flags. */
typedef enum {
    PROCESS_SEQUENTIAL = 1,
    PROCESS_PROGRESSIVE = 2,
    PROCESS_LOSSLESS = 3,
} Process;

enum { SOF_DIFFERENTIAL = 4, SOF_ARITHMETIC = 8 };

typedef struct {
    int id, h, v, quant_table;
} Component;

typedef struct {
    Process process;
    bool baseline, differential, arithmetic;
    int precision, width, height;
    int component_count;
    Component components[MAX_COMPONENTS];
    int max_h, max_v;
} Frame;

typedef struct {
    int component; /* Its index in the frame. */
    int dc_table, ac_table;
} ScanPart;

typedef struct {
    int part_count;
    ScanPart parts[MAX_COMPONENTS];
    int first, last; /* Ss and Se. In the lossless process, `first` is the predictor. */
    int high_bit;    /* Ah: 0 unless the scan refines earlier ones. */
    int low_bit;     /* Al: the point transform. */
    int restart_interval;
} Scan;

/* `code` is SOFn or DHP. */
JfifStatus jfif_parse_frame(Frame *frame, int code, JfifBytes payload, JfifMessage *message);
JfifStatus jfif_parse_scan(Scan *scan, const Frame *frame, JfifBytes payload, JfifMessage *message);
void jfif_write_frame(ByteBuffer *out, int code, const Frame *frame);
void jfif_write_scan(ByteBuffer *out, const Frame *frame, const Scan *scan);

/* True if the picture ends with the scan that this SOS starts, going by the frame's marker. */
static inline bool is_sole_scan(int frame_code, int component_count, JfifBytes scan_payload)
{
    return (frame_code & 3) != PROCESS_PROGRESSIVE && frame_code != MARKER_DHP &&
           scan_payload.size > 0 && scan_payload.data[0] == component_count;
}

static inline int frame_sof(const Frame *frame)
{
    return (frame->baseline ? 0 : (int)frame->process) +
           (frame->differential ? SOF_DIFFERENTIAL : 0) + (frame->arithmetic ? SOF_ARITHMETIC : 0);
}

const char *jfif_process_name(const Frame *frame, bool is_hierarchical);

/* Samples along each side of a data unit. */
static inline int unit_side(const Frame *frame)
{
    return frame->process == PROCESS_LOSSLESS ? 1 : 8;
}

static inline int component_width(const Frame *frame, int c)
{
    return div_ceil(frame->width * frame->components[c].h, frame->max_h);
}

static inline int component_height(const Frame *frame, int c)
{
    return div_ceil(frame->height * frame->components[c].v, frame->max_v);
}

/* These two count the MCUs of an interleaved scan. */
static inline int mcus_across(const Frame *frame)
{
    return div_ceil(frame->width, unit_side(frame) * frame->max_h);
}

static inline int mcus_down(const Frame *frame)
{
    return div_ceil(frame->height, unit_side(frame) * frame->max_v);
}

/* The data units in each of them. */
static inline int units_in_mcu(const Frame *frame)
{
    int units = 0;
    for (int c = 0; c < frame->component_count; c++)
        units += frame->components[c].h * frame->components[c].v;
    return units;
}

/* An MCU row is one row of DCT MCUs, or as many rows of pixels in the lossless process. */
static inline int mcu_row_height(const Frame *frame)
{
    return 8 * frame->max_v;
}

static inline int mcu_rows_at_once(const Frame *frame)
{
    return 8 / unit_side(frame);
}

static inline int mcu_row_count(const Frame *frame)
{
    return div_ceil(frame->height, mcu_row_height(frame));
}

/* A part's data units in each of the scan's MCUs. */
static inline Component part_sampling(const Frame *frame, const Scan *scan, int part)
{
    return scan->part_count > 1 ? frame->components[scan->parts[part].component]
                                : (Component){.h = 1, .v = 1};
}

static inline int scan_columns(const Frame *frame, const Scan *scan)
{
    return scan->part_count > 1
               ? mcus_across(frame)
               : div_ceil(component_width(frame, scan->parts[0].component), unit_side(frame));
}

static inline int scan_rows(const Frame *frame, const Scan *scan)
{
    return scan->part_count > 1
               ? mcus_down(frame)
               : div_ceil(component_height(frame, scan->parts[0].component), unit_side(frame));
}

static inline int64_t scan_mcus(const Frame *frame, const Scan *scan)
{
    return (int64_t)scan_columns(frame, scan) * scan_rows(frame, scan);
}

/* Whether the scan gives its components their first values, rather than adding detail. */
static inline bool is_first_pass(const Frame *frame, const Scan *scan)
{
    return frame->process != PROCESS_PROGRESSIVE || (scan->first == 0 && scan->high_bit == 0);
}

static inline bool scan_uses_tables(const Frame *frame, const Scan *scan, TableKind kind)
{
    return kind == TABLE_DC ? is_first_pass(frame, scan)
                            : frame->process != PROCESS_LOSSLESS && scan->last > 0;
}

/* Masks a DC predictor. Differential frames do not predict DC (T.81 J.2.3.1). */
static inline int dc_prediction_mask(const Frame *frame)
{
    return frame->differential ? 0 : -1;
}

/* Some containers round heights to whole MCUs, so a small difference is allowed. */
static inline bool heights_agree(int container_height, int height)
{
    int slack = min_int(16, height / 8);
    return container_height >= height - slack && container_height <= height + slack;
}

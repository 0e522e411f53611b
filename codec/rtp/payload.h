/* SPDX-License-Identifier: MIT */
/* The headers at the front of a packet (RFC 2435 3.1), and the JPEG header that they stand for. */
#pragma once

#include "jfif/rtp.h"
#include "syntax/frame.h"

enum { FIRST_Q_IN_BAND = 128, Q_FOR_ONE_FRAME = 255 };

typedef struct {
    int type, q, width, height, restart_interval;
    JfifRtpField field;
} PayloadFormat;

typedef struct {
    int count; /* 0 to 3. Components beyond them share the last. */
    QuantTable of[3];
} PayloadTables;

typedef struct {
    uint32_t offset;
    PayloadFormat format;
    PayloadTables tables;
    JfifBytes data;
} Payload;

/* False if the packet ends within its headers. */
bool jfif_parse_payload(Payload *payload, JfifBytes bytes);

/* For a Q under FIRST_Q_IN_BAND (RFC 2435 4.2). */
PayloadTables jfif_tables_for_q(int q);

/* The marker segments in a header extension (ONVIF Streaming Specification 5.1.4), if it has any.
 */
JfifBytes jfif_onvif_segments(JfifBytes extension);

/* What those segments replace in the header. */
typedef struct {
    JfifBytes segments;
    Frame frame; /* Its width is 0 if they have none. */
    bool has_quant, has_scan;
} Overrides;

Overrides jfif_parse_overrides(JfifBytes segments);

/* The frame header that the packets stand for, with the session description's size if theirs could
 * have come from it. False if the size rests on the packets alone. */
bool jfif_frame_of_format(Frame *frame, const PayloadFormat *format, const PayloadTables *tables,
                          int width, int height);

/* From SOI to the end of the scan header. */
void jfif_write_payload_header(ByteBuffer *out, const PayloadFormat *format,
                               const PayloadTables *tables, const Overrides *overrides);

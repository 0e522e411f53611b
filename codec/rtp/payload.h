/* The headers at the front of a packet (RFC 2435 3.1), and the JPEG header that they stand for. */
#pragma once

#include "syntax/tables.h"

enum { FIRST_Q_IN_BAND = 128 };

typedef struct {
    int type, q, width, height, restart_interval;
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

/* From SOI to the end of the scan header. */
void jfif_write_payload_header(ByteBuffer *out, const PayloadFormat *format,
                               const PayloadTables *tables);

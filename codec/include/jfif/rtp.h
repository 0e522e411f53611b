/* SPDX-License-Identifier: MIT */
/* Makes JPEG pictures of the RTP packets of RFC 2435, in any order and with any of them missing. */
#pragma once

#include "jfif/bytes.h"
#include "jfif/status.h"

#include <stdbool.h>

typedef struct JfifDepacketiser JfifDepacketiser;

/* A frame over either limit is dropped. The first is the range of the 24-bit fragment offset. */
enum { JFIF_RTP_MAX_BYTES = 1 << 24, JFIF_RTP_MAX_PACKETS = 1 << 14 };
enum { JFIF_RTP_MAX_GAPS = 255 }; /* Later ones are not listed. */

typedef struct {
    uint32_t source, timestamp;
    uint16_t sequence;
    bool is_last;        /* The marker bit. */
    JfifBytes payload;   /* Empty if the packet is only padding. */
    JfifBytes extension; /* The header extension, from its profile and length on, or empty. */
} JfifPacket;

/* Its fragment offset is 0. */
bool jfif_opens_frame(const JfifPacket *packet);

/* Negative if `sequence` is the earlier one. */
static inline int jfif_steps_after(uint16_t sequence, uint16_t other)
{
    return (int16_t)(sequence - other);
}

typedef enum {
    JFIF_PACKET_FITS,  /* It belongs to the open frame, opens one, or is padding. */
    JFIF_PACKET_AHEAD, /* The open frame must be taken first. */
    JFIF_PACKET_LATE,  /* It is a duplicate, or its frame has gone by. */
} JfifPacketPlace;

typedef enum {
    JFIF_RTP_EMPTY,
    JFIF_RTP_OPEN,
    JFIF_RTP_ENDED, /* It has its last packet, and lacks others. */
    JFIF_RTP_WHOLE,
} JfifRtpState;

/* RFC 2435 4.1. The odd field comes first, and has the lower line of each two. */
typedef enum {
    JFIF_RTP_PROGRESSIVE,
    JFIF_RTP_ODD_FIELD,
    JFIF_RTP_EVEN_FIELD,
    JFIF_RTP_LONE_FIELD, /* Each line is to be shown twice. */
} JfifRtpField;

/* It lasts until the next is taken. */
typedef struct {
    JfifBytes bytes;
    JfifGaps gaps;     /* None, if it is whole. */
    int width, height; /* 0 if a whole file's own header does not give them. */
    /* Since the previous frame. This field and the next are set on failure too. */
    int lost_packets;
    bool lacks_start;
    bool is_mostly_gone;    /* It has under an eighth of its bytes. */
    bool has_doubtful_size; /* Nothing gives it but the packets' 8 bits for each side. */
    JfifRtpField field;
} JfifRtpFrame;

JfifDepacketiser *jfif_depacketiser_new(void);
void jfif_depacketiser_free(JfifDepacketiser *depacketiser);
/* Drops the open frame, and forgets the numbering. Tables are kept until the source changes. */
void jfif_depacketiser_flush(JfifDepacketiser *depacketiser);

JfifPacketPlace jfif_depacketiser_place(const JfifDepacketiser *depacketiser,
                                        const JfifPacket *packet);
/* For a packet that fits. A fault in it shows when its frame is taken. */
void jfif_depacketiser_add(JfifDepacketiser *depacketiser, const JfifPacket *packet);
JfifRtpState jfif_depacketiser_state(const JfifDepacketiser *depacketiser);

/* Closes the open frame. The size is the one that the session description gives, or 0. It is used
 * if the packets' own could have come from it. */
JfifStatus jfif_depacketiser_take(JfifDepacketiser *depacketiser, int width, int height,
                                  JfifRtpFrame *frame, JfifMessage *message);

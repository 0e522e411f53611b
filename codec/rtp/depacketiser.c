#include "jfif/rtp.h"

#include "base/assert.h"
#include "rtp/payload.h"

/* A packet's data. `at` is where it is kept. */
typedef struct {
    uint32_t offset, size, at;
    uint16_t sequence;
    bool is_last;
} Piece;

typedef struct {
    bool exists;
    uint32_t source, timestamp;
    uint16_t lowest, highest; /* The range of its sequence numbers. */
} FrameId;

struct JfifDepacketiser {
    FrameId open, closed;
    int packet_count;
    const char *fault;
    PayloadFormat format;
    ByteBuffer data; /* In the order of arrival. */
    Piece *pieces;   /* In the order of their offsets. */
    int piece_count;
    uint32_t full_size; /* The size of the latest frame whose last packet arrived. */
    Scratch piece_memory;
    PayloadTables in_band[256 - FIRST_Q_IN_BAND];
    /* The latest JPEG header, from a camera that sends whole files as payloads. */
    ByteBuffer own_header;
    ByteBuffer frame;
    uint32_t gaps[JFIF_RTP_MAX_GAPS];
};

JfifDepacketiser *jfif_depacketiser_new(void)
{
    return jfif_new_object(sizeof(JfifDepacketiser));
}

void jfif_depacketiser_free(JfifDepacketiser *depacketiser)
{
    if (!depacketiser)
        return;
    jfif_scratch_free(&depacketiser->data.memory);
    jfif_scratch_free(&depacketiser->piece_memory);
    jfif_scratch_free(&depacketiser->own_header.memory);
    jfif_scratch_free(&depacketiser->frame.memory);
    jfif_free_object(depacketiser);
}

void jfif_depacketiser_flush(JfifDepacketiser *depacketiser)
{
    depacketiser->open.exists = depacketiser->closed.exists = false;
}

enum {
    LONGEST_JUMP = 3000
}; /* In sequence numbers. Beyond it a sender has restarted (RFC 3550 A.1). */

static int steps_after(uint16_t sequence, uint16_t other)
{
    return (int16_t)(sequence - other);
}

static bool precedes(const JfifPacket *packet, const FrameId *frame, uint16_t sequence)
{
    enum { SECOND = 90000 };
    return frame->exists && packet->source == frame->source &&
           steps_after(packet->sequence, sequence) <= 0 &&
           steps_after(packet->sequence, frame->lowest) > -LONGEST_JUMP &&
           frame->timestamp - packet->timestamp <= SECOND;
}

/* Frames may share a timestamp, so a packet with offset 0 that comes after others also opens a new
 * frame. */
JfifPacketPlace jfif_depacketiser_place(const JfifDepacketiser *depacketiser,
                                        const JfifPacket *packet)
{
    const FrameId *open = &depacketiser->open, *closed = &depacketiser->closed;
    bool is_first = packet->payload.size >= 4 && is_all_zero(packet->payload.data + 1, 3);
    if (precedes(packet, closed, closed->highest))
        return JFIF_PACKET_LATE;
    if (open->exists && packet->source == open->source && packet->timestamp == open->timestamp)
        return is_first && steps_after(packet->sequence, open->highest) > 0 &&
                       depacketiser->data.size
                   ? JFIF_PACKET_AHEAD
                   : JFIF_PACKET_FITS;
    if (precedes(packet, open, open->lowest) ||
        (closed->exists && packet->source == closed->source &&
         packet->timestamp == closed->timestamp && !is_first))
        return JFIF_PACKET_LATE;
    return open->exists ? JFIF_PACKET_AHEAD : JFIF_PACKET_FITS;
}

static uint32_t end_of(const Piece *piece)
{
    return piece->offset + piece->size;
}

/* Returns the fault, if there is one. */
static const char *insert(JfifDepacketiser *depacketiser, Piece piece, JfifBytes data)
{
    Piece *pieces = depacketiser->pieces;
    int count = depacketiser->piece_count, place = count;
    while (place > 0 &&
           (pieces[place - 1].offset > piece.offset ||
            (pieces[place - 1].offset == piece.offset && pieces[place - 1].size > piece.size)))
        place--;
    if (place > 0 && pieces[place - 1].offset == piece.offset &&
        pieces[place - 1].size == piece.size) {
        depacketiser->packet_count--;
        return NULL;
    }
    if ((place > 0 && end_of(&pieces[place - 1]) > piece.offset) ||
        (place < count && end_of(&piece) > pieces[place].offset))
        return "two packets overlap";
    if (count == JFIF_RTP_MAX_PACKETS || end_of(&piece) > JFIF_RTP_MAX_BYTES)
        return "it has over 16,384 packets or 16 MiB";
    jfif_buffer_append(&depacketiser->data, data.data, data.size);
    pieces = jfif_scratch_grow(&depacketiser->piece_memory, (size_t)count + 1, sizeof *pieces);
    if (!pieces || depacketiser->data.failed)
        return "out of memory";
    memmove(pieces + place + 1, pieces + place, (size_t)(count - place) * sizeof *pieces);
    pieces[place] = piece;
    depacketiser->pieces = pieces;
    depacketiser->piece_count++;
    return NULL;
}

void jfif_depacketiser_add(JfifDepacketiser *depacketiser, const JfifPacket *packet)
{
    FrameId *open = &depacketiser->open;
    if (!open->exists) {
        *open =
            (FrameId){true, packet->source, packet->timestamp, packet->sequence, packet->sequence};
        depacketiser->packet_count = depacketiser->piece_count = 0;
        depacketiser->fault = NULL;
        buffer_clear(&depacketiser->data);
    }
    open->lowest =
        steps_after(packet->sequence, open->lowest) < 0 ? packet->sequence : open->lowest;
    open->highest =
        steps_after(packet->sequence, open->highest) > 0 ? packet->sequence : open->highest;
    depacketiser->packet_count = min_int(depacketiser->packet_count + 1, UINT16_MAX);
    Payload payload;
    if (packet->payload.size > JFIF_RTP_MAX_BYTES || !jfif_parse_payload(&payload, packet->payload))
        depacketiser->fault = "a packet ends within its headers";
    else if (!depacketiser->fault)
        depacketiser->fault =
            insert(depacketiser,
                   (Piece){payload.offset, (uint32_t)payload.data.size,
                           (uint32_t)depacketiser->data.size, packet->sequence, packet->is_last},
                   payload.data);
    if (depacketiser->fault)
        return;
    if (depacketiser->piece_count == 1 || payload.offset == 0)
        depacketiser->format = payload.format;
    if (payload.tables.count)
        depacketiser->in_band[payload.format.q - FIRST_Q_IN_BAND] = payload.tables;
}

/* Some cameras count their headers in the offsets, which then seem to leave holes. So consecutive
 * sequence numbers count too. */
static bool follows(const Piece *piece, const Piece *before)
{
    return piece->offset == end_of(before) || steps_after(piece->sequence, before->sequence) == 1;
}

JfifRtpState jfif_depacketiser_state(const JfifDepacketiser *depacketiser)
{
    const Piece *pieces = depacketiser->pieces;
    int count = depacketiser->piece_count;
    if (!depacketiser->open.exists)
        return JFIF_RTP_EMPTY;
    if (depacketiser->fault || !pieces[count - 1].is_last)
        return JFIF_RTP_OPEN;
    bool has_all = end_of(&pieces[count - 1]) == depacketiser->data.size ||
                   steps_after(pieces[count - 1].sequence, pieces->sequence) == count - 1;
    return pieces->offset == 0 && has_all ? JFIF_RTP_WHOLE : JFIF_RTP_ENDED;
}

/* Up to the end of the scan header, or 0 if that is not there. */
static size_t header_size(JfifBytes file)
{
    JfifBytes rest = file, payload;
    for (int code; (code = jfif_take_marker(&rest)) != MARKER_NONE;)
        if (has_length(code) && (!jfif_take_payload(&rest, &payload) || code == MARKER_SOS))
            return code == MARKER_SOS ? file.size - rest.size : 0;
    return 0;
}

static void note_gap(JfifDepacketiser *depacketiser, JfifGaps *gaps, size_t header)
{
    ByteBuffer *out = &depacketiser->frame;
    /* A final FF would form a marker with the next piece's first byte. */
    while (out->size > header && buffer_data(out)[out->size - 1] == 0xff)
        out->size--;
    if (gaps->count < JFIF_RTP_MAX_GAPS)
        depacketiser->gaps[gaps->count] = (uint32_t)out->size;
    gaps->count++;
}

/* Appends the pieces to the header, leaving out their bytes before `start`. */
static void join_pieces(JfifDepacketiser *depacketiser, JfifGaps *gaps, uint32_t start)
{
    ByteBuffer *out = &depacketiser->frame;
    const Piece *pieces = depacketiser->pieces, *last = pieces + depacketiser->piece_count - 1;
    size_t header = out->size;
    for (const Piece *piece = pieces; piece <= last; piece++) {
        uint32_t skipped = (uint32_t)min_size(start - min_size(start, piece->offset), piece->size);
        if (piece->offset > start && (piece == pieces || !follows(piece, piece - 1)))
            note_gap(depacketiser, gaps, header);
        if (skipped < piece->size)
            jfif_buffer_append(out, buffer_data(&depacketiser->data) + piece->at + skipped,
                               piece->size - skipped);
    }
    bool has_eoi =
        out->size >= 2 && load_be16(buffer_data(out) + out->size - 2) == (0xff00 | MARKER_EOI);
    if (!has_eoi && !last->is_last)
        note_gap(depacketiser, gaps, header);
    if (!has_eoi)
        jfif_write_marker(out, MARKER_EOI);
}

/* For a camera that sends whole files. If part of the header is lost, the previous file's is used,
 * and the data is assumed to start at the same offset. */
static const char *join_file(JfifDepacketiser *depacketiser, JfifGaps *gaps, bool has_start)
{
    ByteBuffer *out = &depacketiser->frame, *header = &depacketiser->own_header;
    join_pieces(depacketiser, gaps, 0);
    size_t size =
        has_start && !out->failed
            ? header_size((JfifBytes){buffer_data(out), gaps->count ? *gaps->offsets : out->size})
            : 0;
    if (size) {
        buffer_clear(header);
        jfif_buffer_append(header, buffer_data(out), size);
        return NULL;
    }
    if (!header->size || !gaps->count)
        return "it has no whole header";
    buffer_clear(out);
    gaps->count = 0;
    jfif_buffer_append(out, buffer_data(header), header->size);
    join_pieces(depacketiser, gaps, (uint32_t)header->size);
    /* The lost header may have differed, so the frame is still marked as damaged. */
    if (!gaps->count)
        note_gap(depacketiser, gaps, out->size);
    return NULL;
}

static const char *join_frame(JfifDepacketiser *depacketiser, JfifGaps *gaps)
{
    const PayloadFormat *format = &depacketiser->format;
    const Piece *first = depacketiser->pieces;
    first += !first->size && depacketiser->piece_count > 1;
    bool is_file = first->offset == 0 && first->size >= 2 &&
                   load_be16(buffer_data(&depacketiser->data) + first->at) == (0xff00 | MARKER_SOI);
    buffer_clear(&depacketiser->frame);
    if (is_file || (first->offset > 0 && depacketiser->own_header.size))
        return join_file(depacketiser, gaps, is_file);
    buffer_clear(&depacketiser->own_header);
    PayloadTables tables = format->q < FIRST_Q_IN_BAND
                               ? jfif_tables_for_q(format->q)
                               : depacketiser->in_band[format->q - FIRST_Q_IN_BAND];
    if (!tables.count)
        return "its quantisation tables have not come";
    if (!format->width || !format->height)
        return "neither its packets nor the caps give its size";
    jfif_write_payload_header(&depacketiser->frame, format, &tables);
    join_pieces(depacketiser, gaps, 0);
    return NULL;
}

static int count_lost_packets(const JfifDepacketiser *depacketiser)
{
    const FrameId *open = &depacketiser->open, *closed = &depacketiser->closed;
    int between = closed->exists && closed->source == open->source
                      ? steps_after(open->lowest, closed->highest) - 1
                      : 0;
    int within = (uint16_t)(open->highest - open->lowest) + 1 - depacketiser->packet_count;
    return max_int(within, 0) + (between > 0 && between < LONGEST_JUMP ? between : 0);
}

JfifStatus jfif_depacketiser_take(JfifDepacketiser *depacketiser, int width, int height,
                                  JfifRtpFrame *frame, JfifMessage *message)
{
    PayloadFormat *format = &depacketiser->format;
    ASSERT(depacketiser->open.exists && width <= UINT16_MAX && height <= UINT16_MAX);
    format->width = format->width ? format->width : width;
    format->height = format->height ? format->height : height;
    *frame = (JfifRtpFrame){.gaps = {.offsets = depacketiser->gaps},
                            format->width,
                            format->height,
                            count_lost_packets(depacketiser),
                            !depacketiser->fault && depacketiser->pieces->offset > 0};
    depacketiser->closed = depacketiser->open;
    depacketiser->open.exists = false;
    const char *fault =
        depacketiser->fault ? depacketiser->fault : join_frame(depacketiser, &frame->gaps);
    if (fault)
        return jfif_fail(message, JFIF_BAD_HEADER, "%s", fault);
    if (depacketiser->frame.failed)
        return jfif_fail_no_memory(message);
    frame->gaps.count = min_int(frame->gaps.count, JFIF_RTP_MAX_GAPS);
    const Piece *last = &depacketiser->pieces[depacketiser->piece_count - 1];
    depacketiser->full_size = last->is_last ? end_of(last) : depacketiser->full_size;
    frame->is_mostly_gone =
        frame->gaps.count &&
        depacketiser->data.size * 8 < max_size(depacketiser->full_size, end_of(last));
    frame->gaps.frame = buffer_data(&depacketiser->frame);
    frame->bytes = (JfifBytes){frame->gaps.frame, depacketiser->frame.size};
    return JFIF_OK;
}

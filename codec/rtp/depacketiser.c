/* SPDX-License-Identifier: MIT */
#include "jfif/rtp.h"

#include "base/assert.h"
#include "rtp/payload.h"

/* A packet's data. `at` is where it is kept. */
typedef struct {
    uint32_t offset, size, at, timestamp;
    uint16_t sequence;
    bool is_last;
} Piece;

/* What has been learnt of the source. */
typedef struct {
    uint32_t id;
    uint32_t full_size;      /* Of the latest frame whose last packet arrived. */
    uint32_t largest_packet; /* Its payload's size. */
    bool shares_timestamps;  /* Two frames have had the same one. */
    Frame frame;             /* The latest from a header extension. Its width may be 0. */
    PayloadTables in_band[256 - FIRST_Q_IN_BAND];
} Source;

struct JfifDepacketiser {
    Source source;
    bool has_closed;
    Piece closed;      /* The last that arrived of the previous frame. */
    int padding_count; /* Of packets whose numbers would otherwise seem lost. */
    uint16_t last_padding;

    const char *fault;
    PayloadFormat format;
    bool has_tables, has_extension;     /* Of its own. */
    ByteBuffer data;                    /* In the order of arrival. */
    Piece pieces[JFIF_RTP_MAX_PACKETS]; /* In the order of their sequence numbers. */
    int piece_count;                    /* 0 if no frame is open. */

    ByteBuffer extension;  /* The latest marker segments from header extensions. */
    ByteBuffer own_header; /* The latest, from a camera that sends whole files as payloads. */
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
    jfif_scratch_free(&depacketiser->extension.memory);
    jfif_scratch_free(&depacketiser->own_header.memory);
    jfif_scratch_free(&depacketiser->frame.memory);
    jfif_free_object(depacketiser);
}

void jfif_depacketiser_flush(JfifDepacketiser *depacketiser)
{
    depacketiser->piece_count = depacketiser->padding_count = 0;
    depacketiser->has_closed = false;
}

static uint32_t end_of(const Piece *piece)
{
    return piece->offset + piece->size;
}

static const Piece *last_piece(const JfifDepacketiser *depacketiser)
{
    return &depacketiser->pieces[depacketiser->piece_count - 1];
}

/* Whether a frame ends between two packets. Some senders give all frames one timestamp, and some
 * give each packet its own. But a later frame's offset is at most what the packets lost between the
 * two could hold, and the same frame's is more. */
static bool are_of_two_frames(const JfifDepacketiser *depacketiser, const Piece *earlier,
                              const Piece *later)
{
    const Source *source = &depacketiser->source;
    uint64_t lost = (uint64_t)(jfif_steps_after(later->sequence, earlier->sequence) - 1);
    bool has_same_time = earlier->timestamp == later->timestamp;
    if (earlier->is_last || later->offset == 0) /* Header extensions may fill several packets. */
        return earlier->is_last || end_of(earlier) > 0 || !has_same_time;
    if (has_same_time && depacketiser->has_closed && !source->shares_timestamps)
        return false;
    return later->offset <= lost * source->largest_packet;
}

/* How many of the open frame's pieces come before this one. */
static int place_among_pieces(const JfifDepacketiser *depacketiser, uint16_t sequence)
{
    int place = depacketiser->piece_count;
    while (place > 0 && jfif_steps_after(depacketiser->pieces[place - 1].sequence, sequence) >= 0)
        place--;
    return place;
}

static Piece piece_of(const JfifPacket *packet, Payload *payload, bool *is_sound)
{
    *is_sound =
        packet->payload.size <= JFIF_RTP_MAX_BYTES && jfif_parse_payload(payload, packet->payload);
    if (!*is_sound)
        *payload = (Payload){.offset = JFIF_RTP_MAX_BYTES};
    return (Piece){
        payload->offset, (uint32_t)payload->data.size, 0, packet->timestamp, packet->sequence,
        packet->is_last};
}

JfifPacketPlace jfif_depacketiser_place(const JfifDepacketiser *depacketiser,
                                        const JfifPacket *packet)
{
    const Piece *pieces = depacketiser->pieces, *closed = &depacketiser->closed;
    int count = depacketiser->piece_count;
    if (packet->payload.size == 0)
        return JFIF_PACKET_FITS;
    if (packet->source != depacketiser->source.id)
        return count ? JFIF_PACKET_AHEAD : JFIF_PACKET_FITS;
    Payload payload;
    Piece piece = piece_of(packet, &payload, &(bool){0});
    if (depacketiser->has_closed && jfif_steps_after(piece.sequence, closed->sequence) <= 0)
        return JFIF_PACKET_LATE;
    if (count == 0)
        return !depacketiser->has_closed || are_of_two_frames(depacketiser, closed, &piece)
                   ? JFIF_PACKET_FITS
                   : JFIF_PACKET_LATE;
    int place = place_among_pieces(depacketiser, piece.sequence);
    if (place == count)
        return are_of_two_frames(depacketiser, &pieces[count - 1], &piece) ? JFIF_PACKET_AHEAD
                                                                           : JFIF_PACKET_FITS;
    bool is_late = pieces[place].sequence == piece.sequence ||
                   (place == 0 && are_of_two_frames(depacketiser, &piece, pieces));
    return is_late ? JFIF_PACKET_LATE : JFIF_PACKET_FITS;
}

static void note_padding(JfifDepacketiser *depacketiser, const JfifPacket *packet)
{
    bool is_new = !depacketiser->padding_count || packet->sequence != depacketiser->last_padding;
    bool is_awaited = depacketiser->has_closed
                          ? jfif_steps_after(packet->sequence, depacketiser->closed.sequence) > 0
                          : depacketiser->piece_count > 0;
    if (packet->source == depacketiser->source.id && is_new && is_awaited)
        depacketiser->padding_count = min_int(depacketiser->padding_count + 1, INT16_MAX);
    depacketiser->last_padding = packet->sequence;
}

static void open_frame(JfifDepacketiser *depacketiser, const JfifPacket *packet)
{
    Source *source = &depacketiser->source;
    if (packet->source != source->id) {
        jfif_depacketiser_flush(depacketiser);
        *source = (Source){packet->source};
        buffer_clear(&depacketiser->extension);
        buffer_clear(&depacketiser->own_header);
    }
    source->shares_timestamps |=
        depacketiser->has_closed && depacketiser->closed.timestamp == packet->timestamp;
    depacketiser->fault = NULL;
    depacketiser->has_tables = depacketiser->has_extension = false;
    buffer_clear(&depacketiser->data);
}

/* A frame that has lost its first packet takes the previous frame's headers. */
static void keep_headers(JfifDepacketiser *depacketiser, const Payload *payload, JfifBytes segments)
{
    if (depacketiser->piece_count == 1 || payload->offset == 0)
        depacketiser->format = payload->format;
    if (payload->tables.count)
        depacketiser->source.in_band[payload->format.q - FIRST_Q_IN_BAND] = payload->tables;
    depacketiser->has_tables |= payload->tables.count > 0;
    if (payload->offset > 0)
        return;
    if (!depacketiser->has_extension)
        buffer_clear(&depacketiser->extension);
    depacketiser->has_extension = true;
    jfif_buffer_append(&depacketiser->extension, segments.data, segments.size);
}

void jfif_depacketiser_add(JfifDepacketiser *depacketiser, const JfifPacket *packet)
{
    if (packet->payload.size == 0) {
        note_padding(depacketiser, packet);
        return;
    }
    if (depacketiser->piece_count == 0)
        open_frame(depacketiser, packet);
    Payload payload;
    bool is_sound;
    Piece piece = piece_of(packet, &payload, &is_sound), *pieces = depacketiser->pieces;
    JfifBytes segments = jfif_onvif_segments(packet->extension);
    piece.at = (uint32_t)depacketiser->data.size;
    if (!is_sound)
        depacketiser->fault = "a packet ends within its headers";
    if (depacketiser->piece_count == JFIF_RTP_MAX_PACKETS ||
        piece.at + piece.size > JFIF_RTP_MAX_BYTES ||
        (depacketiser->has_extension &&
         depacketiser->extension.size + segments.size > JFIF_RTP_MAX_BYTES))
        depacketiser->fault = "it has over 16,384 packets or 16 MiB";
    /* A full frame still follows the numbering, in its last piece. */
    depacketiser->piece_count = min_int(depacketiser->piece_count, JFIF_RTP_MAX_PACKETS - 1);
    int place = place_among_pieces(depacketiser, piece.sequence);
    memmove(pieces + place + 1, pieces + place,
            (size_t)(depacketiser->piece_count++ - place) * sizeof *pieces);
    pieces[place] = piece;
    if (depacketiser->fault)
        return;
    depacketiser->source.largest_packet =
        (uint32_t)max_size(depacketiser->source.largest_packet, packet->payload.size);
    jfif_buffer_append(&depacketiser->data, payload.data.data, payload.data.size);
    keep_headers(depacketiser, &payload, segments);
    if (depacketiser->data.failed || depacketiser->extension.failed)
        depacketiser->fault = "out of memory";
}

/* Some cameras get their offsets wrong, so that pieces seem to overlap or to leave holes. Padding
 * leaves holes in the numbers. So either is enough. */
static bool follows(const Piece *piece, const Piece *before)
{
    return piece->offset == end_of(before) ||
           jfif_steps_after(piece->sequence, before->sequence) == 1;
}

JfifRtpState jfif_depacketiser_state(const JfifDepacketiser *depacketiser)
{
    if (depacketiser->piece_count == 0)
        return JFIF_RTP_EMPTY;
    const Piece *piece = depacketiser->pieces, *last = last_piece(depacketiser);
    if (!last->is_last)
        return JFIF_RTP_OPEN;
    while (piece < last && follows(piece + 1, piece))
        piece++;
    return piece == last && depacketiser->pieces->offset == 0 ? JFIF_RTP_WHOLE : JFIF_RTP_ENDED;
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
    const Piece *pieces = depacketiser->pieces, *last = last_piece(depacketiser);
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

/* Writes the header that the packets stand for. A frame with no size of its own has that of the
 * last frame header that an extension gave. */
static const char *write_header(JfifDepacketiser *depacketiser, JfifRtpFrame *frame, int width,
                                int height)
{
    const PayloadFormat *format = &depacketiser->format;
    Source *source = &depacketiser->source;
    Overrides overrides = jfif_parse_overrides(
        (JfifBytes){buffer_data(&depacketiser->extension), depacketiser->extension.size});
    PayloadTables tables = format->q < FIRST_Q_IN_BAND
                               ? jfif_tables_for_q(format->q)
                               : source->in_band[format->q - FIRST_Q_IN_BAND];
    if (!overrides.has_quant && format->q == Q_FOR_ONE_FRAME && !frame->lacks_start &&
        !depacketiser->has_tables)
        return "it has Q=255 but no quantisation tables";
    if (!overrides.has_quant && !tables.count)
        return "its quantisation tables have not come";
    if (overrides.frame.width)
        source->frame = overrides.frame;
    else if (source->frame.width && (!format->width || !format->height))
        overrides.frame = source->frame;
    else
        frame->has_doubtful_size =
            !jfif_frame_of_format(&overrides.frame, format, &tables, width, height);
    jfif_write_payload_header(&depacketiser->frame, format, &tables, &overrides);
    frame->width = overrides.frame.width;
    frame->height = overrides.frame.height;
    frame->field = format->field;
    return NULL;
}

static const char *join_frame(JfifDepacketiser *depacketiser, JfifRtpFrame *frame, int width,
                              int height)
{
    ByteBuffer *own = &depacketiser->own_header;
    const Piece *first = depacketiser->pieces;
    first += !first->size && depacketiser->piece_count > 1;
    bool is_file = first->offset == 0 && first->size >= 2 &&
                   load_be16(buffer_data(&depacketiser->data) + first->at) == (0xff00 | MARKER_SOI);
    buffer_clear(&depacketiser->frame);
    if (is_file || (first->offset > 0 && own->size)) {
        const char *fault = join_file(depacketiser, &frame->gaps, is_file);
        Frame size = jfif_parse_overrides((JfifBytes){buffer_data(own), own->size}).frame;
        frame->width = size.width;
        frame->height = size.height;
        return fault;
    }
    buffer_clear(own);
    const char *fault = write_header(depacketiser, frame, width, height);
    if (!fault)
        join_pieces(depacketiser, &frame->gaps, 0);
    return fault;
}

/* Since the previous frame. */
static int count_lost_packets(JfifDepacketiser *depacketiser)
{
    enum { LONGEST_JUMP = 3000 }; /* Beyond it a sender has restarted (RFC 3550 A.1). */
    const Piece *first = depacketiser->pieces;
    int between = depacketiser->has_closed
                      ? jfif_steps_after(first->sequence, depacketiser->closed.sequence) - 1
                      : 0;
    int within = (uint16_t)(last_piece(depacketiser)->sequence - first->sequence) + 1 -
                 depacketiser->piece_count;
    int absent = max_int(within, 0) + (between < LONGEST_JUMP ? between : 0),
        padding = min_int(absent, depacketiser->padding_count);
    depacketiser->padding_count -= padding;
    return absent - padding;
}

JfifStatus jfif_depacketiser_take(JfifDepacketiser *depacketiser, int width, int height,
                                  JfifRtpFrame *frame, JfifMessage *message)
{
    ASSERT(depacketiser->piece_count > 0 && width <= UINT16_MAX && height <= UINT16_MAX);
    *frame =
        (JfifRtpFrame){.gaps = {.offsets = depacketiser->gaps},
                       .lost_packets = count_lost_packets(depacketiser),
                       .lacks_start = !depacketiser->fault && depacketiser->pieces->offset > 0};
    const char *fault =
        depacketiser->fault ? depacketiser->fault : join_frame(depacketiser, frame, width, height);
    Piece last = depacketiser->closed = *last_piece(depacketiser);
    depacketiser->has_closed = true;
    depacketiser->piece_count = 0;
    if (fault)
        return jfif_fail(message, JFIF_BAD_HEADER, "%s", fault);
    if (depacketiser->frame.failed)
        return jfif_fail_no_memory(message);
    uint32_t *full_size = &depacketiser->source.full_size;
    *full_size = last.is_last ? end_of(&last) : *full_size;
    frame->gaps.count = min_int(frame->gaps.count, JFIF_RTP_MAX_GAPS);
    frame->is_mostly_gone =
        frame->gaps.count && depacketiser->data.size * 8 < max_size(*full_size, end_of(&last));
    frame->gaps.frame = buffer_data(&depacketiser->frame);
    frame->bytes = (JfifBytes){frame->gaps.frame, depacketiser->frame.size};
    return JFIF_OK;
}

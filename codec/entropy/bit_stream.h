/* Entropy-coded bits, kept unstuffed until they are written out. That lets threads code parts of a
 * scan apart and join them at any bit, and gives a frame's exact size before it has a buffer. */
#pragma once

#include "base/byte_buffer.h"
#include "dsp/kernels.h"

typedef struct {
    ByteBuffer bytes;
    ByteBuffer restarts; /* The size_t offsets at which markers go. */
    int first_restart;   /* The number of the first of those. */
    uint64_t pending;    /* Bits short of a byte, as in a BitWriter. */
    unsigned pending_count;
} BitStream;

void jfif_bit_stream_clear(BitStream *stream);
void jfif_bit_stream_free(BitStream *stream);

static inline bool bit_stream_failed(const BitStream *stream)
{
    return stream->bytes.failed || stream->restarts.failed;
}

/* Opens a writer for at most `size` more bytes. False if memory runs out. */
static inline bool bit_stream_open(BitStream *stream, size_t size, BitWriter *writer)
{
    *writer = (BitWriter){jfif_buffer_room(&stream->bytes, size + 16), stream->pending,
                          stream->pending_count};
    return writer->next;
}

static inline void bit_stream_close(BitStream *stream, const BitWriter *writer)
{
    stream->bytes.size = (size_t)(writer->next - buffer_data(&stream->bytes));
    stream->pending = writer->pending;
    stream->pending_count = writer->count;
}

void jfif_bit_stream_pad(BitStream *stream);
void jfif_bit_stream_restart(BitStream *stream);

/* The bits short of a byte that would be left if `earlier` came before the stream. */
BitWriter jfif_bit_stream_leftover(const BitStream *stream, BitWriter earlier);
/* Puts the pending bits of `earlier` in front. The stream must have no restart markers. */
void jfif_bit_stream_prepend(BitStream *stream, BitWriter earlier);

/* These leave out any pending bits. */
size_t jfif_bit_stream_stuffed_size(const BitStream *stream, const Kernels *kernels);
void jfif_bit_stream_write(const BitStream *stream, uint8_t *out, const Kernels *kernels);

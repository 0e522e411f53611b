#include "entropy/bit_stream.h"

#include "syntax/markers.h"

void jfif_bit_stream_clear(BitStream *stream)
{
    *stream = (BitStream){.bytes.memory = stream->bytes.memory,
                          .restarts.memory = stream->restarts.memory};
}

void jfif_bit_stream_free(BitStream *stream)
{
    jfif_scratch_free(&stream->bytes.memory);
    jfif_scratch_free(&stream->restarts.memory);
}

void jfif_bit_stream_pad(BitStream *stream)
{
    BitWriter writer;
    if (bit_stream_open(stream, 1, &writer)) {
        write_padding(&writer);
        bit_stream_close(stream, &writer);
    }
}

void jfif_bit_stream_restart(BitStream *stream)
{
    jfif_bit_stream_pad(stream);
    jfif_buffer_append(&stream->restarts, &stream->bytes.size, sizeof stream->bytes.size);
}

BitWriter jfif_bit_stream_leftover(const BitStream *stream, BitWriter earlier)
{
    uint8_t ignored[16];
    earlier.next = ignored;
    if (stream->bytes.size)
        write_bits(&earlier, buffer_data(&stream->bytes)[stream->bytes.size - 1], 8);
    write_top_bits(&earlier, stream->pending, stream->pending_count);
    earlier.next = NULL;
    return earlier;
}

void jfif_bit_stream_prepend(BitStream *stream, BitWriter earlier)
{
    BitWriter end;
    if (earlier.count == 0 || !bit_stream_open(stream, 1, &end))
        return;
    BitWriter leftover = jfif_bit_stream_leftover(stream, earlier);
    store_be64(end.next, end.pending);
    uint64_t carry = earlier.pending;
    for (uint8_t *word = buffer_data(&stream->bytes); word <= end.next; word += 8) {
        uint64_t bits = load_be64(word);
        store_be64(word, carry | bits >> earlier.count);
        carry = bits << (64 - earlier.count);
    }
    leftover.next = end.next + (earlier.count + end.count) / 8;
    bit_stream_close(stream, &leftover);
}

static size_t restart_count(const BitStream *stream)
{
    return stream->restarts.size / sizeof(size_t);
}

size_t jfif_bit_stream_stuffed_size(const BitStream *stream, const Kernels *kernels)
{
    size_t size = stream->bytes.size;
    return size + (size ? kernels->count_ff(buffer_data(&stream->bytes), size) : 0) +
           2 * restart_count(stream);
}

void jfif_bit_stream_write(const BitStream *stream, uint8_t *out, const Kernels *kernels)
{
    const size_t *restarts = stream->restarts.memory.data;
    size_t done = 0;
    for (size_t i = 0; i <= restart_count(stream); i++) {
        size_t end = i < restart_count(stream) ? restarts[i] : stream->bytes.size;
        if (end > done)
            out = kernels->stuff(out, buffer_data(&stream->bytes) + done, end - done);
        done = end;
        if (i < restart_count(stream)) {
            *out++ = 0xff;
            *out++ = (uint8_t)(MARKER_RST0 + ((size_t)stream->first_restart + i) % 8);
        }
    }
}

/* SPDX-License-Identifier: MIT */
#include "entropy/write/coded_bits.h"

#include "syntax/markers.h"

void jfif_coded_bits_clear(CodedBits *coded)
{
    *coded =
        (CodedBits){.bytes.memory = coded->bytes.memory, .restarts.memory = coded->restarts.memory};
}

void jfif_coded_bits_free(CodedBits *coded)
{
    jfif_scratch_free(&coded->bytes.memory);
    jfif_scratch_free(&coded->restarts.memory);
}

void jfif_coded_bits_pad(CodedBits *coded)
{
    BitWriter writer;
    if (coded_bits_open(coded, 1, &writer)) {
        write_padding(&writer);
        coded_bits_close(coded, &writer);
    }
}

void jfif_coded_bits_restart(CodedBits *coded)
{
    jfif_coded_bits_pad(coded);
    jfif_buffer_append(&coded->restarts, &coded->bytes.size, sizeof coded->bytes.size);
}

BitWriter jfif_coded_bits_leftover(const CodedBits *coded, BitWriter earlier)
{
    uint8_t ignored[16];
    earlier.next = ignored;
    if (coded->bytes.size)
        write_bits(&earlier, buffer_data(&coded->bytes)[coded->bytes.size - 1], 8);
    write_top_bits(&earlier, coded->pending, coded->pending_count);
    earlier.next = NULL;
    return earlier;
}

void jfif_coded_bits_prepend(CodedBits *coded, BitWriter earlier)
{
    BitWriter end;
    if (earlier.count == 0 || !coded_bits_open(coded, 1, &end))
        return;
    BitWriter leftover = jfif_coded_bits_leftover(coded, earlier);
    store_be64(end.next, end.pending);
    uint64_t carry = earlier.pending;
    for (uint8_t *word = buffer_data(&coded->bytes); word <= end.next; word += 8) {
        uint64_t bits = load_be64(word);
        store_be64(word, carry | bits >> earlier.count);
        carry = bits << (64 - earlier.count);
    }
    leftover.next = end.next + (earlier.count + end.count) / 8;
    coded_bits_close(coded, &leftover);
}

static size_t restart_count(const CodedBits *coded)
{
    return coded->restarts.size / sizeof(size_t);
}

size_t jfif_coded_bits_stuffed_size(const CodedBits *coded, const Kernels *kernels)
{
    size_t size = coded->bytes.size;
    return size + (size ? kernels->entropy.count_ff(buffer_data(&coded->bytes), size) : 0) +
           2 * restart_count(coded);
}

void jfif_coded_bits_write(const CodedBits *coded, uint8_t *out, const Kernels *kernels)
{
    const size_t *restarts = coded->restarts.memory.data;
    size_t done = 0;
    for (size_t i = 0; i <= restart_count(coded); i++) {
        size_t end = i < restart_count(coded) ? restarts[i] : coded->bytes.size;
        if (end > done)
            out = kernels->entropy.stuff(out, buffer_data(&coded->bytes) + done, end - done);
        done = end;
        if (i < restart_count(coded)) {
            *out++ = 0xff;
            *out++ = (uint8_t)(MARKER_RST0 + ((size_t)coded->first_restart + i) % 8);
        }
    }
}

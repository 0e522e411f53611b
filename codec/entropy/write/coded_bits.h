/* SPDX-License-Identifier: MIT */
/* The bits that a scan writer has made, kept unstuffed until they are written out. That lets
 * threads code parts of a scan apart and join them at any bit, and gives a frame's exact size
 * before it has a buffer. */
#pragma once

#include "base/memory.h"
#include "dsp/kernels.h"

typedef struct {
    ByteBuffer bytes;
    ByteBuffer restarts; /* The offsets, as size_t, at which restart markers go. */
    int first_restart;   /* The number of the first of those. */
    uint64_t pending;    /* The last, partial byte, as in a BitWriter. */
    unsigned pending_count;
} CodedBits;

void jfif_coded_bits_clear(CodedBits *coded);
void jfif_coded_bits_free(CodedBits *coded);

static inline bool coded_bits_failed(const CodedBits *coded)
{
    return coded->bytes.failed || coded->restarts.failed;
}

/* Opens a writer for at most `size` more bytes. False if memory runs out. */
static inline bool coded_bits_open(CodedBits *coded, size_t size, BitWriter *writer)
{
    *writer = (BitWriter){jfif_buffer_room(&coded->bytes, size + 16), coded->pending,
                          coded->pending_count};
    return writer->next;
}

static inline void coded_bits_close(CodedBits *coded, const BitWriter *writer)
{
    coded->bytes.size = (size_t)(writer->next - buffer_data(&coded->bytes));
    coded->pending = writer->pending;
    coded->pending_count = writer->count;
}

void jfif_coded_bits_pad(CodedBits *coded);
void jfif_coded_bits_restart(CodedBits *coded);

/* The partial byte that would be left at the end, if `earlier` were put in front. */
BitWriter jfif_coded_bits_leftover(const CodedBits *coded, BitWriter earlier);
/* Puts the pending bits of `earlier` in front. There must be no restart markers. */
void jfif_coded_bits_prepend(CodedBits *coded, BitWriter earlier);

/* These leave out any pending bits. */
size_t jfif_coded_bits_stuffed_size(const CodedBits *coded, const Kernels *kernels);
void jfif_coded_bits_write(const CodedBits *coded, uint8_t *out, const Kernels *kernels);

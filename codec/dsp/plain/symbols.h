/* SPDX-License-Identifier: MIT */
/* The plain C kernels for entropy-coded data: stuffing, and lists of symbols. */
#pragma once

#include "dsp/kernels.h"

#include <stdlib.h>

static Copied unstuff(uint8_t *out, const uint8_t *in, size_t size)
{
    Copied done = {0, 0};
    while (done.read < size) {
        uint8_t byte = in[done.read];
        if (byte == 0xff && (done.read + 1 == size || in[done.read + 1] != 0))
            break;
        out[done.written++] = byte;
        done.read += byte == 0xff ? 2 : 1;
    }
    return done;
}

static uint8_t *stuff(uint8_t *out, const uint8_t *in, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        *out++ = in[i];
        if (in[i] == 0xff)
            *out++ = 0;
    }
    return out;
}

static size_t count_ff(const uint8_t *bytes, size_t size)
{
    size_t count = 0;
    for (size_t i = 0; i < size; i++)
        count += bytes[i] == 0xff;
    return count;
}

static uint64_t differing_bits(const uint8_t *bytes, size_t size, uint64_t pattern)
{
    uint64_t bits = 0, word;
    for (; size >= sizeof word; size -= sizeof word, bytes += sizeof word) {
        memcpy(&word, bytes, sizeof word);
        bits |= word ^ pattern;
    }
    word = pattern;
    memcpy(&word, bytes, size);
    return bits | (word ^ pattern);
}

static void flatten(uint8_t *out, const uint8_t *pixels, const uint8_t background[4],
                    int alpha_position, int count)
{
    for (; count > 0; count--, pixels += 4, out += 4) {
        int alpha = pixels[alpha_position];
        for (int i = 0; i < 4; i++)
            out[i] = (uint8_t)((pixels[i] * alpha + background[i] * (255 - alpha) + 127) / 255);
    }
}

static size_t add_symbol(SymbolList *list, size_t count, int base, int size_unit, int value)
{
    int size = bit_length((uint32_t)abs(value));
    list->symbols[count] = (uint16_t)(base + size * size_unit);
    list->extras[count] = (uint16_t)extra_bits(value, size);
    return count + 1;
}

static uint64_t mask_above(const int16_t *block, int threshold)
{
    uint8_t is_above[BLOCK_SIZE];
    for (int k = 0; k < BLOCK_SIZE; k++)
        is_above[k] = (uint16_t)abs(block[k]) > (uint16_t)threshold;
    uint64_t mask = 0;
    UNROLL
    for (int k = 0; k < BLOCK_SIZE; k += 8) {
        uint64_t bytes;
        memcpy(&bytes, is_above + k, sizeof bytes);
        /* The product moves bit 0 of byte i to bit 56 + i, and nothing else that high. */
        mask |= bytes * 0x0102040810204080 >> 56 << k;
    }
    return mask;
}

/* T.81 F.1.2.2 */
static size_t add_ac_symbols(SymbolList *list, size_t count, int base, const int16_t *block)
{
    int last = 0;
    for (uint64_t left = mask_above(block, 0) & ~1ULL; left; left &= left - 1) {
        int k = lowest_bit(left), run = k - last - 1;
        for (; run > 15; run -= 16)
            count = add_symbol(list, count, base + 15, 0, 0);
        count = add_symbol(list, count, base + run, 16, block[k]);
        last = k;
    }
    return last < BLOCK_SIZE - 1 ? add_symbol(list, count, base, 0, 0) : count;
}

static size_t list_symbols(SymbolList *list, const McuRun *run)
{
    size_t count = 0;
    for (int mcu = 0; mcu < run->mcus; mcu++) {
        for (int slot = 0; slot < run->slot_count; slot++) {
            const int16_t *block = unit_at(run, mcu, slot);
            int16_t *predictor = &run->predictors[run->slots[slot].part];
            int base = run->slots[slot].table_class * SYMBOLS_PER_CLASS;
            count = add_symbol(list, count, base + DC_SYMBOLS, 1, block[0] - *predictor);
            count = add_ac_symbols(list, count, base, block);
            *predictor = block[0];
        }
    }
    return count;
}

static size_t list_differences(SymbolList *list, const McuRun *run)
{
    size_t count = 0;
    for (int mcu = 0; mcu < run->mcus; mcu++) {
        for (int slot = 0; slot < run->slot_count; slot++) {
            int base = run->slots[slot].table_class * SYMBOLS_PER_CLASS,
                value = *unit_at(run, mcu, slot);
            count = value == INT16_MIN ? add_symbol(list, count, base + LARGEST_DIFFERENCE, 0, 0)
                                       : add_symbol(list, count, base + DC_SYMBOLS, 1, value);
        }
    }
    return count;
}

/* Four symbols nearly always fit in one write. */
static void write_symbols(BitWriter *writer, SymbolList *list, size_t count, const CodeBook *book)
{
    enum { ROUND = 4 };
    BitWriter out = *writer;
    for (size_t i = 0; i < count;) {
        for (; i + ROUND <= count; i += ROUND) {
            uint64_t bits = 0;
            unsigned total = 0;
            UNROLL
            for (size_t j = 0; j < ROUND; j++) {
                unsigned symbol = list->symbols[i + j], length = book->lengths[symbol];
                bits = bits << length | (book->shifted_codes[symbol] | list->extras[i + j]);
                total += length;
            }
            if (UNLIKELY(total > MAX_BITS_PER_WRITE))
                break;
            write_top_bits(&out, bits << (-total & 63), total);
        }
        if (i < count) {
            unsigned symbol = list->symbols[i];
            write_bits(&out, book->shifted_codes[symbol] | list->extras[i++],
                       book->lengths[symbol]);
        }
    }
    *writer = out;
}

static void sum_dc(const Token *tokens, size_t count, const int slot_ends[4], uint16_t sums[4])
{
    for (size_t i = 0; i < count; i++) {
        bool is_dc = (tokens[i].position % POSITIONS_PER_SLOT & ~BLOCK_ENDED) == 1;
        for (int c = 0; c < 4 && is_dc; c++)
            if (tokens[i].position / POSITIONS_PER_SLOT < slot_ends[c])
                sums[c] = (uint16_t)(sums[c] + tokens[i].value);
    }
}

static size_t find_dc(uint32_t *indices, const Token *tokens, size_t count, uint32_t first)
{
    size_t found = 0;
    for (size_t i = 0; i < count; i++) {
        indices[found] = first + (uint32_t)i;
        found += (tokens[i].position % POSITIONS_PER_SLOT & ~BLOCK_ENDED) == 1;
    }
    return found;
}

static void find_masks(uint64_t *masks, const int16_t *blocks, ptrdiff_t stride, uint16_t bits,
                       int count)
{
    for (int n = 0; n < count; n++, blocks += stride) {
        uint64_t mask = 0;
        for (int k = 0; k < BLOCK_SIZE; k++)
            mask |= (uint64_t)(((blocks[k] < 0 ? -blocks[k] : blocks[k]) & bits) != 0) << k;
        masks[n] = mask;
    }
}

static void correct_blocks(int16_t *blocks, ptrdiff_t stride, const uint64_t *masks, int step,
                           int count)
{
    for (int n = 0; n < count; n++, blocks += stride) {
        for (uint64_t mask = masks[n]; mask; mask &= mask - 1) {
            int16_t *value = &blocks[lowest_bit(mask)];
            *value = (int16_t)(*value + (*value < 0 ? -step : step));
        }
    }
}

/* Symbol lists in plain C. */
#pragma once

#include "dsp/kernels.h"

#include <stdlib.h>

static size_t add_symbol(SymbolList *list, size_t count, int base, int size_unit, int value)
{
    int size = bit_length((uint32_t)abs(value));
    list->symbols[count] = (uint16_t)(base + size * size_unit);
    list->extras[count] = (uint16_t)extra_bits(value, size);
    return count + 1;
}

/* T.81 F.1.2.2 */
static size_t add_ac_symbols(SymbolList *list, size_t count, int base, const int16_t *block)
{
    int run = 0;
    for (int k = 1; k < BLOCK_SIZE; k++) {
        if (block[k] == 0) {
            run++;
            continue;
        }
        for (; run > 15; run -= 16)
            count = add_symbol(list, count, base + 15, 0, 0);
        count = add_symbol(list, count, base + run, 16, block[k]);
        run = 0;
    }
    return run ? add_symbol(list, count, base, 0, 0) : count;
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

static void write_symbols(BitWriter *writer, SymbolList *list, size_t count, const CodeBook *book)
{
    BitWriter bits = *writer;
    for (size_t i = 0; i < count; i++) {
        unsigned entry = book->codes[list->symbols[i]], length = entry >> 8;
        unsigned symbol = list->symbols[i] % SYMBOLS_PER_CLASS;
        unsigned size = symbol >= DC_SYMBOLS ? symbol % 16 : symbol / 16;
        uint32_t code = (entry | 0xff00) & ((1U << length) - 1);
        write_bits(&bits, code << size | list->extras[i], length + size);
    }
    *writer = bits;
}

/* SPDX-License-Identifier: MIT */
#include "entropy/lanes/scatter.h"

size_t jfif_scatter(int16_t *values, ptrdiff_t *fill, const Target *targets, const Token *tokens,
                    size_t count, ptrdiff_t end)
{
    enum { ROUND = 8 };
    const Token *token = tokens;
    ptrdiff_t mcu = *fill;
    /* A round finds all its addresses first, so that no load has to wait for that of a store. */
    for (const Token *last = tokens + count / ROUND * ROUND; token < last; token += ROUND) {
        ptrdiff_t next = mcu, offsets[ROUND];
        UNROLL
        for (int i = 0; i < ROUND; i++) {
            Target target = targets[token[i].position];
            offsets[i] = next + (uint16_t)target;
            next += target >> 16;
        }
        if (next >= end)
            break;
        UNROLL
        for (int i = 0; i < ROUND; i++)
            values[offsets[i]] = token[i].value;
        mcu = next;
    }
    for (; token < tokens + count && mcu < end; token++) {
        values[mcu + (uint16_t)targets[token->position]] = token->value;
        mcu += targets[token->position] >> 16;
    }
    *fill = mcu;
    return (size_t)(token - tokens);
}

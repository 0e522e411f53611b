/* What a sequential Huffman scan becomes on its way to blocks. */
#pragma once

#include <stdint.h>

enum {
    BLOCK_ENDED = 128,
    PLACES_PER_SLOT = 1000, /* Not a power of two, so that tables by place spread over the cache. */
};

/* One symbol with its value. `place` is PLACES_PER_SLOT x the block's slot in the MCU, plus the
 * number of the block's coefficients that are settled after this symbol: 1 marks a DC difference.
 * To that is added BLOCK_ENDED if an EOB follows. An EOB on its own settles one more coefficient,
 * as zero. Any token at a higher place has the value 0. */
typedef struct {
    uint16_t place;
    int16_t value;
} Token;

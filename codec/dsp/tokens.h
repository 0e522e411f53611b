/* What a sequential Huffman scan becomes on its way to blocks. */
#pragma once

#include <stdint.h>

/* One symbol with its value. `place` is 256 x the block's slot in the MCU, plus the number of the
 * block's coefficients that are settled after this symbol: 1 marks a DC difference. */
typedef struct {
    uint16_t place;
    int16_t value;
} Token;

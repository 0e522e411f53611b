/* The parameters of the kernel that turns and mirrors. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { PLACING_SLACK = 16 };

/* Copies a rectangle of elements. One step across the input is `x_step` bytes in the output, and
 * one step down is `y_step`. For a quarter turn to the right, they are the output's stride and
 * -size. */
typedef struct {
    const uint8_t *in; /* Each row must be readable for PLACING_SLACK bytes beyond its end. */
    ptrdiff_t stride;
    uint8_t *out; /* Where the first element goes. */
    ptrdiff_t x_step, y_step;
    int width, height;
    int size; /* Of an element in bytes: 1, 2, 3, 4 or 8. */
} Placing;

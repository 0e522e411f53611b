/* Reduces a small picture to a palette of colours. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { PALETTE_COLOURS = 256 };

/* Writes that many RGB colours, and an index into them for each pixel. */
void jfif_make_palette(uint8_t *palette, uint8_t *indices, const uint8_t *rgb, ptrdiff_t pixels);

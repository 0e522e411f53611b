/* Reduces a small picture to a palette of colours. */
#pragma once

#include "syntax/app_segments.h"

/* Writes PALETTE_COLOURS RGB colours, and an index into them for each pixel. */
void jfif_make_palette(uint8_t *palette, uint8_t *indices, const uint8_t *rgb, ptrdiff_t pixels);

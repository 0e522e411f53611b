/* The driver for the common case: 8 bits, one interleaved Huffman scan. While one window of the
 * scan is turned from tokens into rows of output, the next is turned into tokens. */
#pragma once

#include "decode/band.h"

enum { BANDS_PER_THREAD = 4, MAX_BANDS = BANDS_PER_THREAD * JFIF_MAX_THREADS };

typedef struct {
    HuffmanDecoder decoders[MAX_COMPONENTS][2];
    TokenMachine machine;
    BatchLayout layout;
    StripPlan plan;
    TokenWindow window;
    Scratch band_memory[MAX_BANDS];
    int band_rows[MAX_BANDS]; /* Where each band of the window starts. */
    int band_count;
} SequentialDriver;

bool jfif_sequential_suits(const Picture *picture);
/* Like the other drivers, returns false if memory runs out or the rendering may not go on. */
bool jfif_render_sequential(SequentialDriver *driver, const Rendering *rendering);
void jfif_sequential_driver_free(SequentialDriver *driver);

/* Turns a strip of coefficients of any process into samples, by the inverse DCT or by undoing
 * prediction. */
#pragma once

#include "decode/reconstruct/strip_writer.h"
#include "pixel/plane.h"

/* A frame's strips on their way from its scans to samples. They must be taken in order. */
typedef struct {
    Coefficients strip;
    struct {
        const Scan *scan;
        uint16_t *rows[2]; /* The even and the odd one. */
    } lossless[MAX_COMPONENTS];
    Scratch row_memory;
} Reconstruction;

bool jfif_reconstruction_start(Reconstruction *from, const FrameData *source);
void jfif_reconstruction_free(Reconstruction *from);

/* All of these leave the strip zeroed, ready to be read into again. */
void jfif_put_strip(const Reconstruction *from, const StripWriter *writer);

/* The same for the DCT processes, which keep nothing from one strip to the next. */
void jfif_put_dct_strip(const Coefficients *strip, const StripWriter *writer);

/* For a hierarchy: adds the strip to a plane for each component. */
void jfif_add_strip(const Reconstruction *from, Plane *const planes[MAX_COMPONENTS],
                    Budget *budget);

/* The driver that follows another, when an 8-bit sequential Huffman picture has shown damage. It
 * mends the picture, and draws it again from the first strip that this changes, or gives all its
 * coefficients. */
#pragma once

#include "decode/mend/mender.h"
#include "decode/mend/stale_tail.h"
#include "decode/reconstruct/strip_writer.h"

/* One field's last two mended pictures, and the endings of all. */
typedef struct {
    Endings endings;
    bool has_ending, has_stale_end; /* The first says that this frame's has been noted. */
    Canvases canvases[2];
    int current; /* The other is the one before. */
    bool has_current;
    bool has_before; /* It is newer than the last undamaged picture. */
} MendHistory;

typedef struct {
    Scratch mender; /* Made at the first need. */
    MendHistory fields[2];
    TokenTargets in_zigzag;
    StripPlan plan;
    Scratch redrawers[JFIF_MAX_THREADS];
} MendDriver;

typedef enum {
    MEND_DONE,
    MEND_DECLINED, /* It is sound after all, or of another kind, or the budget would not pay. */
    MEND_FAILED,   /* Memory ran out, or the threads were stopped. */
} MendResult;

/* Whether a fault in the picture is sure not to be declined. */
bool jfif_would_mend(const MendDriver *driver, const Rendering *rendering, const Picture *previous,
                     int parity);

/* Mends the damage that `rendering` has shown. Whether there is any never depends on another frame.
 * `previous` is the last undamaged picture of the same shape, or NULL. */
MendResult jfif_mend_rendering(MendDriver *driver, const Rendering *rendering,
                               const Picture *previous, int parity);

/* Between frames. What was mended becomes the picture before, unless a sound one came after it or
 * it is not to be kept. */
void jfif_mend_driver_advance(MendDriver *driver, bool was_sound, bool keeps);
void jfif_mend_driver_free(MendDriver *driver);

/* Repairs a picture that has been decoded, if its own bytes show damage. This is the only link from
 * one frame to the next.
 *
 * An 8-bit sequential Huffman picture is resynchronised: resync.h puts the data that arrived back
 * in its place. In any other, the lost areas are concealed. */
#pragma once

#include "decode/decode.h"
#include "mend/resync.h"

enum { KEPT_ENDINGS = 16 };

/* What is kept of one field, or of a frame with no fields. */
typedef struct {
    struct {
        uint64_t start, end;
    } hashes[KEPT_ENDINGS];        /* Of recent pictures' first and last bytes, newest first. */
    bool is_hashed, has_stale_end; /* For the current picture. */
    TokenImages images[2];         /* The last two that were resynchronised. */
    int current;                   /* The other is the reference. */
    bool has_current;
    bool has_reference; /* It is newer than the last undamaged picture. */
} FieldHistory;

/* It must start out zeroed. */
typedef struct {
    FieldHistory fields[2];
    Scratch resync; /* Made when it is first needed. */
    TokenTargets in_zigzag;
    Coefficients mcu_rows;
    DamageMap ignored_damage;
} Mender;

/* Follows jfif_decode_picture(). `previous` is the last undamaged picture of the same shape, or
 * NULL. It has no say in whether there is damage. Afterwards the damage map has a fault if there
 * is. Both functions return false if memory runs out or the decoding may not go on. */
bool jfif_mend(Mender *mender, Workspace *workspace, const Decoding *decoding,
               const Picture *previous, int parity);

/* Fills the damage map's lost cells from `previous`, or with grey if that is NULL or too costly. */
bool jfif_conceal(Mender *mender, Workspace *workspace, const Decoding *decoding,
                  const Picture *previous);

/* Between frames. A picture that was resynchronised becomes the reference, if the caller `keeps`
 * any. */
void jfif_mender_advance(Mender *mender, bool was_sound, bool keeps);
void jfif_mender_free(Mender *mender);

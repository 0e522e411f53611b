/* SPDX-License-Identifier: MIT */
/* Repairs a picture that has been decoded, if its own bytes show damage. This is the only link from
 * one frame to the next.
 *
 * The picture's MCU rows go to the sink again, through conceal.h. Those of an 8-bit sequential
 * Huffman picture come from resync.h, which puts the data that arrived back in its place. Any other
 * picture is decoded a second time. */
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
    Coefficients frames[2];
    Anchor anchors[MAX_COMPONENTS];
    /* The index of the frame that takes the mended picture. The other is the reference. */
    int current;
    bool has_current;
    bool has_reference; /* If not, the last undamaged picture is decoded to make one. */
} FieldHistory;

/* It must start out zeroed. */
typedef struct {
    bool keeps_references;
    FieldHistory fields[2];
    Resync resync;
    SampleCache reference_samples;
    Coefficients mcu_row;
    DamageMap ignored_damage;
} Mender;

/* A field that has been decoded, and what mending it needs. */
typedef struct {
    Mender *mender;
    Workspace *workspace;
    const Decoding *decoding;
    const Picture *previous; /* The last undamaged picture of the same shape, or NULL. */
    int parity;
} Mending;

/* Follows jfif_decode_picture(). Afterwards the damage map has a fault if there is damage, which
 * never depends on earlier pictures. Both functions return false if memory runs out or the decoding
 * may not go on. */
bool jfif_mend(const Mending *mending);

/* Conceals all of a missing field. The decoding's picture is the other field. */
bool jfif_replace_field(const Mending *mending);

/* Between frames. A mended picture becomes the reference, if the caller `keeps` any. */
void jfif_mender_advance(Mender *mender, bool was_sound, bool keeps);
void jfif_mender_free(Mender *mender);

/* SPDX-License-Identifier: MIT */
/* The Multi-Picture Format segment (CIPA DC-007), by which a photo lists the pictures after it. */
#pragma once

#include "jfif/tiff.h"

enum { JFIF_MPF_ENTRY_SIZE = 16 };

typedef enum {
    JFIF_MPF_NONE,
    JFIF_MPF_UNREADABLE,
    JFIF_MPF_INDEX,
    JFIF_MPF_ATTRIBUTES, /* In a picture that another picture's index lists. */
} JfifMpfKind;

typedef struct {
    JfifMpfKind kind;
    uint32_t picture_count; /* As an index states it. */
    JfifTiff tiff;
    size_t first_entry, entry_count; /* The first is the photo's own. An index may have none. */
} JfifMpf;

typedef struct {
    uint32_t size, offset; /* The offset counts from the start of the segment's body. */
} JfifMpfEntry;

/* A body with no data gives JFIF_MPF_NONE. */
JfifMpf jfif_mpf_read(JfifBytes body);
JfifMpfEntry jfif_mpf_entry(const JfifMpf *mpf, size_t index);

/* `body` is what was read, or a copy of it. */
void jfif_mpf_set_entry(const JfifMpf *mpf, uint8_t *body, size_t index, JfifMpfEntry entry);

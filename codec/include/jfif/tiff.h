/* SPDX-License-Identifier: MIT */
/* Bounds-checked access to the TIFF directories that Exif and MPF segments are made of. */
#pragma once

#include "jfif/bytes.h"

#include <stdbool.h>

enum { JFIF_TIFF_ENTRY_SIZE = 12, JFIF_TIFF_UTF8 = 129 /* A type of Exif 3.0. */ };

typedef struct {
    JfifBytes bytes;
    bool big_endian;
    uint32_t first_directory;
} JfifTiff;

typedef struct {
    int tag, type;
    uint32_t count;
    uint32_t value; /* A single integer, or else the offset of the data. */
    JfifBytes data; /* Empty if the type is unknown or the data is out of bounds. */
} JfifTiffEntry;

bool jfif_tiff_open(JfifTiff *tiff, JfifBytes bytes);
/* An integer of 1, 2 or 4 bytes, or 0 if it is out of bounds. */
uint32_t jfif_tiff_read(const JfifTiff *tiff, size_t offset, size_t size);
/* Writes one in the same byte order, wherever `to` is. */
void jfif_tiff_store(const JfifTiff *tiff, uint8_t *to, size_t size, uint32_t value);
/* Counts only the entries that are within bounds. */
int jfif_tiff_entry_count(const JfifTiff *tiff, uint32_t directory);
JfifTiffEntry jfif_tiff_entry(const JfifTiff *tiff, uint32_t directory, int index);
bool jfif_tiff_find(const JfifTiff *tiff, uint32_t directory, int tag, JfifTiffEntry *entry);
/* 0 if there is none. */
uint32_t jfif_tiff_next_directory(const JfifTiff *tiff, uint32_t directory);

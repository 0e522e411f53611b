/* SPDX-License-Identifier: MIT */
#include "jfif/tiff.h"

#include "syntax/markers.h"

enum { HEADER_SIZE = 8 };

uint32_t jfif_tiff_read(const JfifTiff *tiff, size_t offset, size_t size)
{
    uint32_t value = 0;
    if (offset > tiff->bytes.size || size > tiff->bytes.size - offset)
        return 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | tiff->bytes.data[offset + (tiff->big_endian ? i : size - 1 - i)];
    return value;
}

void jfif_tiff_store(const JfifTiff *tiff, uint8_t *to, size_t size, uint32_t value)
{
    for (size_t i = 0; i < size; i++)
        to[i] = (uint8_t)(value >> 8 * (tiff->big_endian ? size - 1 - i : i));
}

bool jfif_tiff_open(JfifTiff *tiff, JfifBytes bytes)
{
    *tiff = (JfifTiff){bytes, starts_with(bytes, "MM\0*", 4), 0};
    tiff->first_directory = jfif_tiff_read(tiff, 4, 4);
    return tiff->big_endian || starts_with(bytes, "II*\0", 4);
}

int jfif_tiff_entry_count(const JfifTiff *tiff, uint32_t directory)
{
    size_t declared = directory < HEADER_SIZE ? 0 : jfif_tiff_read(tiff, directory, 2);
    if (declared == 0)
        return 0;
    return (int)min_size(declared, (tiff->bytes.size - directory - 2) / JFIF_TIFF_ENTRY_SIZE);
}

static size_t entry_offset(uint32_t directory, int index)
{
    return (size_t)directory + 2 + (size_t)index * JFIF_TIFF_ENTRY_SIZE;
}

JfifTiffEntry jfif_tiff_entry(const JfifTiff *tiff, uint32_t directory, int index)
{
    static const uint8_t type_sizes[] = {0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4};
    size_t at = entry_offset(directory, index);
    JfifTiffEntry entry = {
        .tag = (int)jfif_tiff_read(tiff, at, 2),
        .type = (int)jfif_tiff_read(tiff, at + 2, 2),
        .count = jfif_tiff_read(tiff, at + 4, 4),
    };
    uint64_t each =
        entry.type < (int)sizeof type_sizes ? type_sizes[entry.type] : entry.type == JFIF_TIFF_UTF8;
    uint64_t size = each * entry.count;
    entry.value = jfif_tiff_read(tiff, at + 8, entry.count == 1 && size < 4 ? (size_t)size : 4);
    uint64_t start = size <= 4 ? at + 8 : entry.value;
    if (start + size <= tiff->bytes.size)
        entry.data = (JfifBytes){tiff->bytes.data + start, (size_t)size};
    return entry;
}

bool jfif_tiff_find(const JfifTiff *tiff, uint32_t directory, int tag, JfifTiffEntry *entry)
{
    for (int i = 0, count = jfif_tiff_entry_count(tiff, directory); i < count; i++) {
        *entry = jfif_tiff_entry(tiff, directory, i);
        if (entry->tag == tag)
            return entry->data.size > 0;
    }
    return false;
}

uint32_t jfif_tiff_next_directory(const JfifTiff *tiff, uint32_t directory)
{
    if (directory < HEADER_SIZE)
        return 0;
    return jfif_tiff_read(tiff, entry_offset(directory, jfif_tiff_entry_count(tiff, directory)), 4);
}

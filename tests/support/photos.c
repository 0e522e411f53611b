/* SPDX-License-Identifier: MIT */
#include "support/photos.h"

#include "jfif/tiff.h"
#include "syntax/markers.h"

#include <stdio.h>

#define XMP_OPENING                                                                                \
    "http://ns.adobe.com/xap/1.0/%c<x:xmpmeta xmlns:x='adobe:ns:meta/'><r:RDF "                    \
    "xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#'><r:Description "                        \
    "xmlns:g='http://ns.adobe.com/hdr-gain-map/1.0/' g:Version='1.0' "
#define XMP_CLOSING "</r:Description></r:RDF></x:xmpmeta>"
#define ITEM(attributes) "<r:li r:parseType='Resource'><c:Item " attributes "/></r:li>"

enum { TIFF_AT = 8, ENTRIES_AT = 38, ENTRY_SIZE = 16 };

File with_gain_map(File photo, File map, const char *gains, JfifBytes video)
{
    char xmp[2000];
    File file = copy_file(bytes_of(photo)), second = copy_file(bytes_of(map));
    int size = snprintf(xmp, sizeof xmp, XMP_OPENING "%s>" XMP_CLOSING, 0, gains);
    insert_segment(&second, 2, MARKER_APP1, (JfifBytes){(uint8_t *)xmp, (size_t)size});

    uint8_t index[4 + ENTRIES_AT + 2 * ENTRY_SIZE] = "MPF\0II*\0\x08\0\0\0\2\0"
                                                     "\x01\xb0\4\0\1\0\0\0\2\0\0\0"
                                                     "\x02\xb0\7\0\x20\0\0\0\x26";
    insert_segment(&file, 2, MARKER_APP2, (JfifBytes){index, sizeof index});
    size_t after_tiff = file.size - 2 - TIFF_AT;
    size = snprintf(xmp, sizeof xmp,
                    XMP_OPENING
                    "xmlns:c='http://ns.google.com/photos/1.0/container/' "
                    "xmlns:i='http://ns.google.com/photos/1.0/container/item/"
                    "'><c:Directory><r:Seq>" ITEM("i:Semantic='Primary' i:Mime='image/jpeg'")
                        ITEM("i:Semantic='GainMap' i:Mime='image/jpeg' i:Length='%zu'")
                            ITEM("i:Semantic='MotionPhoto' i:Mime='video/mp4' "
                                 "i:Length='%zu'") "</r:Seq></c:Directory>" XMP_CLOSING,
                    0, second.size, video.size);
    insert_segment(&file, 2, MARKER_APP1, (JfifBytes){(uint8_t *)xmp, (size_t)size});
    const uint32_t entries[8] = {0x30000, (uint32_t)file.size, [5] = (uint32_t)second.size,
                                 (uint32_t)after_tiff};
    memcpy(file.data + file.size - after_tiff + ENTRIES_AT, entries, sizeof entries);
    append(&file, bytes_of(second));
    append(&file, video);
    free_file(&second);
    return file;
}

JfifBytes listed_picture(File file, int place)
{
    size_t at;
    for (int n = 0;
         (at = find_marker(file, MARKER_APP2, n)) && memcmp(file.data + at + 4, "MPF", 4) != 0;)
        n++;
    JfifTiff tiff;
    JfifTiffEntry entries;
    if (!at || !jfif_tiff_open(&tiff, skip_bytes(bytes_of(file), at + TIFF_AT)) ||
        !jfif_tiff_find(&tiff, tiff.first_directory, 0xb002, &entries))
        return (JfifBytes){0};
    size_t entry = entries.value + (size_t)place * ENTRY_SIZE;
    size_t start = place ? at + TIFF_AT + jfif_tiff_read(&tiff, entry + 8, 4) : 0,
           size = jfif_tiff_read(&tiff, entry + 4, 4);
    return start + size <= file.size ? (JfifBytes){file.data + start, size} : (JfifBytes){0};
}

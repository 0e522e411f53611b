/* SPDX-License-Identifier: MIT */
#include "jfif/foreign_formats.h"

#include "base/bytes.h"
#include "base/integers.h"

bool jfif_name_foreign_format(JfifBytes opening, JfifMessage *message)
{
    static const struct {
        size_t offset, size;
        const char *signature, *verdict;
    } formats[] = {
        {0, 4, "\x89PNG", "this is a PNG file, not JPEG"},
        {0, 4, "GIF8", "this is a GIF file, not JPEG"},
        {0, 4, "II*\0", "this is a TIFF file, not JPEG"},
        {0, 4, "MM\0*", "this is a TIFF file, not JPEG"},
        {0, 4, "%PDF", "this is a PDF file, not JPEG"},
        {0, 2, "BM", "this is a BMP file, not JPEG"},
        {8, 4, "WEBP", "this is a WebP file, not JPEG"},
        {8, 4, "AVI ", "this is an AVI file, which needs avidemux"},
        {4, 8, "ftypavif", "this is an AVIF file, not JPEG"},
        {4, 7, "ftyphei", "this is a HEIF file, not JPEG"},
        {4, 4, "ftyp", "this is an MP4 or QuickTime file, which needs qtdemux"},
        {0, 4, "\x1a\x45\xdf\xa3", "this is a Matroska file, which needs matroskademux"},
        {4, 4, "jP  ", "JPEG 2000 is not supported"},
        {0, 4, "\xff\x4f\xff\x51", "JPEG 2000 is not supported"},
        {4, 4, "JXL ", "JPEG XL is not supported"},
        {0, 2, "\xff\x0a", "JPEG XL is not supported"},
        {0, 3, "II\xbc", "JPEG XR is not supported"},
        {0, 4, "\xff\x10\xff\x50", "JPEG XS is not supported"},
    };
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (opening.size > formats[i].offset &&
            starts_with(skip_bytes(opening, formats[i].offset), formats[i].signature,
                        formats[i].size)) {
            jfif_fail(message, JFIF_NOT_JPEG, "%s", formats[i].verdict);
            return true;
        }
    }
    return false;
}

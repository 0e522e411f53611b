#include "metadata/thumbnail.h"

#include "jfif/tiff.h"

#include <glib.h>

enum { TAG_THUMBNAIL_OFFSET = 0x201, TAG_THUMBNAIL_SIZE = 0x202 };

static JfifBytes exif_thumbnail(JfifBytes exif)
{
    JfifTiff tiff;
    JfifTiffEntry offset, size;
    if (!jfif_tiff_open(&tiff, exif))
        return (JfifBytes){0};
    uint32_t directory = jfif_tiff_next_directory(&tiff, tiff.first_directory);
    if (!jfif_tiff_find(&tiff, directory, TAG_THUMBNAIL_OFFSET, &offset) ||
        !jfif_tiff_find(&tiff, directory, TAG_THUMBNAIL_SIZE, &size) || offset.value >= exif.size)
        return (JfifBytes){0};
    JfifBytes jpeg = {exif.data + offset.value, MIN(size.value, exif.size - offset.value)};
    return jpeg.size > 2 && jpeg.data[0] == 0xff && jpeg.data[1] == 0xd8 ? jpeg : (JfifBytes){0};
}

JfifThumbnail gst_jfif_find_thumbnail(const JfifInfo *picture)
{
    if (picture->thumbnail.kind != JFIF_THUMBNAIL_NONE)
        return picture->thumbnail;
    JfifBytes jpeg = exif_thumbnail(picture->metadata.exif);
    return (JfifThumbnail){jpeg.size ? JFIF_THUMBNAIL_JFXX_JPEG : JFIF_THUMBNAIL_NONE, 0, 0, jpeg};
}

/* SPDX-License-Identifier: MIT */
/* Makes the thumbnails of JFIF 1.02, each within the limit of its segment. */
#pragma once

#include "encode/picture_encoder.h"

typedef struct {
    Converter converter;
    Scratch rgb, data;
    Scratch encoder; /* A PictureEncoder, for the JPEG kind. */
} ThumbnailMaker;

/* The thumbnail's bytes last until the next call. */
bool jfif_make_thumbnail(ThumbnailMaker *maker, const Plan *plan, const JfifImage *image,
                         JfifThumbnail *thumbnail);
void jfif_thumbnail_maker_free(ThumbnailMaker *maker);

/* SPDX-License-Identifier: MIT */
/* Cropped and turned decodes, and what they should show. */
#pragma once

#include "support/coding.h"

static inline JfifTurn turn_number(int number)
{
    return (JfifTurn){number & 4, number & 1, number & 2};
}

/* Whether each sample is the one that the view takes from `whole`, whose chroma must be subsampled
 * as the shown image's is once it is turned. */
bool shows_view(const JfifImage *shown, const JfifImage *whole, JfifView view);

/* Chooses a view of the picture, and makes an image for it. */
JfifImage new_random_view(JfifView *view, const JfifInfo *info, Layout layout, Random *random);

/* Decodes the frame that was just read, whole and through a random view, and checks the one against
 * the other. Returns their status. */
JfifStatus check_random_view(JfifDecoder *decoder, int scale, const JfifInfo *info, Layout layout,
                             Random *random);

/* SPDX-License-Identifier: MIT */
/* Recoding in one call, for tests. */
#pragma once

#include "jfif/recoder.h"
#include "support/coding.h"

typedef struct {
    JfifStatus status;
    JfifMessage message;
    JfifRecodedFormat format;
    JfifEncoded how;
    File file; /* Empty if there is no frame. */
} Recoded;

/* Keeps the metadata, and gives each frame a 25th of a second. */
Recoded recode_with(JfifRecoder *recoder, JfifDecoderSettings reading, JfifRecoderSettings settings,
                    File file);
Recoded recode(JfifRecoderSettings settings, File file);

/* Any process and entropy coding that can go together, and no other change. */
JfifRecoderSettings random_coding(Random *random);

/* SPDX-License-Identifier: MIT */
/* Encoding and decoding in one call, for tests. */
#pragma once

#include "jfif/decoder.h"
#include "jfif/encoder.h"
#include "support/check.h"
#include "support/files.h"
#include "support/likeness.h"
#include "support/patterns.h"

typedef struct {
    JfifStatus status;
    JfifMessage message;
    JfifInfo info;
    JfifImage image; /* Empty if there is no picture. */
} Decoded;

/* Must succeed. */
File encode_with(JfifEncoder *encoder, JfifEncoderSettings settings, JfifEncoderInput input);
File encode(JfifEncoderSettings settings, const JfifImage *image);
File encode_pattern(JfifEncoderSettings settings, Layout layout, int width, int height,
                    Pattern pattern, uint64_t seed);

Decoded decode_with(JfifDecoder *decoder, JfifDecoderSettings settings, File file, Layout layout);
Decoded decode(File file, Layout layout);
/* The file must be undamaged. */
JfifImage decode_whole(File file, Layout layout);

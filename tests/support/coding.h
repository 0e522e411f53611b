/* Encoding and decoding in one call, for tests. */
#pragma once

#include "jfif/decoder.h"
#include "jfif/encoder.h"
#include "support/check.h"
#include "support/files.h"
#include "support/images.h"

typedef struct {
    JfifStatus status;
    JfifMessage message;
    JfifInfo info;
    JfifImage image; /* Empty if there is no picture. */
} Decoded;

/* Starts real threads for every batch of jobs. */
JfifThreads test_threads(int count);

/* Must succeed. */
File encode_with(JfifEncoder *encoder, JfifEncoderSettings settings, JfifEncoderInput input);
File encode(JfifEncoderSettings settings, const JfifImage *image);
File encode_pattern(JfifEncoderSettings settings, Layout layout, int width, int height,
                    Pattern pattern, uint64_t seed);

Decoded decode_with(JfifDecoder *decoder, JfifDecoderSettings settings, File file, Layout layout);
Decoded decode(File file, Layout layout);
/* The file must be undamaged. */
JfifImage decode_whole(File file, Layout layout);

/* Any settings that can go together, for an image of this layout. */
JfifEncoderSettings random_settings(Random *random, Layout layout);

/* The seed picks the sampling and the pattern in turn. */
File random_baseline(Random *random, int seed, int width, int height);

/* The frames that the splitter finds when the stream comes in chunks of this size. */
typedef struct {
    File frames[16];
    int count, oversized;
} Split;

Split split_stream(File stream, size_t chunk_size, uint64_t max_frame_size);
void free_split(Split *split);

/* SPDX-License-Identifier: MIT */
#include "support/coding.h"

#include <stdlib.h>

File encode_with(JfifEncoder *encoder, JfifEncoderSettings settings, JfifEncoderInput input)
{
    JfifEncoded encoded;
    JfifMessage message;
    if (jfif_encoder_encode(encoder, &settings, &input, &encoded, &message) != JFIF_OK)
        fail_check(__FILE__, __LINE__, message.text);
    File file = {malloc(encoded.size), encoded.size};
    jfif_encoder_write(encoder, file.data);
    return file;
}

File encode(JfifEncoderSettings settings, const JfifImage *image)
{
    JfifEncoder *encoder = jfif_encoder_new(jfif_cpu_detect());
    File file = encode_with(encoder, settings, (JfifEncoderInput){.image = *image});
    jfif_encoder_free(encoder);
    return file;
}

File encode_pattern(JfifEncoderSettings settings, Layout layout, int width, int height,
                    Pattern pattern, uint64_t seed)
{
    JfifImage image = new_pattern(layout, width, height, pattern, seed);
    File file = encode(settings, &image);
    free_image(&image);
    return file;
}

Decoded decode_with(JfifDecoder *decoder, JfifDecoderSettings settings, File file, Layout layout)
{
    Decoded decoded = {0};
    decoded.status =
        jfif_decoder_read(decoder, &settings, bytes_of(file), &decoded.info, &decoded.message);
    if (decoded.status == JFIF_OK) {
        decoded.image =
            new_image(layout, decoded.info.width, decoded.info.height, (int)(file.size % 7));
        decoded.status = jfif_decoder_decode(decoder, &decoded.image, &decoded.message);
        CHECK(padding_is_untouched(&decoded.image));
    }
    CHECK(decoded.status == JFIF_OK || decoded.message.text[0]);
    return decoded;
}

Decoded decode(File file, Layout layout)
{
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    Decoded decoded = decode_with(decoder, (JfifDecoderSettings){0}, file, layout);
    jfif_decoder_free(decoder);
    return decoded;
}

JfifImage decode_whole(File file, Layout layout)
{
    Decoded decoded = decode(file, layout);
    if (decoded.status != JFIF_OK)
        fail_check(__FILE__, __LINE__, decoded.message.text);
    return decoded.image;
}

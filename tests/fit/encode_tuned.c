/* SPDX-License-Identifier: MIT */
/* For fit.py: encodes with a given tuning. */
#include "fit/encode_tuned.h"

size_t encode_tuned(uint8_t *jpeg, size_t room, uint8_t *rgb, const Trial *trial,
                    const Tuning *tuning)
{
    const Tuning tunings[2] = {*tuning, *tuning};
    JfifEncoderSettings settings = {.quality = trial->quality,
                                    .subsampling = (JfifSubsampling)trial->subsampling,
                                    .coding.mode = (JfifMode)trial->mode,
                                    .coding.effort = (JfifEffort)trial->effort};
    JfifEncoderInput input = {.image = jfif_rgb_image(rgb, trial->width, trial->height)};
    JfifEncoder *encoder = jfif_encoder_new(jfif_cpu_detect());
    JfifEncoded encoded;
    JfifMessage message;
    jfif_encoder_use_tunings(encoder, tunings);
    bool fits = jfif_encoder_encode(encoder, &settings, &input, &encoded, &message) == JFIF_OK &&
                encoded.size <= room;
    if (fits)
        jfif_encoder_write(encoder, jpeg);
    jfif_encoder_free(encoder);
    return fits ? encoded.size : 0;
}

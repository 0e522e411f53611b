/* SPDX-License-Identifier: MIT */
/* The encoder's interface: a plan, then a thumbnail, then the picture. */
#include "jfif/encoder.h"

#include "base/assert.h"
#include "encode/convert.h"
#include "encode/thumbnail/thumbnail.h"
#include "pixel/alpha.h"

struct JfifEncoder {
    Kernels kernels;
    const Tuning *tunings;
    ThumbnailMaker thumbnails;
    PictureEncoder pictures;
    Scratch blended;
    bool was_opaque; /* The last frame had alpha, and no transparency. */
    bool has_output; /* The last frame was encoded, and may be written. */
};

JfifEncoder *jfif_encoder_new(JfifCpu cpu)
{
    JfifEncoder *encoder = jfif_new_object(sizeof *encoder);
    if (encoder) {
        encoder->kernels = jfif_kernels(cpu);
        encoder->tunings = jfif_tunings;
    }
    return encoder;
}

void jfif_encoder_free(JfifEncoder *encoder)
{
    if (!encoder)
        return;
    jfif_thumbnail_maker_free(&encoder->thumbnails);
    jfif_picture_encoder_free(&encoder->pictures);
    jfif_scratch_free(&encoder->blended);
    jfif_free_object(encoder);
}

void jfif_encoder_use_tunings(JfifEncoder *encoder, const Tuning tunings[2])
{
    encoder->tunings = tunings;
}

static bool is_opaque(const JfifEncoder *encoder, const JfifImage *image)
{
    return jfif_starts_opaque(image) &&
           !jfif_alpha_varies(image, (Rectangle){0, 0, image->width, image->height},
                              &encoder->kernels);
}

JfifSubsampling jfif_encoder_choose_subsampling(JfifEncoder *encoder,
                                                const JfifEncoderSettings *settings,
                                                const JfifImage *image)
{
    JfifImage shown = *image;
    if (image->model == JFIF_MODEL_GREY ||
        (image->has_alpha && !is_opaque(encoder, image) &&
         !jfif_blend_over(&shown, settings->background, &encoder->blended, &encoder->kernels,
                          &settings->threads)))
        return JFIF_SUBSAMPLING_AUTO;
    JfifEncoderSettings trial = {.quality = settings->quality,
                                 .subsampling = JFIF_SUBSAMPLING_444,
                                 .threads.stop = settings->threads.stop};
    Plan plan;
    JfifMessage ignored;
    bool is_halved = image->model == JFIF_MODEL_YCBCR && image->subsample_y > 1;
    return !is_halved &&
                   jfif_make_plan(&plan, &trial, &shown, &encoder->kernels, &ignored) == JFIF_OK &&
                   jfif_needs_full_chroma(&encoder->pictures.loaders, &plan)
               ? JFIF_SUBSAMPLING_444
               : JFIF_SUBSAMPLING_420;
}

static JfifStatus encode_as_planned(JfifEncoder *encoder, const Plan *plan,
                                    const JfifEncoderInput *input, JfifEncoded *encoded,
                                    JfifMessage *message)
{
    JfifThumbnail thumbnail;
    if (!jfif_make_thumbnail(&encoder->thumbnails, plan, &input->image, &thumbnail))
        return explain_failure(plan, message);
    PictureOrder order = {plan, input, &thumbnail};
    if (plan->settings->coding.effort != JFIF_EFFORT_FAST)
        order.tuning = &encoder->tunings[plan->settings->coding.effort == JFIF_EFFORT_BEST];
    return jfif_encode_picture(&encoder->pictures, &order, encoded, message);
}

/* A separate pass over the alpha would slow an opaque frame by a quarter. So after an opaque frame,
 * the next is checked while its MCU rows are in cache, and is encoded again if it has transparency.
 */
static JfifStatus encode_with_alpha(JfifEncoder *encoder, Plan *plan, JfifEncoderInput input,
                                    JfifEncoded *encoded, JfifMessage *message)
{
    JfifImage *image = &input.image;
    PictureEncoder *pictures = &encoder->pictures;
    if (encoder->was_opaque && jfif_starts_opaque(image)) {
        RateControl rate = pictures->rate;
        SharedTables sent = pictures->sent;
        plan->watched = image;
        JfifStatus status = encode_as_planned(encoder, plan, &input, encoded, message);
        plan->watched = NULL;
        if (!jfif_loaders_met_transparency(&pictures->loaders, plan))
            return status;
        pictures->rate = rate;
        pictures->sent = sent;
    }
    encoder->was_opaque = is_opaque(encoder, image);
    if (!encoder->was_opaque &&
        !jfif_blend_over(image, plan->settings->background, &encoder->blended, &encoder->kernels,
                         &plan->coding.threads))
        return explain_failure(plan, message);
    plan->input = jfif_raster_of_image(image);
    return encode_as_planned(encoder, plan, &input, encoded, message);
}

JfifStatus jfif_encoder_encode(JfifEncoder *encoder, const JfifEncoderSettings *settings,
                               const JfifEncoderInput *input, JfifEncoded *encoded,
                               JfifMessage *message)
{
    Plan plan;
    JfifStatus status = jfif_make_plan(&plan, settings, &input->image, &encoder->kernels, message);
    if (status == JFIF_OK)
        status = jfif_check_frame_time(settings->bits_per_second, input->seconds, message);
    if (status == JFIF_OK)
        status = input->image.has_alpha && settings->coding.mode != JFIF_MODE_LOSSLESS
                     ? encode_with_alpha(encoder, &plan, *input, encoded, message)
                     : encode_as_planned(encoder, &plan, input, encoded, message);
    encoder->has_output = status == JFIF_OK;
    return status;
}

void jfif_encoder_write(JfifEncoder *encoder, uint8_t *output)
{
    ASSERT(encoder->has_output);
    jfif_output_write(&encoder->pictures.output, output);
}

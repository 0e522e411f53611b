/* The encoder's interface: writes a picture's headers, and chooses its coder and its scale. */
#include "jfif/encoder.h"

#include "base/assert.h"
#include "encode/general.h"
#include "encode/rate_control.h"
#include "encode/sequential.h"
#include "encode/thumbnail.h"
#include "encode/whole_frame.h"
#include "encode/wide_samples.h"
#include "syntax/app_writer.h"

#include <inttypes.h>
#include <stdlib.h>

/* The tables that can be left out of an abbreviated frame. Optimal ones never are. */
typedef struct {
    int quant_count, standard_huffman_classes;
    QuantTable quant[3];
} SharedTables;

struct JfifEncoder {
    JfifCpu cpu;
    const Tuning *tunings;
    RateControl rate;
    SharedTables sent;
    Quantisation quantisation;
    Output output;
    StripLoaders loaders;
    WholeFrame whole;
    SequentialCoder sequential;
    WideCoder wide;
    ThumbnailMaker thumbnails;
    bool has_output; /* The last frame was encoded, and may be written. */
};

JfifEncoder *jfif_encoder_new(JfifCpu cpu)
{
    JfifEncoder *encoder = jfif_new_object(sizeof *encoder);
    if (encoder) {
        encoder->cpu = cpu;
        encoder->tunings = jfif_tunings;
    }
    return encoder;
}

void jfif_encoder_free(JfifEncoder *encoder)
{
    if (!encoder)
        return;
    jfif_output_free(&encoder->output);
    jfif_strip_loaders_free(&encoder->loaders);
    jfif_whole_frame_free(&encoder->whole);
    jfif_sequential_coder_free(&encoder->sequential);
    jfif_wide_coder_free(&encoder->wide);
    jfif_thumbnail_maker_free(&encoder->thumbnails);
    free(encoder);
}

void jfif_encoder_use_tunings(JfifEncoder *encoder, const Tuning tunings[2])
{
    encoder->tunings = tunings;
}

static SharedTables shared_tables(const Plan *plan, const Quantisation *quantisation)
{
    SharedTables tables = {.quant_count = quantisation->table_count};
    if (!plan->optimal_huffman)
        tables.standard_huffman_classes = table_class(plan, plan->frame.component_count - 1) + 1;
    memcpy(tables.quant, quantisation->tables, (size_t)tables.quant_count * sizeof *tables.quant);
    return tables;
}

static bool code_picture(JfifEncoder *encoder, const Plan *plan)
{
    const Quantisation *quantisation = &encoder->quantisation;
    if (!dct_kernels_suit(plan))
        return jfif_code_wide(&encoder->wide, plan, &encoder->loaders, quantisation,
                              &encoder->output);
    BlockSource source = {NULL, &encoder->loaders, quantisation};
    if (!sequential_coder_suits(plan) || plan->optimal_huffman || quantisation->tuning) {
        if (!jfif_whole_frame_make(&encoder->whole, plan, &encoder->loaders, quantisation))
            return false;
        source.units = &encoder->whole.units;
    }
    return sequential_coder_suits(plan)
               ? jfif_code_sequential(&encoder->sequential, plan, &source, &encoder->output)
               : jfif_code_general(plan, &plan->frame, source.units, &encoder->output);
}

static JfifMethod method_for(const Plan *plan)
{
    const char *coder = sequential_coder_suits(plan) ? "sequential" : "general";
    return (JfifMethod){dct_kernels_suit(plan) ? coder : "wide samples", plan->threads.count};
}

/* Returns a size of 0 if memory runs out. Once the threads are stopped, each stage does nothing, so
 * none sees what the last has left undone. */
static JfifEncoded attempt(JfifEncoder *encoder, const Plan *plan, const JfifEncoderInput *input,
                           const JfifThumbnail *thumbnail, double scale)
{
    jfif_quantisation_init(&encoder->quantisation, plan, scale, encoder->tunings);
    SharedTables tables = shared_tables(plan, &encoder->quantisation);
    bool abbreviated = plan->settings->abbreviate && !input->force_tables && tables.quant_count &&
                       memcmp(&tables, &encoder->sent, sizeof tables) == 0;
    jfif_output_start(&encoder->output, plan);
    encoder->output.omit_standard_tables = abbreviated;
    Piece *opening = jfif_output_add(&encoder->output, 1);
    if (!opening)
        return (JfifEncoded){0};
    jfif_write_marker(&opening->header, MARKER_SOI);
    jfif_write_app_segments(&opening->header, plan->format.model,
                            plan->frame.process == PROCESS_LOSSLESS, &input->metadata, thumbnail);
    if (plan->colour.limited_range && jfif_has_bt601_matrix(&plan->colour))
        jfif_write_limited_range_comment(&opening->header);
    for (int slot = 0; slot < tables.quant_count && !abbreviated; slot++)
        jfif_write_dqt(&opening->header, slot, &tables.quant[slot]);
    if (dct_kernels_suit(plan))
        jfif_write_frame(&opening->header, MARKER_SOF0 + plan->format.sof, &plan->frame);
    return (JfifEncoded){code_picture(encoder, plan) ? jfif_output_finish(&encoder->output) : 0,
                         !abbreviated, method_for(plan)};
}

static JfifStatus explain_failure(const Plan *plan, JfifMessage *message)
{
    return jfif_is_stopped(&plan->threads) ? jfif_fail_stopped(message)
                                           : jfif_fail_no_memory(message);
}

JfifStatus jfif_encoder_encode(JfifEncoder *encoder, const JfifEncoderSettings *settings,
                               const JfifEncoderInput *input, JfifEncoded *encoded,
                               JfifMessage *message)
{
    Plan plan;
    encoder->has_output = false;
    JfifStatus status = jfif_make_plan(&plan, settings, &input->image, encoder->cpu, message);
    if (status != JFIF_OK)
        return status;
    if (settings->bits_per_second && !(input->seconds > 0))
        return jfif_fail(message, JFIF_BAD_SETTINGS,
                         "bitrate needs a frame rate in the caps, or timestamps");
    JfifThumbnail thumbnail;
    if (!jfif_strip_loaders_start(&encoder->loaders, &plan) ||
        !jfif_make_thumbnail(&encoder->thumbnails, &plan, &input->image, &thumbnail))
        return explain_failure(&plan, message);

    RateSearch search = jfif_rate_search_start(&encoder->rate, &plan, input->seconds);
    do {
        *encoded = attempt(encoder, &plan, input, &thumbnail, search.scale);
        if (encoded->size == 0 || jfif_is_stopped(&plan.threads))
            return explain_failure(&plan, message);
    } while (jfif_rate_search_retry(&search, encoded->size));

    bool fits = !settings->max_frame_size || encoded->size <= settings->max_frame_size;
    jfif_rate_search_finish(&encoder->rate, &search, fits ? encoded->size : 0);
    if (!fits) {
        /* A forced key unit must not be lost with its frame. */
        encoder->sent = input->force_tables ? (SharedTables){0} : encoder->sent;
        return jfif_fail(message, JFIF_TOO_MANY_BYTES,
                         "a frame needs %zu bytes, which is over max-frame-size (%" PRIu64 ")",
                         encoded->size, settings->max_frame_size);
    }
    encoder->sent = shared_tables(&plan, &encoder->quantisation);
    encoder->has_output = true;
    return JFIF_OK;
}

void jfif_encoder_write(JfifEncoder *encoder, uint8_t *output)
{
    ASSERT(encoder->has_output);
    jfif_output_write(&encoder->output, output);
}

/* SPDX-License-Identifier: MIT */
#include "encode/picture_encoder.h"

#include "base/parallel.h"
#include "syntax/app_segments.h"

/* The state of one picture as it passes through the stages. */
typedef struct {
    PictureEncoder *encoder;
    const PictureOrder *order;
    const Plan *plan;
    bool may_retry;   /* Rate control could ask for another attempt. */
    bool will_retry;  /* It is likely to. */
    bool is_analysed; /* Otherwise each span is converted and transformed as it is needed. */
    Frame frame;      /* The plan's frame, or a shorter one that samples its MCU rows. */
    QuantTables tables;
    Coefficients *quantised;
    JfifEncoded result;
} Chain;

void jfif_picture_encoder_free(PictureEncoder *encoder)
{
    jfif_row_loaders_free(&encoder->loaders);
    jfif_analysis_free(&encoder->analysis);
    jfif_pyramid_free(&encoder->pyramid);
    jfif_coefficients_free(&encoder->quantised);
    jfif_slice_coder_free(&encoder->coder);
    jfif_output_free(&encoder->output);
}

/* The first three stages, fused, for one span. */
static void make_blocks(void *context, int worker, const Coefficients *blocks, McuSpan span,
                        McuSpan stretch)
{
    const Chain *chain = context;
    PictureEncoder *encoder = chain->encoder;
    if (chain->is_analysed) {
        jfif_quantise_mcus(&encoder->quantisation, &encoder->analysis.spectrum, blocks, span);
        return;
    }
    RowLoader *loader = &encoder->loaders.of[worker];
    int width = 8 * blocks->frame.max_h;
    if (span.column == stretch.column)
        jfif_load_mcu_row(loader, span.row, stretch.column * width,
                          (stretch.column + stretch.count) * width);
    jfif_transform_mcus(loader, blocks, span, FDCT_QUANTISED, encoder->quantisation.reciprocals,
                        chain->plan->coding.kernels);
    jfif_pad_mcus(blocks, span);
}

/* The same, where the frame is a sample. Of 68 MCU rows, a sample of 6 has 5, 17, 28, 39, 51
 * and 62.
 */
static void make_sample_blocks(void *context, int worker, const Coefficients *blocks, McuSpan span,
                               McuSpan stretch)
{
    const Chain *chain = context;
    Coefficients moved = *blocks;
    moved.frame = chain->plan->frame;
    int mcu_row = (2 * span.row + 1) * mcus_down(&moved.frame) / (2 * mcus_down(&chain->frame));
    moved.top += mcu_row - span.row;
    span.row = stretch.row = mcu_row;
    make_blocks(context, worker, &moved, span, stretch);
}

static BatchMaker maker_for(Chain *chain)
{
    bool is_sample = chain->frame.height < chain->plan->frame.height;
    return (BatchMaker){is_sample ? make_sample_blocks : make_blocks, chain};
}

static void make_mcu_row(void *context, int mcu_row, int worker)
{
    Chain *chain = context;
    McuSpan span = whole_row(&chain->frame, mcu_row);
    maker_for(chain).make(context, worker, chain->quantised, span, span);
}

/* Chroma is sharpened only along an axis where we downsample it, and never with the user's tables.
 */
static RoundingRules rules_for(const Plan *plan, const Analysis *analysis)
{
    const Channel *chroma = &plan->input.channels[1];
    bool may_sharpen = plan->input.channel_count > 1 && !plan->settings->quant_table_count;
    return (RoundingRules){.frame = &plan->frame,
                           .uses_trellis = plan->settings->coding.effort == JFIF_EFFORT_BEST,
                           .keeps_light = keeps_light(plan),
                           .sharpens_across = may_sharpen && plan->frame.max_h > chroma->x.pixels,
                           .sharpens_down = may_sharpen && plan->frame.max_v > chroma->y.pixels,
                           .masking = &analysis->masking,
                           .guide = guide_of(analysis),
                           .kernels = plan->coding.kernels};
}

static bool quantise_frame(Chain *chain, Coefficients *to)
{
    if (to != &chain->encoder->analysis.spectrum && !reserve_whole_frame(to, &chain->frame))
        return false;
    chain->quantised = to;
    label_with_tables(to, &chain->tables);
    jfif_parallel_for(&chain->plan->coding.threads, mcus_down(&chain->frame), make_mcu_row, chain);
    return !jfif_is_stopped(&chain->plan->coding.threads);
}

/* Quantises a sample of the MCU rows to predict the frame's scans and Huffman tables, which give
 * the trellis its bit costs. */
static bool learn_prices(Chain sample, ScanScript *script)
{
    enum { MCU_ROWS_PER_SAMPLE = 12, LEAST_MCU_ROWS = 6 };
    const Plan *plan = sample.plan;
    PictureEncoder *encoder = sample.encoder;
    const Frame coded = sample.frame;
    int mcu_rows = max_int(mcus_down(&plan->frame) / MCU_ROWS_PER_SAMPLE, LEAST_MCU_ROWS);
    sample.frame.height = min_int(mcu_rows * mcu_row_height(&plan->frame), plan->frame.height);
    if (!quantise_frame(&sample, &encoder->quantised))
        return false;
    jfif_choose_scans(script, &plan->coding, &coded, sample.quantised);
    for (int i = 0; i < script->count; i++)
        jfif_rounding_learn(&encoder->quantisation.rounding,
                            &(ScanInput){sample.quantised, &script->scans[i], plan->coding.kernels,
                                         &plan->coding.threads});
    return true;
}

/* A whole frame's DCT does not fit in cache. It is kept only for masking, which needs neighbouring
 * MCU rows, or where the frame may be quantised again. */
static bool code_8_bit_frame(Chain *chain)
{
    PictureEncoder *encoder = chain->encoder;
    const Plan *plan = chain->plan;
    const Frame *frame = &chain->frame;
    if (!chain->is_analysed && (chain->order->tuning || chain->will_retry)) {
        if (!jfif_analyse_frame(&encoder->analysis, plan, &encoder->loaders, chain->order->tuning))
            return false;
        chain->is_analysed = true;
    }
    RoundingRules rules = rules_for(plan, &encoder->analysis);
    jfif_quantisation_init(&encoder->quantisation, &rules, &chain->tables);
    ScanScript script;
    bool learns = rules.uses_trellis && plan->coding.optimal_huffman;
    if (learns && !learn_prices(*chain, &script))
        return false;
    if (is_coded_in_one_pass(&plan->coding, frame) && !rules.uses_trellis)
        return jfif_code_batches(&encoder->coder, frame, maker_for(chain), &encoder->output);

    bool in_place = chain->is_analysed && !chain->may_retry;
    return quantise_frame(chain, in_place ? &encoder->analysis.spectrum : &encoder->quantised) &&
           jfif_code_frame(&encoder->coder, chain->quantised, learns ? &script : NULL,
                           &encoder->output);
}

static bool code_wide_frames(Chain *chain)
{
    PictureEncoder *encoder = chain->encoder;
    const Plan *plan = chain->plan;
    if (!chain->is_analysed) {
        if (!jfif_pyramid_build(&encoder->pyramid, plan, &encoder->loaders))
            return false;
        chain->is_analysed = true;
    }
    for (int index = plan->levels - 1; index >= 0; index--) {
        Level level;
        if (!jfif_pyramid_level(&encoder->pyramid, plan, index, &level) ||
            !jfif_make_wide_coefficients(&encoder->quantised, &level, &plan->coding,
                                         &chain->tables) ||
            !jfif_code_frame(&encoder->coder, &encoder->quantised, NULL, &encoder->output))
            return false;
    }
    return true;
}

static SharedTables shared_tables(const Chain *chain)
{
    const Plan *plan = chain->plan;
    SharedTables shared = {.quant_count = chain->tables.count};
    if (!plan->coding.optimal_huffman)
        shared.standard_huffman_classes =
            table_class(&plan->coding, plan->frame.component_count - 1) + 1;
    memcpy(shared.quant, chain->tables.slots, (size_t)shared.quant_count * sizeof *shared.quant);
    return shared;
}

/* All that comes before the first frame header. */
static bool open_picture(const Chain *chain, bool abbreviated)
{
    const Plan *plan = chain->plan;
    Output *output = &chain->encoder->output;
    jfif_output_start(output, &plan->coding);
    output->omit_standard_tables = abbreviated;
    Piece *opening = jfif_output_add(output, 1);
    if (!opening)
        return false;
    jfif_write_marker(&opening->header, MARKER_SOI);
    jfif_write_app_segments(
        &opening->header,
        jfif_model_marks(plan->format.model, plan->frame.process == PROCESS_LOSSLESS),
        chain->order->input->density, chain->order->thumbnail, chain->order->input->segments);
    if (plan->colour.limited_range && jfif_has_bt601_matrix(&plan->colour))
        jfif_write_limited_range_comment(&opening->header);
    for (int slot = 0; slot < chain->tables.count && !abbreviated; slot++)
        jfif_write_dqt(&opening->header, slot, &chain->tables.slots[slot]);
    if (plan->levels > 1)
        jfif_write_frame(&opening->header, MARKER_DHP, &plan->frame);
    return true;
}

static JfifMethod method_for(const Plan *plan)
{
    const char *coder = slice_coder_suits(&plan->coding, &plan->frame) ? "slices" : "scans";
    return (JfifMethod){plan->levels > 1 ? "hierarchy" : coder, plan->coding.threads.count,
                        jfif_process_name(&plan->frame, plan->levels > 1)};
}

/* Returns a size of 0 if memory runs out. Once the threads are stopped every stage returns at once,
 * so none reads unfinished data. */
static JfifEncoded attempt(Chain *chain, double scale)
{
    const Plan *plan = chain->plan;
    jfif_make_quant_tables(&chain->tables, plan->settings, &plan->frame, chain->order->tuning,
                           scale);
    SharedTables shared = shared_tables(chain);
    bool abbreviated = plan->settings->coding.abbreviate && !chain->order->input->force_tables &&
                       shared.quant_count &&
                       memcmp(&shared, &chain->encoder->sent, sizeof shared) == 0;
    bool is_coded = open_picture(chain, abbreviated) &&
                    (dct_kernels_suit(plan) ? code_8_bit_frame(chain) : code_wide_frames(chain));
    return (JfifEncoded){is_coded ? jfif_output_finish(&chain->encoder->output) : 0, !abbreviated,
                         method_for(plan)};
}

static size_t code_at(void *context, double scale)
{
    Chain *chain = context;
    int attempts = chain->result.attempts;
    chain->result = attempt(chain, scale);
    chain->result.attempts = attempts + 1;
    chain->will_retry = true;
    return jfif_is_stopped(&chain->plan->coding.threads) ? 0 : chain->result.size;
}

enum { MCU_ROWS_PER_SAMPLE = 10, LEAST_SAMPLE = 2 };

static bool can_be_sampled(const Plan *plan)
{
    return dct_kernels_suit(plan) && mcus_down(&plan->frame) >= 4 * LEAST_SAMPLE;
}

static size_t estimate_size(void *context, double scale)
{
    Chain *chain = context;
    const Frame *whole = &chain->plan->frame;
    chain->frame.height =
        max_int(mcus_down(whole) / MCU_ROWS_PER_SAMPLE, LEAST_SAMPLE) * mcu_row_height(whole);
    size_t size = attempt(chain, scale).size;
    double times = (double)whole->height / chain->frame.height;
    chain->frame = *whole;
    if (size == 0 || jfif_is_stopped(&chain->plan->coding.threads))
        return 0;
    size_t headers = jfif_output_header_size(&chain->encoder->output);
    return headers + (size_t)((double)(size - headers) * times);
}

JfifStatus jfif_encode_picture(PictureEncoder *encoder, const PictureOrder *order,
                               JfifEncoded *encoded, JfifMessage *message)
{
    const Plan *plan = order->plan;
    const JfifEncoderSettings *settings = plan->settings;
    if (!jfif_row_loaders_start(&encoder->loaders, plan))
        return explain_failure(plan, message);

    RateGoal goal = jfif_rate_goal(settings, &plan->frame, order->input->seconds);
    goal.extra_size = (double)order->input->extra_size;
    RateSearch search = jfif_rate_search_start(&encoder->rate, &goal);
    Chain chain = {encoder, order, plan, .may_retry = search.finest < search.coarsest,
                   .frame = plan->frame};
    if (wants_estimates(&encoder->rate) && can_be_sampled(plan))
        jfif_rate_search_aim(&search, estimate_size, &chain);
    else
        chain.will_retry = chain.may_retry && encoder->rate.was_cut;
    size_t size = jfif_rate_search_settle(&search, code_at(&chain, search.scale), code_at, &chain);
    *encoded = chain.result;
    encoded->quality = settings->coding.mode == JFIF_MODE_LOSSLESS || settings->quant_table_count
                           ? -1
                       : search.scale == goal.first ? settings->quality
                                                    : jfif_quality_of_scale(search.scale);
    if (size == 0)
        return explain_failure(plan, message);

    size_t file_size = encoded->size + order->input->extra_size;
    bool fits = !settings->max_frame_size || file_size <= settings->max_frame_size;
    jfif_rate_search_finish(&encoder->rate, &search, fits ? encoded->size : 0);
    if (!fits) {
        /* If the frame is dropped, the next one must still carry the tables. */
        encoder->sent = order->input->force_tables ? (SharedTables){0} : encoder->sent;
        return jfif_fail_oversized(file_size, settings->max_frame_size, message);
    }
    encoder->sent = shared_tables(&chain);
    return JFIF_OK;
}

/* SPDX-License-Identifier: MIT */
/* The recoder's interface and its stages: read, mend, rearrange, quantise, code. Rate control
 * repeats the last three. A frame that needs none of them is copied. */
#include "jfif/recoder.h"

#include "base/assert.h"
#include "base/parallel.h"
#include "encode/code/frame_coder.h"
#include "encode/quantise/quantise.h"
#include "encode/quantise/rate_control.h"
#include "recode/headers.h"
#include "recode/requantise.h"
#include "recode/shift.h"

#include <math.h>

struct JfifRecoder {
    Kernels kernels;
    JfifDecoder *decoder;
    JfifThreads threads;
    JfifInfo info;
    size_t frame_size;
    bool has_frame, has_output, is_verbatim;
    RateControl rate;
    bool was_requantised; /* The previous frame was. */

    RecodingPlan plans[2];
    PictureBlocks blocks[2];
    ShiftedPicture shifted[2];
    DcSample dc_samples[2];
    Requantisation requantisation;
    Coefficients spares[JFIF_MAX_THREADS], recoded;
    SliceCoder coder;
    Output output;
};

JfifRecoder *jfif_recoder_new(JfifCpu cpu)
{
    JfifRecoder *recoder = jfif_new_object(sizeof *recoder);
    if (!recoder)
        return NULL;
    recoder->kernels = jfif_kernels(cpu);
    recoder->decoder = jfif_decoder_new(cpu);
    if (recoder->decoder)
        return recoder;
    jfif_free_object(recoder);
    return NULL;
}

void jfif_recoder_free(JfifRecoder *recoder)
{
    if (!recoder)
        return;
    jfif_decoder_free(recoder->decoder);
    for (int i = 0; i < 2; i++) {
        jfif_picture_blocks_free(&recoder->blocks[i]);
        jfif_shifted_picture_free(&recoder->shifted[i]);
    }
    for (int i = 0; i < JFIF_MAX_THREADS; i++)
        jfif_coefficients_free(&recoder->spares[i]);
    jfif_coefficients_free(&recoder->recoded);
    jfif_slice_coder_free(&recoder->coder);
    jfif_output_free(&recoder->output);
    jfif_free_object(recoder);
}

void jfif_recoder_flush(JfifRecoder *recoder)
{
    jfif_decoder_flush(recoder->decoder);
}

JfifStatus jfif_recoder_read(JfifRecoder *recoder, const JfifDecoderSettings *settings,
                             JfifBytes frame, JfifInfo *info, JfifMessage *message)
{
    ASSERT(settings->scale <= 1 && !settings->preview_scans);
    JfifStatus status = jfif_decoder_read(recoder->decoder, settings, frame, info, message);
    recoder->has_frame = status == JFIF_OK;
    recoder->has_output = false;
    recoder->threads = settings->threads;
    recoder->frame_size = frame.size;
    if (recoder->has_frame)
        recoder->info = *info;
    return status;
}

static JfifStatus make_plans(const JfifRecoder *recoder, RecodingPlan plans[2],
                             const JfifRecoderSettings *settings, JfifMessage *message)
{
    const VideoFrame *frame = recoder->decoder->current;
    JfifStatus status = JFIF_OK;
    ASSERT(recoder->has_frame);
    for (int i = 0; i < frame->picture_count && status == JFIF_OK; i++)
        status = jfif_plan_recoding(&plans[i], settings, frame, i, &recoder->threads,
                                    &recoder->kernels, message);
    return status;
}

JfifStatus jfif_recoder_format(const JfifRecoder *recoder, const JfifRecoderSettings *settings,
                               JfifRecodedFormat *format, JfifMessage *message)
{
    RecodingPlan plans[2];
    JfifStatus status = make_plans(recoder, plans, settings, message);
    if (status == JFIF_OK)
        *format = jfif_recoded_format(plans, recoder->decoder->current, &recoder->info);
    return status;
}

/* The state of one frame as it passes through the stages. */
typedef struct {
    JfifRecoder *recoder;
    const VideoFrame *frame;
    const JfifRecoderInput *input;
    JfifStatus status; /* Of reading it, or of whatever has failed since. */
    JfifMessage *message;
    JfifEncoded result;
    double finest_scale; /* At that, nothing is quantised again. */
    int index;           /* Of the picture that is being coded. */
    /* The blocks that each picture is coded from, once they are ready. */
    const PictureBlocks *sources[2];
    bool has_dc_sample[2];
} Chain;

static bool is_alive(const Chain *chain)
{
    return chain->status == JFIF_OK || chain->status == JFIF_DAMAGED;
}

/* The middle two stages, fused, for one span. */
static void make_blocks(void *context, int worker, const Coefficients *to, McuSpan span,
                        McuSpan stretch)
{
    (void)stretch;
    const Chain *chain = context;
    JfifRecoder *recoder = chain->recoder;
    const RecodingPlan *plan = &recoder->plans[chain->index];
    Rectangle mcus = jfif_old_mcus(&plan->rearrangement, &to->frame, span);
    const Coefficients *from =
        jfif_fetch_mcus(chain->sources[chain->index], mcus, &recoder->spares[worker]);
    for (int c = 0; c < to->frame.component_count; c++) {
        BlockArea area = sampled_blocks(&to->frame, c, span);
        for (int row = area.top; row < area.bottom; row++)
            jfif_rearrange_row(&plan->rearrangement, from, to, c, area, row, &recoder->kernels);
        jfif_requantise(&recoder->requantisation, to, c, area, &recoder->kernels);
    }
    jfif_pad_mcus(to, span);
}

static void make_mcu_row(void *context, int mcu_row, int worker)
{
    enum { MCUS_AT_A_TIME = 20 };
    const Coefficients *to = &((const Chain *)context)->recoder->recoded;
    McuSpan row = whole_row(&to->frame, mcu_row);
    for (int done = 0; done < row.count; done += MCUS_AT_A_TIME)
        make_blocks(context, worker, to,
                    (McuSpan){mcu_row, done, min_int(MCUS_AT_A_TIME, row.count - done)}, row);
}

static bool prepare_source(Chain *chain)
{
    JfifRecoder *recoder = chain->recoder;
    const RecodingPlan *plan = &recoder->plans[chain->index];
    const PictureBlocks *blocks = &recoder->blocks[chain->index];
    ShiftedPicture *shifted = &recoder->shifted[chain->index];
    for (int i = 0; i < plan->coding.threads.count; i++)
        if (!jfif_coefficients_reserve(&recoder->spares[i], &plan->picture->outline,
                                       MAX_LISTED_BLOCKS + 1, 1))
            return false;
    chain->sources[chain->index] = is_shifted(&plan->rearrangement) ? &shifted->blocks : blocks;
    return !is_shifted(&plan->rearrangement) ||
           (jfif_shift_picture(shifted, &plan->rearrangement, blocks, recoder->spares,
                               &plan->coding.threads, &recoder->kernels) &&
            !jfif_is_stopped(&recoder->threads));
}

/* `header` is the header of the output's last piece. */
static bool code_picture(Chain *chain, ByteBuffer *header, double scale)
{
    JfifRecoder *recoder = chain->recoder;
    const RecodingPlan *plan = &recoder->plans[chain->index];
    Frame frame = plan->frame;
    if (!chain->sources[chain->index] && !prepare_source(chain))
        return false;
    DcSample *sample = &recoder->dc_samples[chain->index];
    if (scale > 0 && !chain->has_dc_sample[chain->index]) {
        jfif_sample_dc(sample, plan, chain->sources[chain->index], &recoder->spares[0]);
        chain->has_dc_sample[chain->index] = true;
    }
    jfif_requantisation_init(&recoder->requantisation, plan, sample, scale);
    jfif_write_quant_tables(header, &frame, recoder->requantisation.steps);
    if (slice_coder_suits(&plan->coding, &frame))
        return jfif_code_batches(&recoder->coder, &frame, (BatchMaker){make_blocks, chain},
                                 &recoder->output);
    if (!reserve_whole_frame(&recoder->recoded, &frame))
        return false;
    jfif_parallel_for(&plan->coding.threads, mcus_down(&frame), make_mcu_row, chain);
    return !jfif_is_stopped(&recoder->threads) &&
           jfif_code_frame(&recoder->coder, &recoder->recoded, NULL, &recoder->output);
}

/* Whether a still can pass through byte for byte, since rewriting it would gain nothing. */
static bool is_clean_still(const Chain *chain)
{
    const Picture *picture = chain->frame->pictures;
    const PictureBlocks *blocks = chain->recoder->blocks;
    return chain->input->is_unedited && blocks->is_sound && !blocks->has_surplus &&
           !picture->borrows_tables && !picture->is_irregular &&
           frame_sof(&chain->recoder->plans->frame) ==
               frame_sof(&picture_frame(picture, 0)->header);
}

/* A missing field is replaced by a copy of the other. */
static bool add_picture(Chain *chain, int field, bool copies, double scale)
{
    JfifRecoder *recoder = chain->recoder;
    Output *output = &recoder->output;
    chain->index = min_int(field, chain->frame->picture_count - 1);
    const RecodingPlan *plan = &recoder->plans[chain->index];
    Piece *piece = jfif_output_add(output, 1);
    if (!piece)
        return false;
    output->coding = plan->coding;
    output->restart_interval = 0;
    recoder->is_verbatim = copies && is_clean_still(chain);
    if (recoder->is_verbatim) {
        /* The output adds EOI. */
        jfif_buffer_append(&piece->header, recoder->info.bytes.data, recoder->info.bytes.size - 2);
        return true;
    }
    if (field > 0)
        jfif_write_marker(&piece->header, MARKER_EOI);
    jfif_write_opening(&piece->header, plan, chain->frame, field, &recoder->decoder->segments,
                       chain->input);
    if (!copies && is_made_of_blocks(plan->picture))
        return code_picture(chain, &piece->header, scale);
    jfif_copy_scans(&piece->header, plan, &recoder->blocks[chain->index]);
    return true;
}

static bool has_blocks(const Chain *chain)
{
    bool has = true;
    for (int i = 0; i < chain->frame->picture_count; i++)
        has &= chain->recoder->blocks[i].form != BLOCKS_NONE ||
               !is_made_of_blocks(&chain->frame->pictures[i]);
    return has;
}

/* Returns the size, or 0 on failure. */
static size_t put_together(Chain *chain, bool copies, double scale)
{
    JfifRecoder *recoder = chain->recoder;
    const Coding *coding = &recoder->plans[0].coding;
    if (is_alive(chain) && !copies && !has_blocks(chain))
        chain->status =
            jfif_decode_blocks(recoder->decoder, recoder->blocks, false, chain->message);
    if (!is_alive(chain))
        return 0;
    jfif_output_start(&recoder->output, coding);
    bool is_done = true;
    for (int field = 0; is_done && field < field_count(chain->frame); field++)
        is_done = add_picture(chain, field, copies, scale);
    JfifEncoded *result = &chain->result;
    result->size = is_done ? jfif_output_finish(&recoder->output) : 0;
    result->attempts += !copies;
    result->method =
        (JfifMethod){copies                                                ? "copy"
                     : slice_coder_suits(coding, &recoder->plans[0].frame) ? "slices"
                                                                           : "scans",
                     coding->threads.count,
                     jfif_process_name(&recoder->plans[0].frame,
                                       copies && chain->frame->pictures->hierarchical)};
    if (jfif_is_stopped(&recoder->threads))
        chain->status = jfif_fail_stopped(chain->message);
    else if (result->size == 0)
        chain->status = jfif_fail_no_memory(chain->message);
    else
        result->size += chain->input->trailer_size;
    return is_alive(chain) ? result->size : 0;
}

/* The most work that any picture's scans are planned to need. */
static ScanAction planned_action(const Chain *chain)
{
    ScanAction action = SCANS_KEPT;
    for (int i = 0; i < chain->frame->picture_count; i++)
        action =
            chain->recoder->plans[i].action > action ? chain->recoder->plans[i].action : action;
    return action;
}

/* The same, once the frame has been read and any damage is known. */
static ScanAction action_for_scans(const Chain *chain)
{
    for (int i = 0; i < chain->frame->picture_count; i++) {
        const PictureBlocks *blocks = &chain->recoder->blocks[i];
        if (is_made_of_blocks(&chain->frame->pictures[i]) &&
            (!blocks->is_sound || blocks->has_inner_surplus))
            return SCANS_CODED;
    }
    return planned_action(chain);
}

static size_t code_at(void *context, double scale)
{
    Chain *chain = context;
    if (scale > chain->finest_scale)
        return put_together(chain, false, scale);
    ScanAction action = action_for_scans(chain);
    size_t copied = action == SCANS_CODED ? SIZE_MAX : put_together(chain, true, 0);
    if (action == SCANS_KEPT)
        return copied;
    size_t coded = put_together(chain, false, 0);
    return coded < copied ? coded : put_together(chain, true, 0);
}

static RateGoal goal_for(const Chain *chain, const JfifRecoderSettings *settings)
{
    RateGoal goal = {settings->bits_per_second, settings->max_frame_size, chain->input->seconds,
                     .finest = INFINITY};
    for (int i = 0; i < chain->frame->picture_count; i++) {
        const RecodingPlan *plan = &chain->recoder->plans[i];
        if (is_made_of_blocks(plan->picture) && (goal.bits_per_second || goal.max_frame_size)) {
            goal.finest = fmin(goal.finest, jfif_finest_scale(plan));
            goal.coarsest = fmax(goal.coarsest, jfif_coarsest_scale_for(plan));
        }
    }
    goal.first = goal.finest = goal.coarsest > 0 ? fmin(goal.finest, goal.coarsest) : 1;
    goal.coarsest = fmax(goal.coarsest, goal.finest);
    return goal;
}

static JfifStatus charge_for_shift(JfifRecoder *recoder, JfifMessage *message)
{
    const Rearrangement *plan = &recoder->plans->rearrangement;
    if (!is_shifted(plan))
        return JFIF_OK;
    uint64_t samples = (uint64_t)recoder->info.full_height * (uint64_t)plan->source.width *
                       (uint64_t)units_in_mcu(&plan->source) /
                       (uint64_t)(plan->source.max_h * plan->source.max_v);
    return jfif_decoder_charge(recoder->decoder,
                               plan->source.precision > 8 ? JFIF_WORK_WIDE_SHIFT : JFIF_WORK_SHIFT,
                               samples, message);
}

/* About the size of a blank frame: two short codes for each block, with the standard tables. */
static double blank_size(const Chain *chain)
{
    const Frame *frame = &chain->recoder->plans[0].frame;
    return (double)chain->input->trailer_size + 0.7 * field_count(chain->frame) *
                                                    mcus_across(frame) * mcus_down(frame) *
                                                    units_in_mcu(frame);
}

/* Each frame is first tried without loss. After a requantised frame, a lossless one must fit its
 * exact share of the bitrate. That hysteresis keeps a stream from switching back and forth. */
static size_t search_for_size(Chain *chain, RateSearch *search)
{
    JfifRecoder *recoder = chain->recoder;
    double room = recoder->was_requantised && search->budget > 0
                      ? fmin(search->high, search->budget)
                      : search->high;
    bool only_checks = planned_action(chain) == SCANS_KEPT && (double)recoder->frame_size <= room;
    chain->status =
        jfif_decode_blocks(recoder->decoder, recoder->blocks, only_checks, chain->message);
    double likely_scale = search->scale;
    chain->finest_scale = search->scale = search->finest;
    size_t size = code_at(chain, search->scale);
    if ((double)size <= room)
        return size;
    if (!recoder->was_requantised)
        jfif_rate_search_hug_cap(search, blank_size(chain));
    if (likely_scale > search->finest) {
        search->scale = likely_scale;
        size = code_at(chain, search->scale);
    }
    return jfif_rate_search_settle(search, size, code_at, chain);
}

JfifStatus jfif_recoder_recode(JfifRecoder *recoder, const JfifRecoderSettings *settings,
                               const JfifRecoderInput *input, JfifEncoded *recoded,
                               JfifMessage *message)
{
    recoder->has_output = false;
    JfifStatus status = make_plans(recoder, recoder->plans, settings, message);
    if (status == JFIF_OK)
        status = jfif_check_frame_time(settings->bits_per_second, input->seconds, message);
    if (status == JFIF_OK)
        status = charge_for_shift(recoder, message);
    if (status != JFIF_OK)
        return status;
    Chain chain = {recoder, recoder->decoder->current, input, .message = message,
                   .result.self_contained = true};
    RateGoal goal = goal_for(&chain, settings);
    RateSearch search = jfif_rate_search_start(&recoder->rate, &goal);
    size_t size = search_for_size(&chain, &search);
    *recoded = chain.result;
    if (!is_alive(&chain))
        return chain.status;

    bool fits = (double)size <= search.cap;
    jfif_rate_search_finish(&recoder->rate, &search, fits ? size : 0);
    recoder->was_requantised = search.scale > search.finest;
    recoder->has_output = fits;
    if (fits)
        return chain.status;
    const Picture *picture = chain.frame->pictures;
    return is_made_of_blocks(picture)
               ? jfif_fail_oversized(size, settings->max_frame_size, message)
               : jfif_fail_needs_blocks("so small a max-frame-size", picture, message);
}

bool jfif_recoder_is_verbatim(const JfifRecoder *recoder)
{
    return recoder->is_verbatim;
}

void jfif_recoder_write(JfifRecoder *recoder, uint8_t *output)
{
    ASSERT(recoder->has_output);
    jfif_output_write(&recoder->output, output);
}

/* SPDX-License-Identifier: MIT */
#include "recode/plan.h"

#include "base/parallel.h"
#include "encode/plan.h"
#include "recode/shift.h"

enum { LARGEST_BASELINE_STEP = 255 };

static JfifMode mode_of(const Frame *frame)
{
    return (JfifMode)(frame->process - PROCESS_SEQUENTIAL);
}

static bool sets_restarts(const JfifRecoderSettings *settings)
{
    return settings->restart_interval != JFIF_AS_INPUT || settings->restart_rows != JFIF_AS_INPUT;
}

static bool differs(int setting, int own)
{
    return setting != JFIF_AS_INPUT && setting != own;
}

/* Names the first setting that needs the picture's blocks, so that its scans cannot be copied. */
static const char *asks_for_blocks(const JfifRecoderSettings *settings, const Frame *frame)
{
    const struct {
        bool applies;
        const char *setting;
    } requests[] = {
        {jfif_is_a_turn(settings->turn), "video-direction"},
        {jfif_is_a_crop(settings->crop), "a crop"},
        {settings->grey && frame->component_count > 1, "gray"},
        {settings->for_rtp, "rtpjpegpay"},
        {differs(settings->mode, (int)mode_of(frame)), "another mode"},
        {differs(settings->arithmetic, frame->arithmetic), "arithmetic"},
        {settings->huffman != JFIF_HUFFMAN_AUTO, "huffman"},
        {sets_restarts(settings), "a restart interval"},
        {settings->bits_per_second > 0, "bitrate"},
    };
    for (size_t i = 0; i < COUNT_OF(requests); i++)
        if (requests[i].applies)
            return requests[i].setting;
    return NULL;
}

JfifStatus jfif_fail_needs_blocks(const char *setting, const Picture *picture, JfifMessage *message)
{
    return jfif_fail_clash(
        setting, picture->hierarchical ? "a hierarchical picture" : "a lossless picture", message);
}

static JfifStatus check_picture(const JfifRecoderSettings *settings, const Picture *picture,
                                int fields, JfifMessage *message)
{
    const Frame *frame = &picture_frame(picture, 0)->header;
    if (!is_made_of_blocks(picture)) {
        const char *setting = asks_for_blocks(settings, frame);
        return setting ? jfif_fail_needs_blocks(setting, picture, message) : JFIF_OK;
    }
    if (settings->mode == JFIF_MODE_LOSSLESS)
        return jfif_fail_clash("mode=lossless", "a DCT picture", message);
    if (fields > 1 && (settings->turn.swaps || settings->for_rtp))
        return jfif_fail_clash(settings->turn.swaps ? "a sideways turn" : "rtpjpegpay",
                               "a frame of two fields", message);
    bool has_full_luma =
        (picture->model == JFIF_MODEL_GREY || picture->model == JFIF_MODEL_YCBCR) &&
        frame->components[0].h == frame->max_h && frame->components[0].v == frame->max_v;
    if (settings->grey && !has_full_luma)
        return jfif_fail_clash("gray", "a picture with no luma at full size", message);
    return JFIF_OK;
}

static bool has_standard_tables(const Picture *picture)
{
    const CodedFrame *frame = picture_frame(picture, 0);
    bool has = frame->header.process == PROCESS_SEQUENTIAL && !frame->header.arithmetic;
    for (const CodedScan *scan = frame_scan(picture, frame, 0);
         has && scan < frame_scan(picture, frame, frame->scan_count); scan++) {
        for (int p = 0; p < scan->header.part_count; p++) {
            bool is_chroma =
                scan->header.parts[p].component > 0 &&
                (picture->model == JFIF_MODEL_YCBCR || picture->model == JFIF_MODEL_YCCK);
            for (TableKind kind = TABLE_DC; kind <= TABLE_AC; kind++)
                has &= memcmp(&scan->huffman[p][kind], &jfif_standard_huffman[kind][is_chroma],
                              sizeof(HuffmanTable)) == 0;
        }
    }
    return has;
}

/* A restart interval of whole MCU rows keeps its number of rows, in any scan and after any turn. */
static void keep_restarts(JfifCodingOptions *coding, const Picture *picture)
{
    const CodedFrame *frame = picture_frame(picture, 0);
    const Scan *scan = &frame_scan(picture, frame, 0)->header;
    int columns = scan_columns(&frame->header, scan);
    if (scan->restart_interval % columns)
        coding->restart_interval = scan->restart_interval;
    else
        coding->restart_rows = scan->restart_interval / columns;
}

/* Fills in unset settings from the picture, where the other settings allow. */
static JfifCodingOptions coding_for(const JfifRecoderSettings *settings, const Picture *picture)
{
    const Frame *frame = &picture->outline;
    JfifCodingOptions coding = jfif_asked_coding(settings);
    if (settings->mode == JFIF_AS_INPUT && settings->huffman != JFIF_HUFFMAN_STANDARD)
        coding.mode = mode_of(frame);
    if (settings->arithmetic == JFIF_AS_INPUT)
        coding.arithmetic = frame->arithmetic && !settings->huffman;
    coding.precision = frame->precision;
    /* JFIF_EFFORT_FAST uses the standard Huffman tables. The others optimise tables and scans. */
    coding.effort = JFIF_EFFORT_BALANCED;
    if (coding.mode == JFIF_MODE_SEQUENTIAL && has_standard_tables(picture))
        coding.effort = JFIF_EFFORT_FAST;
    if (!sets_restarts(settings))
        keep_restarts(&coding, picture);
    return coding;
}

static int common_divisor(int a, int b)
{
    while (b) {
        int rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* FFmpeg writes 4:2:2 as 2x2, 1x2, 1x2. The same blocks also make 2x1, 1x1, 1x1. */
static void reduce_sampling(Frame *frame)
{
    int across = 0, down = 0;
    for (int c = 0; c < frame->component_count; c++) {
        across = common_divisor(across, frame->components[c].h);
        down = common_divisor(down, frame->components[c].v);
    }
    across = max_int(across, 1);
    down = max_int(down, 1);
    for (int c = 0; c < frame->component_count; c++) {
        frame->components[c].h /= across;
        frame->components[c].v /= down;
    }
    frame->max_h /= across;
    frame->max_v /= down;
}

/* A step can be replaced by a divisor without loss: 3 x 300 is 6 x 150. A step of 0 makes every
 * value 0. */
static void find_exact_steps(RecodingPlan *plan, bool shares_chroma, int largest)
{
    for (int c = 0; c < plan->frame.component_count; c++) {
        for (int k = 0; k < BLOCK_SIZE; k++) {
            int step = c > 0 && shares_chroma ? common_divisor(plan->old_steps[1].steps[k],
                                                               plan->old_steps[2].steps[k])
                                              : plan->old_steps[c].steps[k];
            int exact = clamp_int(step, 1, largest);
            while (step % exact)
                exact--;
            plan->exact_steps[c].steps[k] = (uint16_t)exact;
        }
    }
}

static bool has_baseline_steps(const RecodingPlan *plan)
{
    bool has = true;
    for (int c = 0; c < plan->frame.component_count; c++)
        for (int k = 0; k < BLOCK_SIZE; k++)
            has &= plan->exact_steps[c].steps[k] <= LARGEST_BASELINE_STEP;
    return has;
}

static bool is_sequential_huffman(const Frame *frame)
{
    return frame->process == PROCESS_SEQUENTIAL && !frame->arithmetic;
}

static void choose_header(RecodingPlan *plan, const JfifRecoderSettings *settings,
                          const JfifCodingOptions *coding)
{
    Frame *frame = &plan->frame;
    bool is_extended = settings->extended == JFIF_AS_INPUT
                           ? is_sequential_huffman(frame) && !frame->baseline
                           : settings->extended > 0;
    frame->process = (Process)(PROCESS_SEQUENTIAL + (int)coding->mode);
    frame->arithmetic = coding->arithmetic;
    bool may_be_baseline = is_sequential_huffman(frame) && frame->precision == 8 && !is_extended;
    for (int c = 0; c < frame->component_count; c++) {
        frame->components[c].id = plan->model == JFIF_MODEL_RGB    ? "RGB"[c]
                                  : plan->model == JFIF_MODEL_CMYK ? "CMYK"[c]
                                                                   : c + 1;
        plan->old_steps[c] = picture_frame(plan->picture, 0)->quant[c];
        if (leaves_grid(&plan->rearrangement, c))
            jfif_halve_steps(&plan->old_steps[c]);
        jfif_turn_table(&plan->old_steps[c], &plan->rearrangement);
    }
    find_exact_steps(plan, settings->for_rtp && frame->component_count == 3,
                     may_be_baseline && settings->extended != JFIF_AS_INPUT ? LARGEST_BASELINE_STEP
                                                                            : UINT16_MAX);
    frame->baseline = may_be_baseline && has_baseline_steps(plan);
    if (settings->for_rtp)
        reduce_sampling(frame);
}

static bool keeps_blocks(const RecodingPlan *plan)
{
    const Frame *old = &plan->picture->outline, *planned = &plan->frame;
    return !plan->rearrangement.moves && planned->component_count == old->component_count &&
           planned->max_h == old->max_h && planned->max_v == old->max_v &&
           memcmp(plan->old_steps, plan->exact_steps, sizeof plan->old_steps) == 0;
}

static bool keeps_scans(const RecodingPlan *plan, const JfifRecoderSettings *settings)
{
    const CodedFrame *old = picture_frame(plan->picture, 0);
    bool keeps = plan->frame.process == old->header.process &&
                 plan->frame.arithmetic == old->header.arithmetic &&
                 (settings->huffman != JFIF_HUFFMAN_STANDARD || has_standard_tables(plan->picture));
    for (int i = 0; keeps && i < old->scan_count; i++) {
        const Scan *scan = &frame_scan(plan->picture, old, i)->header;
        keeps = !sets_restarts(settings) ||
                scan->restart_interval == jfif_restart_interval(&plan->coding, &plan->frame, scan);
        for (int p = 0; p < scan->part_count; p++) {
            const ScanPart *part = &scan->parts[p];
            keeps &= !plan->frame.baseline || (part->dc_table < 2 && part->ac_table < 2);
            keeps &= !settings->for_rtp || (old->scan_count == 1 && part->component == p);
        }
    }
    return keeps;
}

static JfifSubsampling subsampling_of(const Frame *frame, JfifModel model)
{
    const Component *luma = &frame->components[0], *cb = luma + 1, *cr = luma + 2;
    if (model == JFIF_MODEL_GREY)
        return JFIF_SUBSAMPLING_GREY;
    bool is_regular = frame->component_count == 3 && cb->h == cr->h && cb->v == cr->v &&
                      luma->h % cb->h == 0 && luma->v % cb->v == 0;
    return is_regular ? jfif_subsampling_of(luma->h / cb->h, luma->v / cb->v)
                      : JFIF_SUBSAMPLING_AUTO;
}

/* Checks the planned picture, and sets what the settings leave to the input. A subsampling that has
 * no name is as bad as 4:4:4. */
static JfifStatus fit_rtp(JfifRecoderSettings *settings, const RecodingPlan *plan,
                          JfifMessage *message)
{
    JfifCodingOptions asked = jfif_asked_coding(settings);
    JfifSubsampling subsampling = subsampling_of(&plan->frame, plan->model);
    asked.precision = plan->frame.precision;
    settings->mode = JFIF_MODE_SEQUENTIAL;
    settings->arithmetic = settings->extended = false;
    settings->huffman = JFIF_HUFFMAN_STANDARD;
    return jfif_check_rtp(
        &asked, plan->model == JFIF_MODEL_YCBCR && subsampling ? subsampling : JFIF_SUBSAMPLING_444,
        false, message);
}

static JfifStatus plan_coding(RecodingPlan *plan, JfifRecoderSettings settings,
                              const JfifThreads *threads, JfifMessage *message)
{
    JfifStatus status = settings.for_rtp ? fit_rtp(&settings, plan, message) : JFIF_OK;
    JfifCodingOptions coding = coding_for(&settings, plan->picture);
    if (status != JFIF_OK || (status = jfif_check_huffman(&coding, message)) != JFIF_OK)
        return status;
    choose_header(plan, &settings, &coding);
    plan->coding =
        jfif_choose_coding(&coding, &plan->frame, plan->model, threads, plan->coding.kernels);
    bool may_shrink =
        settings.huffman == JFIF_HUFFMAN_OPTIMAL || settings.mode == JFIF_MODE_PROGRESSIVE;
    bool is_same = plan->frame.height == plan->picture->outline.height && keeps_blocks(plan) &&
                   keeps_scans(plan, &settings);
    plan->action = !is_same ? SCANS_CODED : may_shrink ? SCANS_SMALLEST : SCANS_KEPT;
    return JFIF_OK;
}

JfifStatus jfif_plan_recoding(RecodingPlan *plan, const JfifRecoderSettings *settings,
                              const VideoFrame *frame, int index, const JfifThreads *threads,
                              const Kernels *kernels, JfifMessage *message)
{
    const Picture *picture = &frame->pictures[index];
    int fields = field_count(frame);
    JfifStatus status = check_picture(settings, picture, fields, message);
    *plan = (RecodingPlan){picture, picture_frame(picture, 0)->header, picture->model,
                           .coding = {.kernels = kernels, .threads = jfif_threads_for(threads, 0)}};
    if (status != JFIF_OK || !is_made_of_blocks(picture))
        return status;

    Frame *planned = &plan->frame;
    if (settings->grey) {
        plan->model = JFIF_MODEL_GREY;
        planned->component_count = planned->max_h = planned->max_v = planned->components[0].h =
            planned->components[0].v = 1;
    }
    /* Rows that only pad a field must not come into view. */
    if (jfif_is_a_turn(settings->turn) || jfif_is_a_crop(settings->crop))
        planned->height = min_int(planned->height, div_ceil(frame->height, fields));
    status = jfif_plan_rearrangement(&plan->rearrangement, planned, &picture->outline, settings,
                                     fields, message);
    return status == JFIF_OK ? plan_coding(plan, *settings, threads, message) : status;
}

JfifRecodedFormat jfif_recoded_format(const RecodingPlan *plan, const VideoFrame *frame,
                                      const JfifInfo *info)
{
    JfifFields fields = info->fields;
    const Frame *outline =
        is_made_of_blocks(plan->picture) ? &plan->frame : &plan->picture->outline;
    bool is_same_height =
        !plan->rearrangement.moves && outline->height == plan->picture->outline.height;
    if (fields && plan->rearrangement.turn.mirrors_y)
        fields = fields == JFIF_FIELDS_TOP_FIRST ? JFIF_FIELDS_BOTTOM_FIRST : JFIF_FIELDS_TOP_FIRST;
    int shifted = 0;
    for (int c = 0; is_shifted(&plan->rearrangement) && c < outline->component_count; c++)
        shifted += leaves_grid(&plan->rearrangement, c);
    return (JfifRecodedFormat){{frame_sof(&plan->frame), plan->model,
                                subsampling_of(outline, plan->model), .keeps_colour = true},
                               outline->width,
                               is_same_height ? frame->height
                                              : outline->height * field_count(frame),
                               plan->rearrangement.left,
                               plan->rearrangement.top,
                               shifted,
                               fields,
                               plan->picture->limited_range,
                               info->lossless,
                               info->false_density};
}

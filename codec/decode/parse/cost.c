/* SPDX-License-Identifier: MIT */
#include "decode/parse/cost.h"

#include <inttypes.h>

/* Nanoseconds on one core of an AMD Zen 3 with the AVX2 kernels, rounded up from the worst case for
 * an almost empty scan. Real data adds time in proportion to its size, and far less than the
 * allowance that it earns. tests/bench/cost.py checks the model. */
enum {
    PICTURE_TIME = 300000, /* New caps, a new pool and new tags. */
    SCAN_PART_TIME = 20000,
    /* For each unit in each scan. */
    HUFFMAN_UNIT_TIME = 14,
    ARITHMETIC_BLOCK_TIME = 24,
    ARITHMETIC_SAMPLE_TIME = 6,
    INTERLEAVED_SAMPLE_TIME = 11,
    DECISION_TIME = 6, /* For each arithmetic decision beyond those that the headers imply. */
    /* For each 64 samples in each frame. */
    IDCT_TIME = 40,
    WIDE_IDCT_TIME = 150,
    PREDICTION_TIME = 130,
    PLANE_TIME = 100,
    /* For each 64 samples of each channel of the picture. */
    KERNEL_CONVERSION_TIME = 50,
    PLAIN_CONVERSION_TIME = 700,
    DEBLOCKING_TIME = 100,
};

Price jfif_price_of(JfifWork work)
{
    static const Price prices[] = {
        [JFIF_WORK_MATRIX_PROFILE] = {"its colour profile", 4000000},
        [JFIF_WORK_TABLE_PROFILE] = {"its colour profile", 25000000},
        [JFIF_WORK_INK_PROFILE] = {"its colour profile", 80000000},
        [JFIF_WORK_COLOURS] = {"its colour profile", 15},
        [JFIF_WORK_GAIN_SAMPLES] = {"its gain map", 4, 1},
        [JFIF_WORK_GAINS] = {"its gain map", 4},
        /* A shift holds the picture once more, and takes each sample through both transforms. */
        [JFIF_WORK_SHIFT] = {"edges=keep", 4, 4},
        [JFIF_WORK_WIDE_SHIFT] = {"edges=keep", 16, 4},
    };
    return prices[work];
}

enum { BYTES_OF_A_SHARE = 100000, MEMORY_PER_MILLISECOND = 750000 };

/* Including the padding to whole MCUs. */
static uint64_t padded_samples(const Frame *frame, int c)
{
    const Component *component = &frame->components[c];
    return (uint64_t)mcus_across(frame) * (uint64_t)mcus_down(frame) *
           (uint64_t)(component->h * component->v * unit_size(frame));
}

static uint64_t unit_time(const Frame *frame, const Scan *scan)
{
    if (!frame->arithmetic)
        return HUFFMAN_UNIT_TIME;
    if (frame->process != PROCESS_LOSSLESS)
        return ARITHMETIC_BLOCK_TIME;
    return scan->part_count > 1 ? INTERLEAVED_SAMPLE_TIME : ARITHMETIC_SAMPLE_TIME;
}

static uint64_t scan_time(const Frame *frame, const Scan *scan)
{
    uint64_t time = 0, each = unit_time(frame, scan);
    for (int part = 0; part < scan->part_count; part++)
        time += SCAN_PART_TIME + each * padded_samples(frame, scan->parts[part].component) /
                                     (uint64_t)unit_size(frame);
    return time;
}

static uint64_t frame_time(const Picture *picture, const CodedFrame *coded)
{
    const Frame *frame = &coded->header;
    uint64_t each = frame->process == PROCESS_LOSSLESS              ? PREDICTION_TIME
                    : frame->precision > 8 || picture->hierarchical ? WIDE_IDCT_TIME
                                                                    : IDCT_TIME;
    each += picture->hierarchical ? PLANE_TIME : 0;
    uint64_t time = 0;
    for (int c = 0; c < frame->component_count; c++)
        time += each * padded_samples(frame, c) / BLOCK_SIZE;
    for (int i = 0; i < coded->scan_count; i++)
        time += scan_time(frame, &frame_scan(picture, coded, i)->header);
    return time;
}

/* The kernels take 8 bits, and ratios of 1 and 2. Grey is only ever copied or shifted. */
static bool conversion_has_kernels(const Frame *outline)
{
    bool has = outline->precision == 8 || outline->component_count == 1;
    for (int c = 0; c < outline->component_count; c++) {
        const Component *component = &outline->components[c];
        has &= (outline->max_h == component->h || outline->max_h == 2 * component->h) &&
               (outline->max_v == component->v || outline->max_v == 2 * component->v);
    }
    return has;
}

Cost jfif_picture_cost(const Picture *picture, int scale, bool deblocks)
{
    const Frame *outline = &picture->outline;
    uint64_t pixels = (uint64_t)outline->width * (uint64_t)outline->height;
    uint64_t channels = (uint64_t)outline->component_count;
    uint64_t each =
        conversion_has_kernels(outline) ? KERNEL_CONVERSION_TIME : PLAIN_CONVERSION_TIME;
    each += picture->hierarchical ? PLANE_TIME : 0;
    Cost cost = {PICTURE_TIME + each * channels * pixels / BLOCK_SIZE, 0, channels * pixels};
    for (int i = 0; i < picture->frame_count; i++)
        cost.time += frame_time(picture, picture_frame(picture, i));
    for (int c = 0; deblocks && can_deblock(picture, scale) && c < outline->component_count; c++)
        cost.time += DEBLOCKING_TIME * padded_samples(outline, c) / BLOCK_SIZE;

    /* Two output buffers, since a sink holds the last. A hierarchy's planes have a spare. */
    uint64_t pixel_size = outline->precision > 8 && channels > 1 ? 8 : 4;
    cost.memory = 2 * pixel_size * pixels / (uint64_t)(scale * scale);
    cost.memory += picture->hierarchical ? (channels + 1) * sizeof(uint16_t) * pixels : 0;
    return cost;
}

/* A missing field must be concealed, and is taken to cost what the other does. */
Cost jfif_video_frame_cost(const VideoFrame *frame, const JfifDecoderSettings *settings)
{
    Cost cost = {0};
    for (int i = 0; i < field_count(frame); i++) {
        Cost field = jfif_picture_cost(&frame->pictures[min_int(i, frame->picture_count - 1)],
                                       settings->scale, settings->deblock);
        cost = (Cost){cost.time + field.time, cost.memory + field.memory,
                      cost.samples + field.samples};
    }
    return cost;
}

/* In nanoseconds. */
static uint64_t allowance(unsigned max_cost, uint64_t bytes)
{
    uint64_t time, per_byte = (uint64_t)max_cost * 1000000 / BYTES_OF_A_SHARE;
    bytes = bytes > BYTES_OF_A_SHARE ? bytes : BYTES_OF_A_SHARE;
    return !max_cost || __builtin_mul_overflow(per_byte, bytes, &time) ? UINT64_MAX : time;
}

/* Arithmetic coding stores any regular pattern in next to no bytes, and a valid sample may take 32
 * decisions, or a third more in a hierarchy. So video of up to 4K has time for that too. */
static uint64_t time_for_patterns(Cost cost)
{
    enum { MOST_DECISIONS = 43, SAMPLES_IN_4K = 3 * 4096 * 2160 };
    return (cost.samples < SAMPLES_IN_4K ? cost.samples : SAMPLES_IN_4K) * MOST_DECISIONS *
           DECISION_TIME;
}

JfifStatus jfif_budget_admit(Budget *budget, const JfifDecoderSettings *settings, size_t frame_size,
                             Cost cost, JfifMessage *message)
{
    enum { MILLION = 1000000 };
    unsigned max_cost = settings->max_cost;
    if (settings->is_video)
        budget->bytes = budget->spent = 0;
    budget->bytes += frame_size;
    uint64_t own = allowance(max_cost, frame_size), shared = allowance(max_cost, budget->bytes);
    shared -= budget->spent < shared ? budget->spent : shared;
    budget->left = own < shared ? own : shared;
    if (settings->is_video && __builtin_add_overflow(own, time_for_patterns(cost), &budget->left))
        budget->left = UINT64_MAX;
    budget->memory = (own / MILLION + 1) * MEMORY_PER_MILLISECOND;
    budget->is_overdrawn = false;
    if (cost.time > own || cost.memory > budget->memory)
        return jfif_fail(message, JFIF_TOO_COSTLY,
                         "a picture of only %zu bytes could take %" PRIu64 " ms and %" PRIu64
                         " MB, which is over max-cost (%u)",
                         frame_size, cost.time / MILLION, cost.memory / MILLION, max_cost);
    if (cost.time > shared)
        return jfif_fail(message, JFIF_TOO_COSTLY,
                         "the pictures in only %" PRIu64 " bytes add up to more than max-cost (%u)",
                         budget->bytes, max_cost);
    return JFIF_OK;
}

bool jfif_budget_spend(Budget *budget, uint64_t time)
{
    budget->is_overdrawn |= time > budget->left;
    budget->spent += time;
    budget->left -= time < budget->left ? time : budget->left;
    return !budget->is_overdrawn;
}

bool jfif_budget_pay_decisions(void *budget, uint64_t decisions)
{
    return jfif_budget_spend(budget, DECISION_TIME * decisions);
}

JfifStatus jfif_fail_overdrawn(unsigned max_cost, JfifMessage *message)
{
    return jfif_fail(message, JFIF_TOO_COSTLY,
                     "a picture's arithmetic-coded data takes more work than max-cost (%u) allows "
                     "for its size",
                     max_cost);
}

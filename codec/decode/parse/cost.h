/* SPDX-License-Identifier: MIT */
/* What a picture will cost, and what a stream may spend. The limits on pixels, scans and pictures
 * multiply. This one bounds their product, in proportion to the size of the input.
 *
 * Time is in modelled nanoseconds, so every machine refuses the same files. */
#pragma once

#include "decode/parse/video_frame.h"

typedef struct {
    uint64_t time, memory, samples;
} Cost;

/* From the headers alone. Arithmetic coding can ask for much more with next to no data, so the
 * drivers also pay as they go: for each decision that the headers do not imply. */
Cost jfif_picture_cost(const Picture *picture, int scale, bool deblocks);
Cost jfif_video_frame_cost(const VideoFrame *frame, const JfifDecoderSettings *settings);

/* For one of whatever the work is counted in. */
typedef struct {
    const char *name; /* For messages. */
    uint64_t time, memory;
} Price;

Price jfif_price_of(JfifWork work);

typedef struct {
    uint64_t bytes, spent; /* By the stream so far. */
    uint64_t left;         /* The time that the current frame may still spend. */
    uint64_t memory;       /* The bytes that it may use. */
    bool is_overdrawn;     /* A frame has asked for more than that. */
} Budget;

/* Sets `left` for the next frame, or fails if that could not pay for it. The pictures of a file
 * share what its bytes earn. Each frame of a video earns its own allowance. */
JfifStatus jfif_budget_admit(Budget *budget, const JfifDecoderSettings *settings, size_t frame_size,
                             Cost cost, JfifMessage *message);

static inline bool jfif_budget_affords(const Budget *budget, Cost cost)
{
    return cost.time <= budget->left && cost.memory <= budget->memory;
}

/* False if it is more than is left. */
bool jfif_budget_spend(Budget *budget, uint64_t time);
bool jfif_budget_pay_decisions(void *budget, uint64_t decisions);

JfifStatus jfif_fail_overdrawn(unsigned max_cost, JfifMessage *message);

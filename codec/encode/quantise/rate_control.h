/* SPDX-License-Identifier: MIT */
/* Finds the quantisation scale at which a frame has the size that `bitrate` and `max-frame-size`
 * call for.
 *
 * A frame is coded at the previous frame's scale, and coded again only if it misses. With frequent
 * scene cuts that would always miss, so soon after a cut the scale is first estimated from a sample
 * of rows. */
#pragma once

#include "encode/quantise/tables.h"

/* Kept from frame to frame. */
typedef struct {
    double scale; /* For the next frame; 0 is that of `quality`. */
    double debt;  /* Bytes sent beyond the bitrate. */
    double drift; /* Recent growth of the debt, in bytes a second. */
    uint64_t bits_per_second;
    bool was_cut; /* The last frame missed at the previous frame's scale. */
    int frames_to_sample;
} RateControl;

typedef struct {
    double scale, size;
} Attempt;

typedef struct {
    double scale; /* To try now. */
    double finest, coarsest;
    double low, target, high;     /* The window of acceptable sizes, in bytes. */
    double cap;                   /* max-frame-size, or infinity. */
    double seconds, budget;       /* The frame's time, and its share of the bitrate. */
    Attempt too_large, too_small; /* The closest on each side; a scale of 0 is none yet. */
    int attempts;
    bool is_final;
    double before_sample, after_sample; /* The scale before and after estimating from a sample. */
} RateSearch;

/* A frame's size limits, and the range of scales that it may have. */
typedef struct {
    uint64_t bits_per_second, max_frame_size; /* 0 is none. */
    double seconds;
    double finest, coarsest;
    double first; /* The scale for a stream's first frame. */
    double extra_size;
} RateGoal;

RateGoal jfif_rate_goal(const JfifEncoderSettings *settings, const Frame *frame, double seconds);

/* Fails if there is a bitrate but the frame has no duration. */
JfifStatus jfif_check_frame_time(uint64_t bits_per_second, double seconds, JfifMessage *message);
JfifStatus jfif_fail_oversized(size_t size, uint64_t max_frame_size, JfifMessage *message);

RateSearch jfif_rate_search_start(RateControl *control, const RateGoal *goal);

/* If max-frame-size is the tighter limit, narrows the window to just under it, which takes more
 * attempts. The window is a share of the bytes beyond those of a blank frame. */
void jfif_rate_search_hug_cap(RateSearch *search, double blank_size);

/* Codes a frame at some scale, or estimates its size. Returns 0 on failure. */
typedef size_t (*SizeAtScale)(void *context, double scale);

/* Before the first attempt, moves the scale to where the estimates say that it will hit. */
void jfif_rate_search_aim(RateSearch *search, SizeAtScale estimate, void *context);

static inline bool wants_estimates(const RateControl *control)
{
    return control->bits_per_second && control->frames_to_sample > 0;
}

/* Takes the size that `scale` gave, and has the frame coded at other scales until it hits. Returns
 * the last size, which is 0 after a failure. */
size_t jfif_rate_search_settle(RateSearch *search, size_t size, SizeAtScale code, void *context);

/* `size` is what was sent: 0 for a frame that was dropped. */
void jfif_rate_search_finish(RateControl *control, const RateSearch *search, size_t size);

/* SPDX-License-Identifier: MIT */
#include "encode/quantise/rate_control.h"

#include <inttypes.h>
#include <math.h>

/* The debt stays within this share of a second's bytes, so no second is off by more than twice
 * that. */
static const double max_debt_share = 0.02;
static const double frame_tolerance = 0.25; /* How far one frame may be from its share. */
/* The same for a frame that sets the scale for a new scene. */
static const double search_tolerance = 0.03;
static const double repayment_seconds = 2, foresight_seconds = 0.2;
/* The share of the largest debt at which the scale is changed. */
static const double debt_alarm = 0.8;
static const double drift_gain = 0.4; /* The weight of the latest frame in the drift. */

/* Shares of max-frame-size. */
static const double least_of_cap = 0.9, middle_of_cap = 0.955, steady_about_middle = 0.02;
static const double unused_of_content = 0.01, unused_of_cap = 0.001;

/* The slope of log size against log scale. */
static const double typical_slope = -0.6, steepest_slope = -1.5, flattest_slope = -0.02;

/* The search ends when its bracket is this narrow. */
static const double least_scale_ratio = 1.002;

enum { MAX_ATTEMPTS = 16, BOLD_ATTEMPTS = 4 };

static double clamp(double value, double low, double high)
{
    return fmin(fmax(value, low), high);
}

static double max_debt(const RateControl *control)
{
    return max_debt_share * (double)control->bits_per_second / 8;
}

static double repaying_size(const RateControl *control, const RateSearch *search)
{
    return search->budget - control->debt * fmin(search->seconds / repayment_seconds, 1);
}

/* Sets the range of sizes that keep the debt within bounds, and are near this frame's share. */
static void aim_at_bitrate(RateSearch *search, const RateControl *control)
{
    double tolerance = control->scale > 0 ? frame_tolerance : search_tolerance;
    double debt_free = search->budget - control->debt;
    search->target = repaying_size(control, search);
    search->low = fmax(debt_free - max_debt(control), search->target * (1 - tolerance));
    search->high = fmin(debt_free + max_debt(control), search->target * (1 + tolerance));
}

static void keep_under_cap(RateSearch *search)
{
    search->high = fmin(search->high, search->cap);
    if (search->target > middle_of_cap * search->cap) {
        search->target = middle_of_cap * search->cap;
        search->low = least_of_cap * search->cap;
    }
}

RateGoal jfif_rate_goal(const JfifEncoderSettings *settings, const Frame *frame, double seconds)
{
    double chosen = jfif_quality_scale(settings->quality);
    bool can_vary = settings->coding.mode != JFIF_MODE_LOSSLESS && !settings->quant_table_count &&
                    is_rate_controlled(settings);
    return (RateGoal){settings->bits_per_second,
                      settings->max_frame_size,
                      seconds,
                      .finest = settings->bits_per_second ? jfif_quality_scale(100) : chosen,
                      .coarsest = can_vary ? jfif_coarsest_scale(settings, frame) : chosen,
                      .first = chosen};
}

JfifStatus jfif_check_frame_time(uint64_t bits_per_second, double seconds, JfifMessage *message)
{
    return !bits_per_second || seconds > 0
               ? JFIF_OK
               : jfif_fail(message, JFIF_BAD_SETTINGS,
                           "bitrate needs a frame rate in the caps, or timestamps");
}

JfifStatus jfif_fail_oversized(size_t size, uint64_t max_frame_size, JfifMessage *message)
{
    return jfif_fail(message, JFIF_TOO_MANY_BYTES,
                     "a frame needs %zu bytes, which is over max-frame-size (%" PRIu64 ")", size,
                     max_frame_size);
}

RateSearch jfif_rate_search_start(RateControl *control, const RateGoal *goal)
{
    double share = (double)goal->bits_per_second / 8 * goal->seconds;
    RateSearch search = {
        .finest = goal->finest,
        .coarsest = goal->coarsest,
        .low = INFINITY,
        .target = INFINITY,
        .high = INFINITY,
        .cap = goal->max_frame_size ? fmax((double)goal->max_frame_size - goal->extra_size, 1)
                                    : INFINITY,
        .seconds = goal->seconds,
        .budget = fmax(share - goal->extra_size, share / 16),
    };
    if (goal->bits_per_second != control->bits_per_second)
        *control = (RateControl){.scale = control->scale, .bits_per_second = goal->bits_per_second};
    if (goal->bits_per_second)
        aim_at_bitrate(&search, control);
    keep_under_cap(&search);
    search.scale =
        clamp(control->scale > 0 ? control->scale : goal->first, search.finest, search.coarsest);
    return search;
}

void jfif_rate_search_hug_cap(RateSearch *search, double blank_size)
{
    if (search->budget > 0)
        return;
    search->low = search->cap -
                  fmax(unused_of_content * (search->cap - blank_size), unused_of_cap * search->cap);
    search->target = (search->low + search->cap) / 2;
}

static double scale_for(Attempt from, double slope, double size)
{
    return from.scale * pow(size / from.size, 1 / slope);
}

static double next_scale(const RateSearch *search, Attempt latest, Attempt before)
{
    Attempt large = search->too_large, small = search->too_small;
    /* Leans towards the middle of the window, since a guess may miss on either side. */
    double middle = (search->low + search->high) / 2;
    double target = (3 * clamp(search->target, search->low, search->high) + middle) / 4;
    if (large.scale > 0 && small.scale > 0) {
        /* The next scale stays away from the bracket's ends, so the bracket shrinks even where the
         * size moves in jumps. */
        double margin = search->attempts > BOLD_ATTEMPTS ? 0.3 : 0.05;
        double share =
            clamp(log(large.size / target) / log(large.size / small.size), margin, 1 - margin);
        return large.scale * pow(small.scale / large.scale, share);
    }
    double slope = before.scale > 0
                       ? log(latest.size / before.size) / log(latest.scale / before.scale)
                       : typical_slope;
    return clamp(scale_for(latest, clamp(slope, steepest_slope, flattest_slope), target),
                 search->finest, search->coarsest);
}

/* If no scale gives a size in the window, this picks the nearer attempt that obeys the limits. */
static Attempt settle(const RateSearch *search)
{
    Attempt large = search->too_large, small = search->too_small;
    bool large_is_nearer = large.size - search->target < search->target - small.size;
    return large.size <= search->cap && large_is_nearer ? large : small;
}

/* True if the frame should be coded again, at the new `scale`. */
static bool must_retry(RateSearch *search, size_t size)
{
    Attempt latest = {search->scale, (double)size};
    bool is_large = latest.size > search->high;
    bool is_small = !is_large && latest.size < search->low;
    bool can_improve = (is_large && latest.scale < search->coarsest) ||
                       (is_small && latest.scale > search->finest);
    if (search->is_final || !can_improve)
        return false;
    Attempt *side = is_large ? &search->too_large : &search->too_small, before = *side;
    *side = latest;
    search->attempts++;
    if (search->budget > 0) {
        search->low = fmax(search->low, search->target * (1 - search_tolerance));
        search->high = fmin(search->high, search->target * (1 + search_tolerance));
    }
    bool is_bracketed = search->too_large.scale > 0 && search->too_small.scale > 0;
    if (is_bracketed && (search->attempts >= MAX_ATTEMPTS ||
                         search->too_small.scale < least_scale_ratio * search->too_large.scale)) {
        search->is_final = true;
        search->scale = settle(search).scale;
    } else if (search->attempts >= MAX_ATTEMPTS / 2 && !is_bracketed) {
        search->scale = is_large ? search->coarsest : search->finest;
    } else {
        search->scale = next_scale(search, latest, before);
    }
    return search->scale != latest.scale;
}

/* The first estimate gives the error in the scale, and the second the slope of size against scale.
 */
void jfif_rate_search_aim(RateSearch *search, SizeAtScale estimate, void *context)
{
    enum { MOST_ESTIMATES = 2 };
    RateSearch trial = *search;
    /* Aiming at the middle of the window leaves the most room for the estimate's error, and pays
     * off the debt that such errors cause. */
    trial.target = (search->low + search->high) / 2;
    for (int i = 0; i < MOST_ESTIMATES; i++) {
        size_t size = estimate(context, trial.scale);
        if (size == 0 || !must_retry(&trial, size))
            break;
    }
    search->before_sample = search->scale;
    search->after_sample = search->scale = trial.scale;
}

static bool is_cut(const RateSearch *search)
{
    return search->attempts > 0 || search->after_sample != search->before_sample;
}

/* If the sample misjudged this frame, it would misjudge the next ones too. */
static void note_cut(RateControl *control, const RateSearch *search)
{
    enum { WARY_FRAMES = 4 };
    bool has_misled = search->after_sample != search->before_sample &&
                      fabs(log(search->scale / search->before_sample)) <
                          fabs(log(search->scale / search->after_sample));
    control->was_cut = is_cut(search);
    if (control->was_cut)
        control->frames_to_sample = has_misled ? 0 : WARY_FRAMES;
    else if (control->frames_to_sample > 0)
        control->frames_to_sample--;
}

/* Adds a frame to the debt, and returns the target size for a similar frame after it. */
static double book_frame(RateControl *control, const RateSearch *search, double size)
{
    double excess = size - search->budget;
    control->debt = clamp(control->debt + excess, -max_debt(control), max_debt(control));
    control->drift +=
        (excess / search->seconds - control->drift) * (is_cut(search) ? 1 : drift_gain);
    double coming_debt = control->debt + control->drift * foresight_seconds;
    if (fabs(coming_debt) <= debt_alarm * max_debt(control))
        return size;
    double typical = search->budget + control->drift * search->seconds;
    control->drift = -control->debt / repayment_seconds;
    return size * repaying_size(control, search) / typical;
}

/* The scale is left alone until the next frames would miss, so that a steady scene stays steady. */
size_t jfif_rate_search_settle(RateSearch *search, size_t size, SizeAtScale code, void *context)
{
    while (size && must_retry(search, size))
        size = code(context, search->scale);
    return size;
}

void jfif_rate_search_finish(RateControl *control, const RateSearch *search, size_t size)
{
    Attempt sent = {search->scale, (double)size};
    bool is_steady = fabs(sent.size / search->cap - middle_of_cap) <= steady_about_middle;
    double aim = is_steady ? sent.size : middle_of_cap * search->cap;
    if (control->bits_per_second)
        aim = fmin(aim, book_frame(control, search, sent.size));
    note_cut(control, search);

    bool has_room = search->cap == INFINITY || (sent.scale <= search->finest && aim > sent.size);
    if (has_room && !control->bits_per_second)
        control->scale = 0;
    else if (size > 0)
        control->scale =
            clamp(scale_for(sent, typical_slope, aim), search->finest, search->coarsest);
    else
        control->scale = sent.scale;
}

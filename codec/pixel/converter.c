/* SPDX-License-Identifier: MIT */
#include "pixel/converter.h"

#include "colour/transform.h"
#include "pixel/packing.h"

#include <limits.h>

/* 8-bit RGB is packed, for the fused kernels. Deeper RGB is planes of signals. */
static Raster rgb_ring(const Raster *to, bool is_deep, int rows)
{
    int width = to->channels[0].x.size, height = to->channels[0].y.size;
    Raster ring = {JFIF_MODEL_RGB, is_deep ? SIGNAL_BITS : 8, .channel_count = 3};
    /* The transform reads whole batches, from any column on. */
    ptrdiff_t stride = (ptrdiff_t)(round_up(width, LIGHT_BATCH) + LIGHT_BATCH) * (is_deep ? 2 : 4);
    for (int c = 0; c < 3; c++)
        ring.channels[c] = (Channel){
            {NULL, stride, is_deep ? 0 : c, is_deep ? 1 : 4}, rows, {width, 1, 1}, {height, 1, 1}};
    return ring;
}

void jfif_conversion_plan_init(ConversionPlan *plan, const Raster *from, const Raster *to,
                               const Kernels *kernels)
{
    plan->kernels = kernels;
    plan->row_step = to->channels[to->channel_count - 1].y.pixels;
    plan->transform = from->transform ? from->transform : to->transform;
    if (plan->transform) {
        bool takes_inks = plan->transform->table.channels == 4;
        plan->before = rgb_ring(to, from->depth > 8 && !takes_inks, 1);
        plan->before.keeps_black = takes_inks;
        plan->after = rgb_ring(to, to->depth > 8, 2 * plan->row_step);
        jfif_pass_plan_init(&plan->first, from, &plan->before, kernels);
    }
    jfif_pass_plan_init(&plan->last, plan->transform ? &plan->after : from, to, kernels);
}

unsigned jfif_conversion_inputs(const ConversionPlan *plan)
{
    return jfif_pass_inputs(plan->transform ? &plan->first : &plan->last);
}

bool jfif_conversion_passes(const ConversionPlan *plan, int c)
{
    return !plan->transform && jfif_pass_copies(&plan->last, c);
}

/* The rows of RGB that the `row_step` output rows from y depend on. */
static void rgb_reach(const ConversionPlan *plan, int y, int *top, int *bottom)
{
    *top = INT_MAX;
    *bottom = 0;
    for (int c = 0; c < 3; c++) {
        int first, last;
        jfif_pass_reach(&plan->last, c, y, &first, &last);
        *top = min_int(*top, first);
        *bottom = max_int(*bottom, last);
    }
}

void jfif_conversion_reach(const ConversionPlan *plan, int c, int y, int *first, int *last)
{
    if (!plan->transform) {
        jfif_pass_reach(&plan->last, c, y, first, last);
        return;
    }
    int top, bottom, unused;
    rgb_reach(plan, y, &top, &bottom);
    jfif_pass_reach(&plan->first, c, top, first, &unused);
    jfif_pass_reach(&plan->first, c, bottom, &unused, last);
}

static size_t plane_size(const Raster *ring)
{
    return (size_t)(ring->channels->memory.stride * ring->channels->ring_rows);
}

static Raster place_ring(Raster ring, uint8_t *room)
{
    for (int c = 0; c < 3; c++)
        ring.channels[c].memory.plane =
            room + (is_planar(&ring, c) ? (size_t)c * plane_size(&ring) : 0);
    return ring;
}

bool jfif_converter_start(Converter *converter, const ConversionPlan *plan, const Raster *from,
                          const View *view)
{
    converter->turns = view->plane_count > 0;
    if (converter->turns && !jfif_turner_start(&converter->turner, view, plan->kernels))
        return false;
    const Raster *to = converter->turns ? &converter->turner.ring : &view->whole;
    size_t before = plan->transform ? 3 * plane_size(&plan->before) : 0;
    size_t rings = plan->transform ? before + 3 * plane_size(&plan->after) : 0;
    size_t first = plan->transform ? jfif_pass_room(&plan->first) : 0;
    uint8_t *room =
        jfif_scratch_grow(&converter->memory, rings + first + jfif_pass_room(&plan->last), 1);
    if (!room)
        return false;
    converter->plan = plan;
    converter->from = *from;
    converter->to = *to;
    Raster source = *from;
    if (plan->transform) {
        Raster row = place_ring(plan->before, room);
        source = place_ring(plan->after, room + before);
        jfif_pass_start(&converter->first, room + rings, &plan->first, from, &row);
    }
    jfif_pass_start(&converter->last, room + rings + first, &plan->last, &source, to);
    return true;
}

void jfif_converter_free(Converter *converter)
{
    jfif_scratch_free(&converter->memory);
    jfif_scratch_free(&converter->turner.memory);
}

static uint8_t *pixel_at(const Raster *rgb, int c, int x, int y)
{
    const Channel *channel = &rgb->channels[c];
    return channel_row(channel, y) + (size_t)(x * channel->memory.step) * sample_size(rgb->depth);
}

static void transform_row(Converter *converter, const Raster *to, int y, int left, int right)
{
    const Kernels *kernels = converter->plan->kernels;
    const JfifTransform *transform = converter->plan->transform;
    const Raster *from = &converter->first.to;
    _Alignas(64) int16_t signals[4][TRANSFORM_SPAN];
    int16_t *const rows[4] = {signals[0], signals[1], signals[2], signals[3]};
    int red = is_blue_first(to) ? 2 : 0;
    jfif_run_pass(&converter->first, (Rectangle){left, y, right, y + 1}, 0);
    for (int x = left; x < right; x += TRANSFORM_SPAN) {
        int count = min_int(TRANSFORM_SPAN, right - x), whole = round_up(count, LIGHT_BATCH);
        if (from->depth == 8)
            kernels->light.split_signals(rows, pixel_at(from, 0, x, y), 3 + from->keeps_black,
                                         whole);
        for (int c = 0; from->depth > 8 && c < 3; c++)
            memcpy(rows[c], pixel_at(from, c, x, y), (size_t)whole * sizeof **rows);
        jfif_transform_signals(
            transform, kernels, rows,
            &(MapSpan){converter->to.gain_map, x, y, to->channels->x.size, to->channels->y.size},
            whole);
        if (to->depth == 8)
            kernels->light.merge_signals(pixel_at(to, 0, x, y),
                                         (const int16_t *[]){rows[red], rows[1], rows[2 - red]},
                                         layout_of(to), count);
        for (int c = 0; to->depth > 8 && c < 3; c++)
            memcpy(pixel_at(to, c, x, y), rows[c], (size_t)count * sizeof **rows);
    }
}

static void run_passes(Converter *converter, Rectangle area, unsigned skip)
{
    enum { FILTER_MARGIN = 8 };
    const ConversionPlan *plan = converter->plan;
    const Raster *to = &converter->to;
    if (!plan->transform) {
        jfif_run_pass(&converter->last, area, skip);
        return;
    }
    if (to->depth == 8 && is_packed_rgb(to)) {
        for (int y = area.top; y < area.bottom; y++)
            transform_row(converter, to, y, area.left, area.right);
        return;
    }
    int left = max_int(area.left - FILTER_MARGIN, 0), made = 0;
    int right = min_int(area.right + FILTER_MARGIN, to->channels[0].x.size);
    for (int y = area.top; y < area.bottom; y += plan->row_step) {
        int top, bottom;
        rgb_reach(plan, y, &top, &bottom);
        for (made = max_int(made, top); made <= bottom; made++)
            transform_row(converter, &converter->last.from, made, left, right);
        jfif_run_pass(
            &converter->last,
            (Rectangle){area.left, y, area.right, min_int(y + plan->row_step, area.bottom)}, 0);
    }
}

void jfif_convert(Converter *converter, Rectangle area, unsigned skip)
{
    if (!converter->turns) {
        run_passes(converter, area, skip);
        return;
    }
    for (int top = area.top, end; top < area.bottom; top = end) {
        end = min_int(round_up(top + 1, converter->to.channels[0].ring_rows), area.bottom);
        run_passes(converter, (Rectangle){area.left, top, area.right, end}, skip);
        jfif_turner_take(&converter->turner, top, end);
    }
}

void jfif_converter_flush(Converter *converter)
{
    if (converter->turns)
        jfif_turner_flush(&converter->turner);
}

bool jfif_convert_whole(Converter *converter, const Raster *from, const View *to,
                        const Kernels *kernels, const JfifThreads *threads)
{
    ConversionPlan plan;
    Rectangle area = to->area;
    jfif_conversion_plan_init(&plan, from, &to->whole, kernels);
    if (!jfif_converter_start(converter, &plan, from, to))
        return false;
    for (int y = area.top; y < area.bottom && !jfif_is_stopped(threads); y += ROWS_BETWEEN_STOPS)
        jfif_convert(
            converter,
            (Rectangle){area.left, y, area.right, min_int(y + ROWS_BETWEEN_STOPS, area.bottom)}, 0);
    jfif_converter_flush(converter);
    return !jfif_is_stopped(threads);
}

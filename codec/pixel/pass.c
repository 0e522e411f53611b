/* SPDX-License-Identifier: MIT */
#include "pixel/pass.h"

#include "pixel/packing.h"

#include <limits.h>

enum {
    LINE_UNPACKED = 0, /* Two rows of three channels. */
    /* A set for each group, since luma may have to wait for chroma before it is packed. */
    LINE_RESAMPLED = LINE_UNPACKED + 6,
    LINE_MAPPED = LINE_RESAMPLED + 2 * MAX_CHANNELS,
    LINE_INKS = LINE_MAPPED + 3,
    LINE_RGB = LINE_INKS + 3,
    LINE_SPARE = LINE_RGB + 3,
    LINE_FOURTH, /* All ones, unless the output keeps black. */
    LINE_COUNT,
};

enum { ALL_INKS = (1 << MAX_CHANNELS) - 1 };

static bool has_inks(const Raster *raster)
{
    return raster->channel_count == 4;
}

static void add_group(PassPlan *plan, const Raster *from, const Raster *to, int first, int count)
{
    ChannelGroup *group = &plan->groups[plan->group_count++];
    group->first = first;
    group->count = count;
    group->inputs = has_inks(from) ? ALL_INKS : 0;
    for (int c = first; c < first + count; c++)
        group->inputs |= plan->colours.mappings[c].inputs;
    for (int c = 0; c < from->channel_count; c++)
        jfif_resampler_init(&group->resamplers[c], &from->channels[c], &to->channels[first],
                            from->depth, plan->kernels);
    group->fusion = jfif_plan_fusion(group, &plan->colours, from, to);
}

void jfif_pass_plan_init(PassPlan *plan, const Raster *from, const Raster *to,
                         const Kernels *kernels)
{
    const Channel *last = &to->channels[to->channel_count - 1];
    *plan = (PassPlan){.kernels = kernels, .row_step = last->y.pixels};
    bool is_subsampled = last->x.pixels * last->y.pixels > 1;
    Raster unpacked = *from;
    plan->maps_early =
        is_subsampled && from->model == JFIF_MODEL_RGB && from->depth == 8 && !is_planar(from, 0);
    if (plan->maps_early) {
        unpacked.model = to->model;
        unpacked.colour = to->colour;
        jfif_colour_map_init(&plan->early_colours, from, &unpacked, kernels);
    }
    jfif_colour_map_init(&plan->colours, &unpacked, to, kernels);
    if (from->model == JFIF_MODEL_YCCK)
        jfif_ink_map_init(&plan->inks, from->depth, kernels);
    add_group(plan, from, to, 0, is_subsampled ? 1 : to->channel_count);
    if (is_subsampled)
        add_group(plan, from, to, 1, 2);
    if (plan->maps_early)
        plan->groups[0].fusion = jfif_plan_fusion_from_rgb(&plan->early_colours, from, to);

    int width = to->channels[0].x.size;
    for (int c = 0; c < from->channel_count; c++)
        width = max_int(width, from->channels[c].x.size);
    plan->line_size =
        (size_t)round_up(width + 1, 64) * sample_size(max_int(from->depth, to->depth));
    plan->sums_size = resampling_room(width);
}

unsigned jfif_pass_inputs(const PassPlan *plan)
{
    return plan->groups[0].inputs | plan->groups[1].inputs;
}

bool jfif_pass_copies(const PassPlan *plan, int c)
{
    const ColourMap *colours = &plan->colours;
    const ChannelGroup *last = &plan->groups[plan->group_count - 1];
    if (c >= last->first + last->count || last->inputs == ALL_INKS || colours->from_depth != 8 ||
        colours->to_depth != 8)
        return false;
    for (int other = 0; other < last->first + last->count; other++)
        if (other != c && colours->mappings[other].inputs >> c & 1)
            return false;
    return colours->mappings[c].kind == MAPPING_COPY && colours->mappings[c].inputs == 1U << c &&
           (c ? last : plan->groups)->resamplers[c].is_identity;
}

void jfif_pass_reach(const PassPlan *plan, int c, int y, int *first, int *last)
{
    *first = INT_MAX;
    *last = 0;
    for (int g = 0; g < plan->group_count; g++) {
        if (!(plan->groups[g].inputs >> c & 1))
            continue;
        const Filter *filter = &plan->groups[g].resamplers[c].y;
        int step = g ? plan->row_step : 1, top, bottom, unused;
        jfif_filter_reach(filter, y / step, &top, &unused);
        jfif_filter_reach(filter, (y + plan->row_step - 1) / step, &unused, &bottom);
        *first = min_int(*first, top);
        *last = max_int(*last, bottom);
    }
}

static uint8_t *line(const Pass *pass, int index)
{
    return pass->lines + (size_t)index * pass->plan->line_size;
}

size_t jfif_pass_room(const PassPlan *plan)
{
    return LINE_COUNT * plan->line_size + plan->sums_size;
}

void jfif_pass_start(Pass *pass, uint8_t *room, const PassPlan *plan, const Raster *from,
                     const Raster *to)
{
    *pass = (Pass){.plan = plan, .from = *from, .to = *to};
    pass->lines = room;
    memset(line(pass, LINE_FOURTH), 0xff, plan->line_size);
}

static Packer packer_for(const Pass *pass, const Raster *raster)
{
    return (Packer){pass->plan->kernels, raster, line(pass, LINE_SPARE), line(pass, LINE_FOURTH)};
}

static void unpack_row(const Pass *pass, int y, uint8_t *const rows[3])
{
    const PassPlan *plan = pass->plan;
    Packer packer = packer_for(pass, &pass->from);
    uint8_t *const rgb[3] = {line(pass, LINE_RGB), line(pass, LINE_RGB + 1),
                             line(pass, LINE_RGB + 2)};
    const uint8_t *results[3];
    jfif_unpack_row(&packer, y, pass->unpacked_right, plan->maps_early ? rgb : rows);
    if (plan->maps_early)
        jfif_map_colours(&plan->early_colours, 0, 3, (const uint8_t *const *)rgb, rows, results,
                         pass->unpacked_right);
}

static const uint8_t *get_input_row(void *context, int c, int y)
{
    Pass *pass = context;
    if (is_planar(&pass->from, c) && !pass->from.shift)
        return channel_row(&pass->from.channels[c], y);
    int first = LINE_UNPACKED + y % 2 * 3;
    if (is_planar(&pass->from, c)) {
        pass->plan->kernels->packing.split_wide((uint8_t *[]){line(pass, first)},
                                                channel_row(pass->from.channels, y), 1,
                                                pass->from.shift, pass->unpacked_right);
        return line(pass, first);
    }
    uint8_t *const rows[3] = {line(pass, first), line(pass, first + 1), line(pass, first + 2)};
    if (pass->unpacked_rows[y % 2] != y) {
        unpack_row(pass, y, rows);
        pass->unpacked_rows[y % 2] = y;
    }
    return rows[c];
}

/* K changes depth by the first ink's mapping. */
static void copy_black(const Pass *pass, const uint8_t *black, int count)
{
    uint8_t *fourth = line(pass, LINE_FOURTH);
    const uint8_t *results[3];
    jfif_map_colours(&pass->plan->colours, 0, 1, (const uint8_t *[]){black, black, black},
                     (uint8_t *[3]){fourth}, results, count);
    if (results[0] != fourth)
        memcpy(fourth, results[0], (size_t)count * sample_size(pass->to.depth));
}

static void replace_inks_by_rgb(const Pass *pass, const uint8_t *rows[MAX_CHANNELS], int count)
{
    const PassPlan *plan = pass->plan;
    uint8_t *inks[3], *rgb[3];
    const uint8_t *cmyk[4] = {rows[0], rows[1], rows[2], rows[3]};
    for (int c = 0; c < 3; c++) {
        inks[c] = line(pass, LINE_INKS + c);
        rgb[c] = line(pass, LINE_RGB + c);
    }
    if (pass->from.model == JFIF_MODEL_YCCK)
        jfif_map_colours(&plan->inks, 0, 3, rows, inks, cmyk, count);
    if (pass->to.keeps_black)
        copy_black(pass, cmyk[3], count);
    else
        jfif_apply_black(plan->kernels, rgb, cmyk, pass->from.depth, count);
    for (int c = 0; c < 3; c++)
        rows[c] = pass->to.keeps_black ? cmyk[c] : rgb[c];
}

/* Resamples and maps samples `left` up to `right` of row y. */
static void run_stages(Pass *pass, const ChannelGroup *group, int y, int left, int right,
                       uint8_t *const buffers[3], const uint8_t *results[3])
{
    const uint8_t *inputs[MAX_CHANNELS];
    for (int c = 0; c < MAX_CHANNELS; c++) {
        uint8_t *buffer = line(pass, LINE_RESAMPLED + group->first * MAX_CHANNELS + c);
        inputs[c] = buffer;
        if (group->inputs >> c & 1)
            inputs[c] =
                jfif_resample_row(&group->resamplers[c], line(pass, LINE_COUNT),
                                  &(RowSource){get_input_row, pass, c}, y, left, right, buffer) +
                (size_t)left * sample_size(pass->from.depth);
    }
    if (has_inks(&pass->from))
        replace_inks_by_rgb(pass, inputs, right - left);
    jfif_map_colours(&pass->plan->colours, group->first, group->count, inputs, buffers, results,
                     right - left);
}

static void run_fusion(Pass *pass, const ChannelGroup *group, int y, int left, int right,
                       uint8_t *const buffers[3])
{
    int16_t *sums = (int16_t *)line(pass, LINE_COUNT);
    jfif_fuse_row(&(FusedRow){group,
                              &pass->from,
                              &pass->to,
                              {get_input_row, pass, 0},
                              {sums, sums + pass->plan->sums_size / sizeof *sums / 2},
                              y,
                              left,
                              right,
                              buffers});
}

/* Makes row y of a group's channels. Planar ones go to the output, and others to `results`. */
static void convert_group_row(Pass *pass, const ChannelGroup *group, int y, Rectangle area,
                              unsigned skip, const uint8_t *results[3])
{
    const Raster *to = &pass->to;
    int shift = to->channels[group->first].x.pixels >> 1; /* From 1, 2 or 4. */
    int left = area.left >> shift, right = (area.right + (1 << shift) - 1) >> shift;
    size_t size = sample_size(to->depth);
    uint8_t *buffers[3];
    for (int c = group->first; c < group->first + group->count; c++)
        results[c] = buffers[c] = is_planar(to, c) && !(skip >> c & 1)
                                      ? channel_row(&to->channels[c], y) + (size_t)left * size
                                      : line(pass, LINE_MAPPED + c);
    if (group->fusion.kind) {
        run_fusion(pass, group, y, left, right, buffers);
        return;
    }
    run_stages(pass, group, y, left, right, buffers, results);
    for (int c = group->first; c < group->first + group->count; c++)
        if (is_planar(to, c) && !(skip >> c & 1) && results[c] != buffers[c])
            memcpy(buffers[c], results[c], (size_t)(right - left) * size);
    if (to->shift && group->first == 0)
        pass->plan->kernels->packing.merge_wide(buffers[0], (const uint8_t *[]){buffers[0]}, 1,
                                                to->shift, right - left);
}

void jfif_run_pass(Pass *pass, Rectangle area, unsigned skip)
{
    enum { FILTER_MARGIN = 16 };
    const PassPlan *plan = pass->plan;
    const Raster *to = &pass->to;
    const Axis *from_x = &pass->from.channels[0].x;
    Packer packer = packer_for(pass, to);
    pass->unpacked_rows[0] = pass->unpacked_rows[1] = -1;
    pass->unpacked_right = min_int(from_x->size, (area.right + FILTER_MARGIN) * from_x->samples);

    if (plan->groups[0].fusion.kind == FUSED_FROM_RGB) {
        for (int y = area.top; y < area.bottom; y += 2)
            run_fusion(pass, plan->groups, y, area.left, area.right, NULL);
        return;
    }
    if (skip == (1U << to->channel_count) - 1)
        return;
    for (int y = area.top; y < area.bottom; y++) {
        const uint8_t *results[3] = {0};
        for (int g = 0; g < plan->group_count; g++) {
            const ChannelGroup *group = &plan->groups[g];
            int row = g ? y >> (plan->row_step >> 1) : y, last = group->first + group->count - 1;
            unsigned channels = ((1U << group->count) - 1) << group->first;
            if ((g && row * plan->row_step != y) || row >= to->channels[last].y.size ||
                (skip & channels) == channels)
                continue;
            convert_group_row(pass, group, row, area, skip, results);
            if (last == 2 && !is_planar(to, 2) && !fusion_packs(group->fusion.kind))
                jfif_pack_row(&packer, row, area.left, area.right, results);
        }
    }
}

/* SPDX-License-Identifier: MIT */
#include "encode/convert.h"

#include "base/parallel.h"
#include "encode/quantise/tables.h"
#include "pixel/alpha.h"

static Raster mcu_row_raster(const Plan *plan)
{
    const Frame *frame = &plan->frame;
    Raster raster = {.model = plan->format.model,
                     .depth = frame->precision,
                     .colour = plan->colour,
                     .channel_count = frame->component_count};
    for (int c = 0; c < frame->component_count; c++) {
        int width = component_width(frame, c);
        int across = frame->max_h / frame->components[c].h,
            down = frame->max_v / frame->components[c].v;
        raster.channels[c] = (Channel){
            .memory = {.stride = round_up(width, 64) * (ptrdiff_t)sample_size(frame->precision),
                       .step = 1},
            .ring_rows = 8 * frame->components[c].v,
            .x = {width, across, 1, across > 1 && plan->colour.cosited_x},
            .y = {component_height(frame, c), down, 1, down > 1 && plan->colour.cosited_y},
        };
    }
    return raster;
}

static bool start_loader(RowLoader *loader, const ConversionPlan *conversion, const Raster *input,
                         Raster mcu_row)
{
    for (int c = 0; c < mcu_row.channel_count; c++)
        loader->input_shares[c] =
            share_among_blocks(input, c, div_ceil(mcu_row.channels[c].x.size, 8),
                               div_ceil(mcu_row.channels[c].y.size, 8));
    loader->direct = 0;
    for (int c = 0; c < mcu_row.channel_count; c++)
        if (jfif_conversion_passes(conversion, c) && input->channels[c].memory.step == 1 &&
            mcu_row.channels[c].x.size % 8 == 0)
            loader->direct |= 1U << c;
    if (!jfif_raster_reserve_rings(&mcu_row, &loader->mcu_row))
        return false;
    View view = plain_view(&mcu_row);
    return jfif_converter_start(&loader->converter, conversion, input, &view);
}

bool jfif_row_loaders_start(RowLoaders *loaders, const Plan *plan)
{
    Raster mcu_row = mcu_row_raster(plan);
    jfif_conversion_plan_init(&loaders->conversion, &plan->input, &mcu_row, plan->coding.kernels);
    loaders->conversion.last.groups[0].fusion.keeps_light = keeps_light(plan);
    for (int i = 0; i < plan->coding.threads.count; i++) {
        loaders->of[i].watched = plan->watched;
        loaders->of[i].alpha_varies = false;
        if (!start_loader(&loaders->of[i], &loaders->conversion, &plan->input, mcu_row))
            return false;
    }
    return true;
}

bool jfif_loaders_met_transparency(const RowLoaders *loaders, const Plan *plan)
{
    bool has_met = false;
    for (int i = 0; i < plan->coding.threads.count; i++)
        has_met |= loaders->of[i].alpha_varies;
    return has_met;
}

void jfif_row_loaders_free(RowLoaders *loaders)
{
    for (int i = 0; i < JFIF_MAX_THREADS; i++) {
        jfif_scratch_free(&loaders->of[i].mcu_row);
        jfif_converter_free(&loaders->of[i].converter);
    }
}

/* Repeats the last column and row, as T.81 A.2.4 suggests. */
static void pad_to_blocks(const Channel *channel, int rows, size_t size)
{
    size_t width = (size_t)channel->x.size * size,
           padded = (size_t)round_up(channel->x.size, 8) * size;
    for (int y = 0; y < rows && width < padded; y++) {
        uint8_t *row = channel_row(channel, y);
        for (size_t at = width; at < padded; at++)
            row[at] = row[at - size];
    }
    for (int y = rows; y % 8; y++)
        memcpy(channel_row(channel, y), channel_row(channel, y - 1), padded);
}

void jfif_load_mcu_row(RowLoader *loader, int mcu_row, int left, int right)
{
    const Raster *to = &loader->converter.to;
    int rows[3] = {0}, height = to->channels[0].ring_rows;
    unsigned direct = loader->direct;
    for (int c = 0; c < to->channel_count; c++) {
        const Channel *channel = &to->channels[c];
        rows[c] = min_int(channel->ring_rows, channel->y.size - mcu_row * channel->ring_rows);
        direct &= ~((unsigned)(rows[c] % 8 != 0) << c);
        const Channel *source = direct >> c & 1 ? &loader->converter.from.channels[c] : channel;
        loader->loaded[c].samples = channel_row(source, mcu_row * channel->ring_rows);
        loader->loaded[c].stride = source->memory.stride;
    }
    if (direct == (1U << to->channel_count) - 1)
        return;
    Rectangle area = {left, mcu_row * height, min_int(right, to->channels[0].x.size),
                      min_int((mcu_row + 1) * height, to->channels[0].y.size)};
    jfif_convert(&loader->converter, area, direct);
    if (loader->watched && !loader->alpha_varies)
        loader->alpha_varies =
            jfif_alpha_varies(loader->watched, area, loader->converter.plan->kernels);
    for (int c = 0; c < to->channel_count; c++)
        if (!(direct >> c & 1))
            pad_to_blocks(&to->channels[c], rows[c], sample_size(to->depth));
}

typedef struct {
    RowLoaders *loaders;
    const Plan *plan;
    const Plane *planes;
} PlaneWork;

static void load_into_planes(void *context, int mcu_row, int worker)
{
    const PlaneWork *work = context;
    const Frame *frame = &work->plan->frame;
    RowLoader *loader = &work->loaders->of[worker];
    int shift =
        frame->process == PROCESS_LOSSLESS ? work->plan->settings->coding.point_transform : 0;
    jfif_load_mcu_row(loader, mcu_row, 0, frame->width);
    for (int c = 0; c < frame->component_count; c++) {
        const Plane *plane = &work->planes[c];
        int top = mcu_row * 8 * frame->components[c].v, width = plane->width;
        bool wide = frame->precision > 8;
        for (int y = top; y < min_int(top + 8 * frame->components[c].v, plane->height); y++) {
            const uint8_t *in = loader->loaded[c].samples + (y - top) * loader->loaded[c].stride;
            uint16_t *out = plane_row(plane, y);
            for (int x = 0; x < width; x++)
                out[x] = (uint16_t)(get_sample(in, x, wide) >> shift);
        }
    }
}

bool jfif_load_planes(RowLoaders *loaders, const Plan *plan, Plane planes[3])
{
    const Frame *frame = &plan->frame;
    for (int c = 0; c < frame->component_count; c++)
        if (!jfif_plane_reserve(&planes[c], component_width(frame, c), component_height(frame, c)))
            return false;
    jfif_parallel_for(&plan->coding.threads, mcu_row_count(frame), load_into_planes,
                      &(PlaneWork){loaders, plan, planes});
    return true;
}

/* 4:4:4 gives fewer bytes for the same quality once chroma's variance passes this, times the
 * quantisation scale. It was fitted on 104 crops, by SSIMULACRA 2 and butteraugli. */
static const double break_even = 6.5;

/* Chroma's variance within the 2x2 pixels that would share a sample. */
static float variance_in_cell(const RowLoader *loader, int c, int x, int y)
{
    const uint8_t *upper = loader->loaded[c].samples + y * loader->loaded[c].stride + x,
                  *lower = upper + loader->loaded[c].stride;
    int sum = upper[0] + upper[1] + lower[0] + lower[1];
    int squares =
        upper[0] * upper[0] + upper[1] * upper[1] + lower[0] * lower[0] + lower[1] * lower[1];
    return (float)(4 * squares - sum * sum) / 16;
}

/* Variances are averaged as cubes, so that one line of coloured text counts on a whole page. MCU
 * rows are padded to whole blocks, so cells at the edge can be read. */
bool jfif_needs_full_chroma(RowLoaders *loaders, const Plan *plan)
{
    const Frame *frame = &plan->frame;
    const float blue_weight = 0.3F; /* The eye has little acuity for blue. */
    double limit = break_even * jfif_quality_scale(plan->settings->quality);
    double left = limit * limit * limit * div_ceil(frame->width, 2) * div_ceil(frame->height, 2);
    if (!jfif_row_loaders_start(loaders, plan))
        return false;
    for (int mcu_row = 0;
         mcu_row < mcus_down(frame) && left > 0 && !jfif_is_stopped(&plan->coding.threads);
         mcu_row++) {
        jfif_load_mcu_row(loaders->of, mcu_row, 0, frame->width);
        for (int y = 0; y < min_int(8, frame->height - 8 * mcu_row); y += 2) {
            for (int x = 0; x < frame->width; x += 2) {
                float variance = blue_weight * variance_in_cell(loaders->of, 1, x, y) +
                                 variance_in_cell(loaders->of, 2, x, y);
                left -= variance * variance * variance;
            }
        }
    }
    return left <= 0;
}

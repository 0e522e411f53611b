#include "pixel/converter.h"

#include "pixel/packing.h"

#include <limits.h>

enum {
    LINE_UNPACKED = 0,                  /* Two rows of three channels. */
    LINE_RESAMPLED = LINE_UNPACKED + 6, /* For each group, as luma may wait to be packed. */
    LINE_MAPPED = LINE_RESAMPLED + 2 * MAX_CHANNELS,
    LINE_INKS = LINE_MAPPED + 3,
    LINE_RGB = LINE_INKS + 3,
    LINE_SPARE = LINE_RGB + 3,
    LINE_OPAQUE,
    LINE_COUNT,
};

enum { ALL_INKS = (1 << MAX_CHANNELS) - 1 };

static bool has_inks(const Raster *raster)
{
    return raster->channel_count == 4;
}

static void add_group(Converter *converter, const Raster *from, const Raster *to, int first,
                      int count)
{
    ChannelGroup *group = &converter->groups[converter->group_count++];
    group->first = first;
    group->count = count;
    group->inputs = has_inks(from) ? ALL_INKS : 0;
    for (int c = first; c < first + count; c++)
        group->inputs |= converter->colours.recipes[c].inputs;
    for (int c = 0; c < from->channel_count; c++)
        jfif_resampler_init(&group->resamplers[c], &from->channels[c], &to->channels[first],
                            from->depth, converter->kernels);
}

void jfif_converter_init(Converter *converter, const Raster *from, const Raster *to,
                         const Kernels *kernels)
{
    const Channel *last = &to->channels[to->channel_count - 1];
    *converter = (Converter){.kernels = kernels, .row_step = last->y.pixels};
    bool is_subsampled = last->x.pixels * last->y.pixels > 1;
    Raster unpacked = *from;
    converter->maps_early =
        is_subsampled && from->model == JFIF_MODEL_RGB && from->depth == 8 && !is_planar(from, 0);
    if (converter->maps_early) {
        unpacked.model = to->model;
        unpacked.colour = to->colour;
        jfif_colour_map_init(&converter->early_colours, from, &unpacked, kernels);
    }
    jfif_colour_map_init(&converter->colours, &unpacked, to, kernels);
    if (from->model == JFIF_MODEL_YCCK)
        jfif_ink_map_init(&converter->inks, from->depth, kernels);
    add_group(converter, from, to, 0, is_subsampled ? 1 : to->channel_count);
    if (is_subsampled)
        add_group(converter, from, to, 1, 2);

    int width = to->channels[0].x.size;
    for (int c = 0; c < from->channel_count; c++)
        width = max_int(width, from->channels[c].x.size);
    converter->line_size =
        (size_t)round_up(width + 1, 64) * sample_size(max_int(from->depth, to->depth));
    converter->sums_size = resampling_room(width);
}

unsigned jfif_converter_inputs(const Converter *converter)
{
    return converter->groups[0].inputs | converter->groups[1].inputs;
}

bool jfif_converter_passes(const Converter *converter, int c)
{
    const ColourMap *colours = &converter->colours;
    const ChannelGroup *last = &converter->groups[converter->group_count - 1];
    if (c >= last->first + last->count || last->inputs == ALL_INKS || colours->from_depth != 8 ||
        colours->to_depth != 8)
        return false;
    for (int other = 0; other < last->first + last->count; other++)
        if (other != c && colours->recipes[other].inputs >> c & 1)
            return false;
    return colours->recipes[c].kind == RECIPE_COPY && colours->recipes[c].inputs == 1U << c &&
           (c ? last : converter->groups)->resamplers[c].is_identity;
}

void jfif_converter_reach(const Converter *converter, int c, int y, int *first, int *last)
{
    *first = INT_MAX;
    *last = 0;
    for (int g = 0; g < converter->group_count; g++) {
        if (!(converter->groups[g].inputs >> c & 1))
            continue;
        const Filter *filter = &converter->groups[g].resamplers[c].y;
        int step = g ? converter->row_step : 1, top, bottom, unused;
        jfif_filter_reach(filter, y / step, &top, &unused);
        jfif_filter_reach(filter, (y + converter->row_step - 1) / step, &unused, &bottom);
        *first = min_int(*first, top);
        *last = max_int(*last, bottom);
    }
}

static uint8_t *line(const Conversion *conversion, int index)
{
    return conversion->lines + (size_t)index * conversion->converter->line_size;
}

bool jfif_conversion_start(Conversion *conversion, Scratch *memory, const Converter *converter,
                           const Raster *from, const Raster *to)
{
    /* Zeroed when new: rows that a recipe gives no weight are still read. */
    uint8_t *lines =
        jfif_scratch_grow(memory, LINE_COUNT * converter->line_size + converter->sums_size, 1);
    *conversion = (Conversion){.converter = converter, .from = *from, .to = *to, .lines = lines};
    if (lines)
        memset(line(conversion, LINE_OPAQUE), 0xff, converter->line_size);
    return lines;
}

static Packer packer_for(const Conversion *conversion, const Raster *raster)
{
    return (Packer){conversion->converter->kernels, raster, line(conversion, LINE_SPARE),
                    line(conversion, LINE_OPAQUE)};
}

static void unpack_row(const Conversion *conversion, int y, uint8_t *const rows[3])
{
    const Converter *converter = conversion->converter;
    Packer packer = packer_for(conversion, &conversion->from);
    uint8_t *const rgb[3] = {line(conversion, LINE_RGB), line(conversion, LINE_RGB + 1),
                             line(conversion, LINE_RGB + 2)};
    const uint8_t *results[3];
    jfif_unpack_row(&packer, y, conversion->unpacked_right, converter->maps_early ? rgb : rows);
    if (converter->maps_early)
        jfif_map_colours(&converter->early_colours, 0, 3, (const uint8_t *const *)rgb, rows,
                         results, conversion->unpacked_right);
}

static const uint8_t *get_input_row(void *context, int c, int y)
{
    Conversion *conversion = context;
    if (is_planar(&conversion->from, c))
        return channel_row(&conversion->from.channels[c], y);
    int first = LINE_UNPACKED + y % 2 * 3;
    uint8_t *const rows[3] = {line(conversion, first), line(conversion, first + 1),
                              line(conversion, first + 2)};
    if (conversion->unpacked_rows[y % 2] != y) {
        unpack_row(conversion, y, rows);
        conversion->unpacked_rows[y % 2] = y;
    }
    return rows[c];
}

static void replace_inks_by_rgb(const Conversion *conversion, const uint8_t *rows[MAX_CHANNELS],
                                int count)
{
    const Converter *converter = conversion->converter;
    uint8_t *inks[3], *rgb[3];
    const uint8_t *cmyk[4] = {rows[0], rows[1], rows[2], rows[3]};
    for (int c = 0; c < 3; c++) {
        inks[c] = line(conversion, LINE_INKS + c);
        rgb[c] = line(conversion, LINE_RGB + c);
    }
    if (conversion->from.model == JFIF_MODEL_YCCK)
        jfif_map_colours(&converter->inks, 0, 3, rows, inks, cmyk, count);
    jfif_apply_black(converter->kernels, rgb, cmyk, conversion->from.depth, count);
    for (int c = 0; c < 3; c++)
        rows[c] = rgb[c];
}

/* Makes row y of a group's channels. Planar ones go to the output, and others to `results`. */
static void convert_group_row(Conversion *conversion, const ChannelGroup *group, int y,
                              Rectangle area, unsigned skip, const uint8_t *results[3])
{
    const Converter *converter = conversion->converter;
    const Raster *to = &conversion->to;
    int pixels = to->channels[group->first].x.pixels;
    int left = area.left / pixels, right = div_ceil(area.right, pixels);
    size_t from_size = sample_size(conversion->from.depth), to_size = sample_size(to->depth);

    Resampling resampling = {converter->kernels, from_size > 1, line(conversion, LINE_COUNT)};
    const uint8_t *inputs[MAX_CHANNELS];
    for (int c = 0; c < MAX_CHANNELS; c++) {
        uint8_t *buffer = line(conversion, LINE_RESAMPLED + group->first * MAX_CHANNELS + c);
        inputs[c] = buffer;
        if (group->inputs >> c & 1)
            inputs[c] = jfif_resample_row(&group->resamplers[c], &resampling,
                                          &(RowSource){get_input_row, conversion, c}, y, left,
                                          right, buffer) +
                        (size_t)left * from_size;
    }
    if (has_inks(&conversion->from))
        replace_inks_by_rgb(conversion, inputs, right - left);

    uint8_t *buffers[3];
    for (int c = group->first; c < group->first + group->count; c++)
        buffers[c] = is_planar(to, c) && !(skip >> c & 1)
                         ? channel_row(&to->channels[c], y) + (size_t)left * to_size
                         : line(conversion, LINE_MAPPED + c);
    jfif_map_colours(&converter->colours, group->first, group->count, inputs, buffers, results,
                     right - left);
    for (int c = group->first; c < group->first + group->count; c++)
        if (is_planar(to, c) && !(skip >> c & 1) && results[c] != buffers[c])
            memcpy(buffers[c], results[c], (size_t)(right - left) * to_size);
}

void jfif_convert(Conversion *conversion, Rectangle area, unsigned skip)
{
    enum { FILTER_MARGIN = 16 };
    const Converter *converter = conversion->converter;
    const Raster *to = &conversion->to;
    const Axis *from_x = &conversion->from.channels[0].x;
    Packer packer = packer_for(conversion, to);
    conversion->unpacked_rows[0] = conversion->unpacked_rows[1] = -1;
    conversion->unpacked_right =
        min_int(from_x->size, (area.right + FILTER_MARGIN) * from_x->samples);

    for (int y = area.top; y < area.bottom; y++) {
        const uint8_t *results[3] = {0};
        for (int g = 0; g < converter->group_count; g++) {
            const ChannelGroup *group = &converter->groups[g];
            int step = g ? converter->row_step : 1, last = group->first + group->count - 1;
            unsigned channels = (unsigned)bit_range(group->first, last);
            if (y % step || y / step >= to->channels[last].y.size || (skip & channels) == channels)
                continue;
            convert_group_row(conversion, group, y / step, area, skip, results);
            if (last == 2 && !is_planar(to, 2))
                jfif_pack_row(&packer, y / step, area.left, area.right, results);
        }
    }
}

bool jfif_shrink_image(const JfifImage *input, int factor, const JfifImage *output, Scratch *memory,
                       const Kernels *kernels, const JfifThreads *threads)
{
    Raster from = jfif_raster_of_image(input), to = jfif_raster_of_image(output);
    jfif_raster_shrink(&from, factor);
    Converter converter;
    Conversion conversion;
    jfif_converter_init(&converter, &from, &to, kernels);
    if (!jfif_conversion_start(&conversion, memory, &converter, &from, &to))
        return false;
    for (int y = 0; y < output->height && !jfif_is_stopped(threads); y += ROWS_BETWEEN_STOPS)
        jfif_convert(
            &conversion,
            (Rectangle){0, y, output->width, min_int(y + ROWS_BETWEEN_STOPS, output->height)}, 0);
    return !jfif_is_stopped(threads);
}

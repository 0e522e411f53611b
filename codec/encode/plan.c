/* SPDX-License-Identifier: MIT */
#include "encode/plan.h"

#include "base/assert.h"
#include "base/parallel.h"

typedef struct {
    JfifSubsampling name;
    int h, v; /* Luma's sampling factors. */
} Sampling;

static const Sampling samplings[] = {
    {JFIF_SUBSAMPLING_444, 1, 1}, {JFIF_SUBSAMPLING_422, 2, 1}, {JFIF_SUBSAMPLING_420, 2, 2},
    {JFIF_SUBSAMPLING_440, 1, 2}, {JFIF_SUBSAMPLING_411, 4, 1}, {JFIF_SUBSAMPLING_410, 4, 2},
};

static Sampling sampling_named(JfifSubsampling name)
{
    for (size_t i = 0; i < COUNT_OF(samplings); i++)
        if (samplings[i].name == name)
            return samplings[i];
    return (Sampling){name, 1, 1};
}

JfifSubsampling jfif_subsampling_of(int across, int down)
{
    for (size_t i = 0; i < COUNT_OF(samplings); i++)
        if (samplings[i].h == across && samplings[i].v == down)
            return samplings[i].name;
    return JFIF_SUBSAMPLING_AUTO;
}

static JfifSubsampling input_subsampling(const JfifImage *image)
{
    if (image->model == JFIF_MODEL_GREY)
        return JFIF_SUBSAMPLING_GREY;
    JfifSubsampling name = jfif_subsampling_of(image->subsample_x, image->subsample_y);
    return image->model == JFIF_MODEL_YCBCR && name ? name : JFIF_SUBSAMPLING_444;
}

static int precision_for(const JfifEncoderSettings *settings, const JfifImage *image)
{
    if (settings->coding.precision)
        return settings->coding.precision;
    return settings->coding.mode == JFIF_MODE_LOSSLESS ? image->depth : 8;
}

/* Names a setting for which the standard Huffman tables lack symbols or are not used, or returns
 * NULL. */
static const char *bars_standard_tables(const JfifCodingOptions *options)
{
    if (options->arithmetic)
        return "arithmetic=true";
    if (options->mode != JFIF_MODE_SEQUENTIAL)
        return options->mode == JFIF_MODE_PROGRESSIVE ? "mode=progressive" : "mode=lossless";
    if (options->precision > 8)
        return "a precision over 8";
    return options->hierarchy_levels > 1 ? "hierarchy-levels over 1" : NULL;
}

JfifStatus jfif_fail_clash(const char *one, const char *other, JfifMessage *message)
{
    return jfif_fail(message, JFIF_BAD_SETTINGS, "%s and %s cannot go together", one, other);
}

JfifStatus jfif_check_huffman(const JfifCodingOptions *options, JfifMessage *message)
{
    if (options->huffman == JFIF_HUFFMAN_STANDARD && bars_standard_tables(options))
        return jfif_fail_clash("huffman=standard", bars_standard_tables(options), message);
    if (options->huffman == JFIF_HUFFMAN_OPTIMAL && options->arithmetic)
        return jfif_fail_clash("huffman=optimal", "arithmetic=true", message);
    return JFIF_OK;
}

JfifStatus jfif_check_rtp(const JfifCodingOptions *options, JfifSubsampling subsampling,
                          bool has_two_chroma_tables, JfifMessage *message)
{
    const struct {
        bool applies;
        const char *setting;
    } obstacles[] = {
        {bars_standard_tables(options) != NULL, bars_standard_tables(options)},
        {options->separate_scans, "interleaved=false"},
        {options->huffman == JFIF_HUFFMAN_OPTIMAL, "huffman=optimal"},
        {options->abbreviate, "tables=first"},
        {subsampling && subsampling != JFIF_SUBSAMPLING_420 && subsampling != JFIF_SUBSAMPLING_422,
         "a subsampling other than 420 or 422"},
        {has_two_chroma_tables, "quant-tables with two tables for chroma"},
    };
    for (size_t i = 0; i < COUNT_OF(obstacles); i++)
        if (obstacles[i].applies)
            return jfif_fail_clash(obstacles[i].setting, "rtpjpegpay", message);
    return JFIF_OK;
}

static int largest_quant_step(const JfifEncoderSettings *settings)
{
    int largest = 0;
    for (int i = 0; i < settings->quant_table_count * BLOCK_SIZE; i++)
        largest = max_int(largest, settings->quant_tables[i / BLOCK_SIZE][i % BLOCK_SIZE]);
    return largest;
}

static JfifStatus check_settings(const JfifEncoderSettings *settings, const JfifImage *image,
                                 JfifMessage *message)
{
    bool lossless = settings->coding.mode == JFIF_MODE_LOSSLESS;
    int precision = precision_for(settings, image);
    const struct {
        bool clash;
        const char *one, *other;
    } rules[] = {
        {!lossless && precision != 8 && precision != 12, "a precision other than 8 or 12",
         settings->coding.mode == JFIF_MODE_PROGRESSIVE ? "mode=progressive" : "mode=sequential"},
        {lossless && precision < 2, "precision=1", "mode=lossless"},
        {lossless && settings->coding.point_transform >= precision, "so large a point-transform",
         "so low a precision"},
        {lossless && settings->coding.point_transform && settings->coding.hierarchy_levels > 1,
         "point-transform", "hierarchy-levels over 1"},
        {lossless && settings->subsampling && settings->subsampling != input_subsampling(image),
         "a subsampling other than the input's", "mode=lossless"},
        {lossless && settings->bits_per_second, "bitrate", "mode=lossless"},
        {lossless && settings->quant_table_count, "quant-tables", "mode=lossless"},
        {lossless && settings->thumbnail && image->model == JFIF_MODEL_RGB, "thumbnail",
         "mode=lossless with RGB, which is not JFIF,"},
        {settings->bits_per_second && settings->quant_table_count, "bitrate", "quant-tables"},
        {precision == 8 && largest_quant_step(settings) > 255, "quant-tables with values over 255",
         "a precision of 8"},
    };
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        if (rules[i].clash)
            return jfif_fail_clash(rules[i].one, rules[i].other, message);
    if (image->width < 1 || image->height < 1 || image->width > MAX_DIMENSION ||
        image->height > MAX_DIMENSION)
        return jfif_fail(message, JFIF_UNSUPPORTED, "%dx%d is outside JPEG's range of 1 to 65535",
                         image->width, image->height);
    return jfif_check_huffman(&settings->coding, message);
}

static JfifFormat choose_format(const JfifEncoderSettings *settings, const JfifImage *image)
{
    JfifFormat format = {.model = image->model, .subsampling = input_subsampling(image)};
    format.keeps_colour = settings->coding.mode == JFIF_MODE_LOSSLESS ||
                          (settings->keep_colour && image->model != JFIF_MODEL_RGB);
    if (settings->coding.mode == JFIF_MODE_LOSSLESS)
        return format;
    if (settings->subsampling || image->model == JFIF_MODEL_RGB)
        format.subsampling = settings->subsampling ? settings->subsampling : JFIF_SUBSAMPLING_420;
    format.model = format.subsampling == JFIF_SUBSAMPLING_GREY ? JFIF_MODEL_GREY : JFIF_MODEL_YCBCR;
    return format;
}

static int quant_table_count(const JfifEncoderSettings *settings)
{
    if (settings->coding.mode == JFIF_MODE_LOSSLESS)
        return 1;
    if (settings->quant_table_count)
        return settings->quant_table_count;
    /* RTP has one table for both kinds of chroma. */
    bool shares_chroma = settings->coding.effort == JFIF_EFFORT_FAST ||
                         settings->coding.huffman == JFIF_HUFFMAN_STANDARD;
    return shares_chroma ? 2 : 3;
}

static Frame lay_out_frame(const Plan *plan, const JfifImage *image)
{
    const JfifEncoderSettings *settings = plan->settings;
    Frame frame = {
        .process = (Process)(PROCESS_SEQUENTIAL + (int)settings->coding.mode),
        .arithmetic = settings->coding.arithmetic,
        .precision = precision_for(settings, image),
        .width = image->width,
        .height = image->height,
        .component_count = plan->format.model == JFIF_MODEL_GREY ? 1 : 3,
        .max_h = sampling_named(plan->format.subsampling).h,
        .max_v = sampling_named(plan->format.subsampling).v,
    };
    frame.baseline = !bars_standard_tables(&settings->coding) && !settings->coding.extended;
    for (int c = 0; c < frame.component_count; c++)
        frame.components[c] = (Component){
            .id = plan->format.model == JFIF_MODEL_RGB ? "RGB"[c] : c + 1,
            .h = c ? 1 : frame.max_h,
            .v = c ? 1 : frame.max_v,
            .quant_table = min_int(c, quant_table_count(settings) - 1),
        };
    return frame;
}

Coding jfif_choose_coding(const JfifCodingOptions *options, const Frame *frame, JfifModel model,
                          const JfifThreads *threads, const Kernels *kernels)
{
    bool is_fast = options->effort == JFIF_EFFORT_FAST;
    return (Coding){
        .optimal_huffman = options->huffman == JFIF_HUFFMAN_AUTO
                               ? !is_fast || bars_standard_tables(options)
                               : options->huffman == JFIF_HUFFMAN_OPTIMAL,
        .has_chroma = model == JFIF_MODEL_YCBCR || model == JFIF_MODEL_YCCK,
        .separate_scans = options->separate_scans,
        .searches_scans = !is_fast,
        .restart_interval = options->restart_interval,
        .restart_rows = options->restart_rows,
        .predictor = options->predictor,
        .point_transform = options->point_transform,
        .kernels = kernels,
        .threads = jfif_threads_for(threads, (size_t)frame->width * (size_t)frame->height),
    };
}

JfifStatus jfif_make_plan(Plan *plan, const JfifEncoderSettings *settings, const JfifImage *image,
                          const Kernels *kernels, JfifMessage *message)
{
    JfifStatus status = check_settings(settings, image, message);
    if (status != JFIF_OK)
        return status;
    JfifFormat format = choose_format(settings, image);
    JfifImage input = *image;
    ASSERT(!format.keeps_colour || !image->transform);
    if (format.keeps_colour)
        input.colour = (JfifColour){0};
    *plan = (Plan){
        .settings = settings,
        .format = format,
        .levels = clamp_int(settings->coding.hierarchy_levels, 1, JFIF_MAX_HIERARCHY_LEVELS),
        .input = jfif_raster_of_image(&input),
        .colour = format.keeps_colour ? input.colour : settings->colour,
    };
    plan->frame = lay_out_frame(plan, image);
    plan->coding = jfif_choose_coding(&settings->coding, &plan->frame, format.model,
                                      &settings->threads, kernels);
    plan->format.sof = frame_sof(&plan->frame);
    return JFIF_OK;
}

JfifStatus jfif_encoder_format(const JfifEncoderSettings *settings, const JfifImage *image,
                               JfifFormat *format, JfifMessage *message)
{
    Plan plan = {0};
    JfifStatus status = jfif_make_plan(&plan, settings, image, NULL, message);
    *format = plan.format;
    return status;
}

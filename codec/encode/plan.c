#include "encode/plan.h"

#include "base/message.h"
#include "base/parallel.h"

static const struct {
    JfifSubsampling name;
    int h, v;
} samplings[] = {
    {JFIF_SUBSAMPLING_444, 1, 1}, {JFIF_SUBSAMPLING_422, 2, 1}, {JFIF_SUBSAMPLING_420, 2, 2},
    {JFIF_SUBSAMPLING_440, 1, 2}, {JFIF_SUBSAMPLING_411, 4, 1}, {JFIF_SUBSAMPLING_410, 4, 2},
};

static JfifSubsampling input_subsampling(const JfifImage *image)
{
    if (image->model == JFIF_MODEL_GREY)
        return JFIF_SUBSAMPLING_GREY;
    for (size_t i = 0; image->model == JFIF_MODEL_YCBCR && i < COUNT_OF(samplings); i++)
        if (samplings[i].h == image->subsample_x && samplings[i].v == image->subsample_y)
            return samplings[i].name;
    return JFIF_SUBSAMPLING_444;
}

static int precision_for(const JfifEncoderSettings *settings, const JfifImage *image)
{
    return settings->precision                    ? settings->precision
           : settings->mode == JFIF_MODE_LOSSLESS ? image->depth
                                                  : 8;
}

/* The setting, if any, under which the standard Huffman tables lack symbols or have no use. */
static const char *bars_standard_tables(const JfifEncoderSettings *settings)
{
    return settings->arithmetic                      ? "arithmetic=true"
           : settings->mode == JFIF_MODE_PROGRESSIVE ? "mode=progressive"
           : settings->mode == JFIF_MODE_LOSSLESS    ? "mode=lossless"
           : settings->precision > 8                 ? "precision=12"
           : settings->hierarchy_levels > 1          ? "hierarchy-levels over 1"
                                                     : NULL;
}

static int largest_quant_step(const JfifEncoderSettings *settings)
{
    int largest = 0;
    for (int i = 0; i < settings->quant_table_count * BLOCK_SIZE; i++)
        largest = max_int(largest, settings->quant_tables[i / BLOCK_SIZE][i % BLOCK_SIZE]);
    return largest;
}

static JfifStatus check_settings(const JfifEncoderSettings *s, const JfifImage *image,
                                 JfifMessage *message)
{
    bool lossless = s->mode == JFIF_MODE_LOSSLESS;
    int precision = precision_for(s, image);
    const struct {
        bool clash;
        const char *one, *other;
    } rules[] = {
        {!lossless && precision != 8 && precision != 12, "a precision other than 8 or 12",
         s->mode == JFIF_MODE_PROGRESSIVE ? "mode=progressive" : "mode=sequential"},
        {lossless && precision < 2, "precision=1", "mode=lossless"},
        {lossless && s->point_transform >= precision, "so large a point-transform",
         "so low a precision"},
        {lossless && s->point_transform && s->hierarchy_levels > 1, "point-transform",
         "hierarchy-levels over 1"},
        {lossless && s->subsampling && s->subsampling != input_subsampling(image),
         "a subsampling other than the input's", "mode=lossless"},
        {lossless && s->bits_per_second, "bitrate", "mode=lossless"},
        {lossless && s->quant_table_count, "quant-tables", "mode=lossless"},
        {lossless && s->thumbnail && image->model == JFIF_MODEL_RGB, "thumbnail",
         "mode=lossless with RGB, which is not JFIF,"},
        {s->bits_per_second && s->quant_table_count, "bitrate", "quant-tables"},
        {precision == 8 && largest_quant_step(s) > 255, "quant-tables with values over 255",
         "a precision of 8"},
        {s->huffman == JFIF_HUFFMAN_STANDARD && bars_standard_tables(s), "huffman=standard",
         bars_standard_tables(s)},
        {s->huffman == JFIF_HUFFMAN_OPTIMAL && s->arithmetic, "huffman=optimal", "arithmetic=true"},
    };
    for (size_t i = 0; i < COUNT_OF(rules); i++)
        if (rules[i].clash)
            return jfif_fail(message, JFIF_BAD_SETTINGS, "%s and %s cannot go together",
                             rules[i].one, rules[i].other);
    if (image->width < 1 || image->height < 1 || image->width > MAX_DIMENSION ||
        image->height > MAX_DIMENSION)
        return jfif_fail(message, JFIF_UNSUPPORTED, "%dx%d is outside JPEG's range of 1 to 65535",
                         image->width, image->height);
    return JFIF_OK;
}

static JfifFormat choose_format(const JfifEncoderSettings *settings, const JfifImage *image)
{
    JfifFormat format = {.model = image->model, .subsampling = input_subsampling(image)};
    if (settings->mode == JFIF_MODE_LOSSLESS)
        return format;
    if (settings->subsampling || image->model == JFIF_MODEL_RGB)
        format.subsampling = settings->subsampling ? settings->subsampling : JFIF_SUBSAMPLING_420;
    format.model = format.subsampling == JFIF_SUBSAMPLING_GREY ? JFIF_MODEL_GREY : JFIF_MODEL_YCBCR;
    return format;
}

static int quant_table_count(const JfifEncoderSettings *settings)
{
    if (settings->mode == JFIF_MODE_LOSSLESS)
        return 1;
    if (settings->quant_table_count)
        return settings->quant_table_count;
    /* RTP has one table for both kinds of chroma. */
    return settings->effort == JFIF_EFFORT_FAST || settings->huffman == JFIF_HUFFMAN_STANDARD ? 2
                                                                                              : 3;
}

static Frame lay_out_frame(const Plan *plan, const JfifImage *image)
{
    const JfifEncoderSettings *settings = plan->settings;
    Frame frame = {
        .process = (Process)(PROCESS_SEQUENTIAL + (int)settings->mode),
        .arithmetic = settings->arithmetic,
        .precision = precision_for(settings, image),
        .width = image->width,
        .height = image->height,
        .component_count = plan->format.model == JFIF_MODEL_GREY ? 1 : 3,
        .max_h = 1,
        .max_v = 1,
    };
    frame.baseline = !bars_standard_tables(settings) && !settings->extended;
    for (size_t i = 0; i < COUNT_OF(samplings); i++) {
        if (samplings[i].name == plan->format.subsampling) {
            frame.max_h = samplings[i].h;
            frame.max_v = samplings[i].v;
        }
    }
    for (int c = 0; c < frame.component_count; c++)
        frame.components[c] = (Component){plan->format.model == JFIF_MODEL_RGB ? "RGB"[c] : c + 1,
                                          c ? 1 : frame.max_h, c ? 1 : frame.max_v,
                                          min_int(c, quant_table_count(settings) - 1)};
    return frame;
}

JfifStatus jfif_make_plan(Plan *plan, const JfifEncoderSettings *settings, const JfifImage *image,
                          JfifCpu cpu, JfifMessage *message)
{
    JfifStatus status = check_settings(settings, image, message);
    if (status != JFIF_OK)
        return status;
    JfifImage input = *image;
    if (settings->mode == JFIF_MODE_LOSSLESS ||
        (settings->keep_colour && image->model != JFIF_MODEL_RGB))
        input.colour = (JfifColour){0};
    *plan = (Plan){
        .settings = settings,
        .format = choose_format(settings, image),
        .levels = clamp_int(settings->hierarchy_levels, 1, JFIF_MAX_HIERARCHY_LEVELS),
        .optimal_huffman =
            settings->huffman == JFIF_HUFFMAN_AUTO
                ? settings->effort != JFIF_EFFORT_FAST || bars_standard_tables(settings)
                : settings->huffman == JFIF_HUFFMAN_OPTIMAL,
        .input = jfif_raster_of_image(&input),
        .kernels = jfif_kernels(cpu),
        .threads =
            jfif_threads_for(&settings->threads, (size_t)image->width * (size_t)image->height),
    };
    plan->frame = lay_out_frame(plan, image);
    plan->format.sof = frame_sof(&plan->frame);
    return JFIF_OK;
}

JfifStatus jfif_encoder_format(const JfifEncoderSettings *settings, const JfifImage *image,
                               JfifFormat *format, JfifMessage *message)
{
    Plan plan = {0};
    JfifStatus status = jfif_make_plan(&plan, settings, image, JFIF_CPU_C, message);
    *format = plan.format;
    return status;
}

/* A lossless interval must be whole rows (T.81 H.1.1), and any interval must fit in 16 bits. */
static int restart_interval(const JfifEncoderSettings *settings, const Frame *frame,
                            const Scan *scan)
{
    int columns = scan_columns(frame, scan), rows = settings->restart_rows;
    if (settings->restart_interval && frame->process != PROCESS_LOSSLESS)
        return min_int(settings->restart_interval, UINT16_MAX);
    if (settings->restart_interval)
        rows = div_ceil(settings->restart_interval, columns);
    return min_int(rows, UINT16_MAX / columns) * columns;
}

Scan jfif_plan_scan(const Plan *plan, const Frame *frame, int component)
{
    Scan scan = {.part_count = component == ALL_COMPONENTS ? frame->component_count : 1,
                 .last = 63};
    bool is_lossless = frame->process == PROCESS_LOSSLESS;
    for (int p = 0; p < scan.part_count; p++) {
        int c = component == ALL_COMPONENTS ? p : component;
        scan.parts[p] = (ScanPart){c, table_class(plan, c), is_lossless ? 0 : table_class(plan, c)};
    }
    if (is_lossless) {
        scan.first = frame->differential ? 0 : max_int(plan->settings->predictor, 1);
        scan.last = 0;
        scan.low_bit = plan->settings->point_transform;
    }
    scan.restart_interval = restart_interval(plan->settings, frame, &scan);
    return scan;
}

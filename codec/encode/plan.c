#include "encode/plan.h"

#include "base/parallel.h"
#include "encode/settings.h"

static JfifFormat choose_format(const JfifEncoderSettings *settings, const JfifImage *image)
{
    JfifFormat format = {.model = image->model, .subsampling = jfif_input_subsampling(image)};
    format.keeps_colour = settings->mode == JFIF_MODE_LOSSLESS ||
                          (settings->keep_colour && image->model != JFIF_MODEL_RGB);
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
    bool shares_chroma =
        settings->effort == JFIF_EFFORT_FAST || settings->huffman == JFIF_HUFFMAN_STANDARD;
    return shares_chroma ? 2 : 3;
}

static Frame lay_out_frame(const Plan *plan, const JfifImage *image)
{
    const JfifEncoderSettings *settings = plan->settings;
    Frame frame = {
        .process = (Process)(PROCESS_SEQUENTIAL + (int)settings->mode),
        .arithmetic = settings->arithmetic,
        .precision = jfif_precision_for(settings, image),
        .width = image->width,
        .height = image->height,
        .component_count = plan->format.model == JFIF_MODEL_GREY ? 1 : 3,
        .max_h = jfif_sampling(plan->format.subsampling).h,
        .max_v = jfif_sampling(plan->format.subsampling).v,
    };
    frame.baseline = !jfif_bars_standard_tables(settings) && !settings->extended;
    for (int c = 0; c < frame.component_count; c++)
        frame.components[c] = (Component){
            .id = plan->format.model == JFIF_MODEL_RGB ? "RGB"[c] : c + 1,
            .h = c ? 1 : frame.max_h,
            .v = c ? 1 : frame.max_v,
            .quant_table = min_int(c, quant_table_count(settings) - 1),
        };
    return frame;
}

JfifStatus jfif_make_plan(Plan *plan, const JfifEncoderSettings *settings, const JfifImage *image,
                          JfifCpu cpu, JfifMessage *message)
{
    JfifStatus status = jfif_check_settings(settings, image, message);
    if (status != JFIF_OK)
        return status;
    JfifFormat format = choose_format(settings, image);
    JfifImage input = *image;
    if (format.keeps_colour)
        input.colour = (JfifColour){0};
    *plan = (Plan){
        .settings = settings,
        .format = format,
        .levels = clamp_int(settings->hierarchy_levels, 1, JFIF_MAX_HIERARCHY_LEVELS),
        .optimal_huffman =
            settings->huffman == JFIF_HUFFMAN_AUTO
                ? settings->effort != JFIF_EFFORT_FAST || jfif_bars_standard_tables(settings)
                : settings->huffman == JFIF_HUFFMAN_OPTIMAL,
        .input = jfif_raster_of_image(&input),
        .colour = format.keeps_colour ? input.colour : settings->colour,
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

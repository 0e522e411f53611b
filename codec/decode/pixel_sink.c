#include "decode/pixel_sink.h"

#include "base/assert.h"
#include "dsp/dct_wide.h"
#include "pixel/prediction.h"

static bool start_prediction(PixelSink *sink, const FrameData *source)
{
    /* Stands in for a component whose scan never came, and makes it mid-grey. */
    static const Scan missing_scan = {.first = 1};
    size_t width = (size_t)source->frame->width;
    uint16_t *rows =
        jfif_scratch_reserve(&sink->row_memory, width * 2 * MAX_COMPONENTS, sizeof *rows);
    if (!rows)
        return false;
    for (int c = 0; c < MAX_COMPONENTS; c++, rows += 2 * width) {
        sink->lossless[c].scan = &missing_scan;
        sink->lossless[c].rows[0] = rows;
        sink->lossless[c].rows[1] = rows + width;
    }
    for (int i = 0; i < source->scan_count; i++) {
        const Scan *scan = &source->scans[i].header;
        for (int p = 0; p < scan->part_count; p++)
            sink->lossless[scan->parts[p].component].scan = scan;
    }
    return true;
}

void jfif_pixel_sink_free(PixelSink *sink)
{
    jfif_row_writer_free(&sink->writer);
    jfif_scratch_free(&sink->row_memory);
    for (int c = 0; c < MAX_COMPONENTS; c++)
        jfif_scratch_free(&sink->planes[c].memory);
    jfif_scratch_free(&sink->spare.memory);
}

/* Of the data units of component c that are in the MCU row. */
static int first_row(const Coefficients *mcu_row, int c)
{
    return mcu_row->top * mcu_row->frame.components[c].v;
}

static int end_row(const Coefficients *mcu_row, int c)
{
    return min_int((mcu_row->top + mcu_row->rows) * mcu_row->frame.components[c].v,
                   div_ceil(component_height(&mcu_row->frame, c), unit_side(&mcu_row->frame)));
}

static void put_8_bit_row(const RowWriter *writer, int c, int row, int16_t *blocks, int columns)
{
    enum { BATCH = 32 };
    _Alignas(64) int16_t reordered[BATCH * BLOCK_SIZE];
    for (int column = 0; column < columns; column += BATCH) {
        int count = min_int(BATCH, columns - column);
        writer->plan->decoding->kernels->unzigzag(reordered,
                                                  blocks + (ptrdiff_t)column * BLOCK_SIZE, count);
        jfif_put_blocks(writer, c, row, column, count, reordered, BLOCK_SIZE);
    }
}

static void put_12_bit_row(const RowWriter *writer, int c, int row, int16_t *blocks, int columns)
{
    enum { MIDDLE = 2048, PEAK = 4095 };
    const RowPlan *plan = writer->plan;
    int width = plan->components[c].block_width, height = plan->components[c].block_height;
    for (ptrdiff_t column = 0; column < columns; column++, blocks += BLOCK_SIZE) {
        int32_t samples[BLOCK_SIZE];
        if (jfif_idct_wide(blocks, plan->frame->quant[c].steps, width, height, samples))
            jfif_budget_spend(plan->decoding->budget, WIDE_IDCT_TIME);
        memset(blocks, 0, BLOCK_SIZE * sizeof *blocks);
        for (int y = 0; y < height; y++) {
            uint8_t *out = row_writer_row(writer, c, row * height + y);
            for (int x = 0; x < width; x++)
                set_sample(out, column * width + x, true,
                           clamp_int(samples[8 * y + x] + MIDDLE, 0, PEAK));
        }
    }
}

static void take_dct_mcu_rows(void *context, const Coefficients *mcu_rows)
{
    RowWriter *writer = &((PixelSink *)context)->writer;
    for (int mcu_row = mcu_rows->top; mcu_row < mcu_rows->top + mcu_rows->rows; mcu_row++) {
        for (int c = 0; c < mcu_rows->frame.component_count; c++) {
            const Component *component = &mcu_rows->frame.components[c];
            for (int row = mcu_row * component->v; row < (mcu_row + 1) * component->v; row++)
                (mcu_rows->frame.precision == 8 ? put_8_bit_row : put_12_bit_row)(
                    writer, c, row, unit_in(mcu_rows, c, 0, row), mcu_rows->columns * component->h);
        }
        jfif_finish_mcu_row(writer, mcu_row);
    }
}

/* A row of a lossless component. Its samples are these values, shifted and masked. */
typedef struct {
    const uint16_t *values;
    int shift, peak;
} LosslessRow;

static LosslessRow lossless_row(const PixelSink *sink, const Coefficients *mcu_row, int c, int y)
{
    const Frame *frame = &mcu_row->frame;
    const Scan *scan = sink->lossless[c].scan;
    uint16_t *const *rows = sink->lossless[c].rows;
    jfif_add_prediction(rows[y % 2], unit_in(mcu_row, c, 0, y), component_width(frame, c),
                        scan_prediction(frame, scan, c, y, rows[1 - y % 2]));
    return (LosslessRow){rows[y % 2], scan->low_bit, (1 << frame->precision) - 1};
}

static ALWAYS_INLINE int sample_of(LosslessRow row, int x)
{
    return row.values[x] << row.shift & row.peak;
}

static void put_lossless_mcu_row(const PixelSink *sink, const Coefficients *mcu_row, int c)
{
    const RowWriter *writer = &sink->writer;
    const Frame *frame = &mcu_row->frame;
    bool alternates = writer->plan->decoding->picture->packing == PACKING_ALTERNATING;
    bool wide = frame->precision > 8;
    int width = component_width(frame, c);
    for (int y = first_row(mcu_row, c); y < end_row(mcu_row, c); y++) {
        LosslessRow row = lossless_row(sink, mcu_row, c, y);
        uint8_t *out = row_writer_row(writer, alternates ? 0 : c, y);
        for (int x = 0; x < width; x++)
            set_sample(out, alternates ? 2 * x + c : x, wide, sample_of(row, x));
    }
}

/* The components are (R + 2G + B) / 4, rounded down, then B - G + 256 and R - G + 256. So the first
 * is G + (B - G + R - G) / 4, and from R, G, B = 10, 20, 35 come 21, 271, 246 and G = 21 - 5 / 4.
 */
static void put_reversible_mcu_row(const PixelSink *sink, const Coefficients *mcu_row)
{
    const RowWriter *writer = &sink->writer;
    const Frame *frame = &mcu_row->frame;
    for (int y = first_row(mcu_row, 0); y < end_row(mcu_row, 0); y++) {
        LosslessRow rows[3];
        uint8_t *out[3];
        for (int c = 0; c < 3; c++) {
            rows[c] = lossless_row(sink, mcu_row, c, y);
            out[c] = row_writer_row(writer, c, y);
        }
        for (int x = 0; x < frame->width; x++) {
            int blue = sample_of(rows[1], x) - 256, red = sample_of(rows[2], x) - 256;
            int green = sample_of(rows[0], x) - ((blue + red) >> 2);
            out[0][x] = (uint8_t)(red + green);
            out[1][x] = (uint8_t)green;
            out[2][x] = (uint8_t)(blue + green);
        }
    }
}

static void take_lossless_mcu_row(void *context, const Coefficients *mcu_row)
{
    PixelSink *sink = context;
    if (sink->plan.decoding->picture->packing == PACKING_REVERSIBLE)
        put_reversible_mcu_row(sink, mcu_row);
    else
        for (int c = 0; c < mcu_row->frame.component_count; c++)
            put_lossless_mcu_row(sink, mcu_row, c);
    jfif_coefficients_clear(mcu_row, mcu_row->top, mcu_row->rows);
    jfif_finish_mcu_row(&sink->writer, mcu_row->top / mcu_row->rows);
}

RowSink jfif_open_pixel_sink(PixelSink *sink, const Decoding *decoding)
{
    const RowPlan *plan = &sink->plan;
    FrameData source = first_frame(decoding->picture);
    jfif_row_plan_init(&sink->plan, decoding);
    if (!jfif_row_writer_prepare(&sink->writer, plan) || !start_prediction(sink, &source))
        return (RowSink){0};
    RowSink rows = {source.frame->process == PROCESS_LOSSLESS ? take_lossless_mcu_row
                                                              : take_dct_mcu_rows,
                    sink, plan->mcu_rows_to_read};
    /* A block that becomes one sample needs only its DC. */
    for (int c = 0; c < plan->samples.channel_count; c++)
        if (plan->components[c].block_width * plan->components[c].block_height == 1)
            rows.skips_ac |= 1U << c;
    return rows;
}

/* One frame of a hierarchy, and the plane that each of its components is added to. */
typedef struct {
    PixelSink *sink;
    Plane *planes[MAX_COMPONENTS];
    Budget *budget;
} Addition;

static void add_row(const Addition *to, const Coefficients *mcu_row, int c, int row)
{
    if (mcu_row->frame.process == PROCESS_LOSSLESS) {
        LosslessRow samples = lossless_row(to->sink, mcu_row, c, row);
        jfif_plane_add_row(to->planes[c], row, samples.values, samples.shift,
                           mcu_row->frame.precision);
        return;
    }
    int transformed = jfif_plane_add_blocks(to->planes[c], row, unit_in(mcu_row, c, 0, row),
                                            mcu_row->quant[c].steps, mcu_row->frame.precision);
    jfif_budget_spend(to->budget, (uint64_t)transformed * WIDE_IDCT_TIME);
}

static void add_mcu_row(void *context, const Coefficients *mcu_row)
{
    const Addition *to = context;
    for (int c = 0; c < mcu_row->frame.component_count; c++) {
        ASSERT(to->planes[c]->width == component_width(&mcu_row->frame, c) &&
               to->planes[c]->height == component_height(&mcu_row->frame, c));
        for (int row = first_row(mcu_row, c); row < end_row(mcu_row, c); row++)
            add_row(to, mcu_row, c, row);
    }
    jfif_coefficients_clear(mcu_row, mcu_row->top, mcu_row->rows);
}

/* A first DCT frame is added to its level shift, and a first lossless frame to nothing. */
static bool prepare_plane(PixelSink *sink, Plane *plane, const CodedFrame *coded, int c,
                          const JfifThreads *threads)
{
    const Frame *frame = &coded->header;
    int width = component_width(frame, c), height = component_height(frame, c);
    if (frame->differential)
        return jfif_plane_expand(plane, &sink->spare, coded->expand_across, coded->expand_down,
                                 width, height, threads);
    return jfif_plane_fill(plane, width, height,
                           frame->process == PROCESS_LOSSLESS ? 0 : 1 << (frame->precision - 1),
                           threads);
}

static bool add_frame(PixelSink *sink, RowDriver *driver, const Decoding *decoding,
                      const CodedFrame *coded)
{
    const Frame *frame = &coded->header;
    Addition to = {sink, .budget = decoding->budget};
    for (int c = 0; c < frame->component_count; c++) {
        to.planes[c] = &sink->planes[outline_component(decoding->picture, frame, c)];
        if (!prepare_plane(sink, to.planes[c], coded, c, &decoding->threads))
            return false;
    }
    FrameData source = frame_data(decoding->picture, coded);
    return start_prediction(sink, &source) &&
           jfif_read_rows(driver, decoding, &source,
                          (RowSink){add_mcu_row, &to, mcu_row_count(frame)});
}

/* How many times smaller than the picture the smallest level is that still fills the output. */
static int choose_level(const Decoding *decoding, int *frame_count)
{
    const Picture *picture = decoding->picture;
    for (int shrink = decoding->sink.scale; shrink > 1; shrink /= 2) {
        for (*frame_count = picture->frame_count; *frame_count > 0; --*frame_count) {
            const Frame *frame = &picture_frame(picture, *frame_count - 1)->header;
            if (frame->component_count == picture->outline.component_count &&
                frame->width == div_ceil(picture->outline.width, shrink) &&
                frame->height == div_ceil(picture->outline.height, shrink))
                return shrink;
        }
    }
    *frame_count = picture->frame_count;
    return 1;
}

/* Brings a plane to the channel's size, which it lacks if frames are missing, and to its depth. */
static bool adopt_plane(PixelSink *sink, Plane *plane, Channel *channel, int depth,
                        const JfifThreads *threads)
{
    int width = channel->x.size, height = channel->y.size;
    do {
        if (!jfif_plane_expand(plane, &sink->spare, plane->width < width, plane->height < height,
                               min_int(2 * plane->width, width), min_int(2 * plane->height, height),
                               threads))
            return false;
    } while (plane->width < width || plane->height < height);
    channel->memory.plane = plane->memory.data;
    channel->memory.stride = width * (ptrdiff_t)sample_size(depth);
    for (int y = 0; depth <= 8 && y < height && !jfif_is_stopped(threads); y++) {
        const uint16_t *samples = plane_row(plane, y);
        uint8_t *bytes = channel_row(channel, y);
        for (int x = 0; x < width; x++)
            bytes[x] = (uint8_t)samples[x];
    }
    return true;
}

bool jfif_decode_hierarchy(PixelSink *sink, RowDriver *driver, const Decoding *decoding)
{
    Raster raster = jfif_picture_raster(decoding);
    int frame_count, shrink = choose_level(decoding, &frame_count);
    for (int c = 0; c < raster.channel_count; c++)
        if (!jfif_plane_fill(&sink->planes[c], 1, 1, 1 << (raster.depth - 1), &decoding->threads))
            return false;
    for (int i = 0; i < frame_count; i++)
        if (!add_frame(sink, driver, decoding, picture_frame(decoding->picture, i)))
            return false;

    for (int c = 0; c < raster.channel_count; c++) {
        Channel *channel = &raster.channels[c];
        channel->x.size = div_ceil(channel->x.size, shrink);
        channel->y.size = div_ceil(channel->y.size, shrink);
        if (!adopt_plane(sink, &sink->planes[c], channel, raster.depth, &decoding->threads))
            return false;
    }
    jfif_raster_shrink(&raster, decoding->sink.scale / shrink);
    return jfif_output_whole(&sink->writer.stage, &raster, &decoding->sink.view,
                             decoding->sink.mask, decoding->kernels, &decoding->threads);
}

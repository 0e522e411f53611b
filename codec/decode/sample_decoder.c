/* SPDX-License-Identifier: MIT */
#include "decode/sample_decoder.h"

#include "base/assert.h"
#include "pixel/prediction.h"

void jfif_sample_decoder_free(SampleDecoder *decoder)
{
    jfif_coefficients_free(&decoder->samples);
    jfif_scratch_free(&decoder->row_memory);
    for (int c = 0; c < MAX_COMPONENTS; c++)
        jfif_scratch_free(&decoder->planes[c].memory);
    jfif_scratch_free(&decoder->spare.memory);
}

static bool start_prediction(SampleDecoder *decoder, const FrameData *source)
{
    /* For a component whose scan never came. It makes the samples mid-grey. */
    static const Scan missing_scan = {.first = 1};
    size_t width = (size_t)source->frame->width;
    uint16_t *rows =
        jfif_scratch_reserve(&decoder->row_memory, width * 2 * MAX_COMPONENTS, sizeof *rows);
    if (!rows)
        return false;
    for (int c = 0; c < MAX_COMPONENTS; c++, rows += 2 * width) {
        decoder->lossless[c].scan = &missing_scan;
        decoder->lossless[c].rows[0] = rows;
        decoder->lossless[c].rows[1] = rows + width;
    }
    for (int i = 0; i < source->scan_count; i++) {
        const Scan *scan = &source->scans[i].header;
        for (int p = 0; p < scan->part_count; p++)
            decoder->lossless[scan->parts[p].component].scan = scan;
    }
    return true;
}

/* A row of a lossless component. Its samples are these values, shifted and masked. */
typedef struct {
    const uint16_t *values;
    int shift, peak;
} LosslessRow;

static LosslessRow lossless_row(const SampleDecoder *decoder, const Coefficients *mcu_row, int c,
                                int y)
{
    const Frame *frame = &mcu_row->frame;
    const Scan *scan = decoder->lossless[c].scan;
    uint16_t *const *rows = decoder->lossless[c].rows;
    decoder->decoding->kernels->prediction.add(rows[y % 2], unit_in(mcu_row, c, 0, y),
                                               component_width(frame, c),
                                               scan_prediction(frame, scan, c, y, rows[1 - y % 2]));
    return (LosslessRow){rows[y % 2], scan->low_bit, (1 << frame->precision) - 1};
}

static ALWAYS_INLINE int sample_of(LosslessRow row, int x)
{
    return row.values[x] << row.shift & row.peak;
}

static void unpack_component(const SampleDecoder *decoder, const Coefficients *mcu_row, int c)
{
    bool alternates = decoder->decoding->picture->packing == PACKING_ALTERNATING;
    int width = component_width(&mcu_row->frame, c);
    for (int y = first_unit_row(mcu_row, c); y < end_unit_row(mcu_row, c); y++) {
        LosslessRow row = lossless_row(decoder, mcu_row, c, y);
        int16_t *restrict out = unit_in(&decoder->samples, alternates ? 0 : c, 0, y);
        for (int x = 0; x < width; x++)
            out[alternates ? 2 * x + c : x] = (int16_t)sample_of(row, x);
    }
}

/* The components are (R + 2G + B) / 4, rounded down, then B - G + 256 and R - G + 256. So the first
 * is G + (B - G + R - G) / 4, and from R, G, B = 10, 20, 35 come 21, 271, 246 and G = 21 - 5 / 4.
 */
static void unpack_reversible(const SampleDecoder *decoder, const Coefficients *mcu_row)
{
    for (int y = first_unit_row(mcu_row, 0); y < end_unit_row(mcu_row, 0); y++) {
        LosslessRow rows[3];
        int16_t *out[3];
        for (int c = 0; c < 3; c++) {
            rows[c] = lossless_row(decoder, mcu_row, c, y);
            out[c] = unit_in(&decoder->samples, c, 0, y);
        }
        for (int x = 0; x < mcu_row->frame.width; x++) {
            int blue = sample_of(rows[1], x) - 256, red = sample_of(rows[2], x) - 256;
            int green = sample_of(rows[0], x) - ((blue + red) >> 2);
            out[0][x] = (uint8_t)(red + green);
            out[1][x] = (uint8_t)green;
            out[2][x] = (uint8_t)(blue + green);
        }
    }
}

static void take_differences(void *context, const Coefficients *mcu_row)
{
    SampleDecoder *decoder = context;
    decoder->samples.top = mcu_row->top;
    if (decoder->decoding->picture->packing == PACKING_REVERSIBLE)
        unpack_reversible(decoder, mcu_row);
    else
        for (int c = 0; c < mcu_row->frame.component_count; c++)
            unpack_component(decoder, mcu_row, c);
    jfif_coefficients_clear(mcu_row, mcu_row->top, mcu_row->rows);
    decoder->sink.take(decoder->sink.context, &decoder->samples);
}

/* One frame of a hierarchy, and the plane that each of its components is added to. */
typedef struct {
    SampleDecoder *decoder;
    Plane *planes[MAX_COMPONENTS];
} Addition;

static void add_row(const Addition *to, const Coefficients *mcu_row, int c, int row)
{
    if (mcu_row->frame.process == PROCESS_LOSSLESS) {
        LosslessRow samples = lossless_row(to->decoder, mcu_row, c, row);
        jfif_plane_add_row(to->planes[c], row, samples.values, samples.shift,
                           mcu_row->frame.precision);
        return;
    }
    jfif_plane_add_blocks(to->planes[c], row, unit_in(mcu_row, c, 0, row), mcu_row->quant[c].steps,
                          mcu_row->frame.precision, to->decoder->decoding->kernels);
}

static void add_mcu_row(void *context, const Coefficients *mcu_row)
{
    const Addition *to = context;
    for (int c = 0; c < mcu_row->frame.component_count; c++) {
        ASSERT(to->planes[c]->width == component_width(&mcu_row->frame, c) &&
               to->planes[c]->height == component_height(&mcu_row->frame, c));
        for (int row = first_unit_row(mcu_row, c); row < end_unit_row(mcu_row, c); row++)
            add_row(to, mcu_row, c, row);
    }
    jfif_coefficients_clear(mcu_row, mcu_row->top, mcu_row->rows);
}

/* A DCT frame that is not differential starts from the level shift, and a lossless one from 0. */
static bool prepare_plane(SampleDecoder *decoder, Plane *plane, const CodedFrame *coded, int c,
                          const JfifThreads *threads)
{
    const Frame *frame = &coded->header;
    int width = component_width(frame, c), height = component_height(frame, c);
    if (frame->differential)
        return jfif_plane_expand(plane, &decoder->spare, coded->expand_across, coded->expand_down,
                                 width, height, threads);
    return jfif_plane_fill(plane, width, height,
                           frame->process == PROCESS_LOSSLESS ? 0 : 1 << (frame->precision - 1),
                           threads);
}

static bool add_frame(SampleDecoder *decoder, RowDriver *driver, const Decoding *decoding,
                      const CodedFrame *coded)
{
    const Frame *frame = &coded->header;
    Addition to = {decoder};
    for (int c = 0; c < frame->component_count; c++) {
        to.planes[c] = &decoder->planes[outline_component(decoding->picture, frame, c)];
        if (!prepare_plane(decoder, to.planes[c], coded, c, &decoding->threads))
            return false;
    }
    FrameData source = frame_data(decoding->picture, coded);
    return start_prediction(decoder, &source) &&
           jfif_read_rows(driver, decoding, &source,
                          (RowSink){add_mcu_row, &to, mcu_row_count(frame)});
}

/* A plane is still too small if frames are missing. */
static bool expand_to(SampleDecoder *decoder, Plane *plane, int width, int height)
{
    do {
        if (!jfif_plane_expand(plane, &decoder->spare, plane->width < width, plane->height < height,
                               min_int(2 * plane->width, width), min_int(2 * plane->height, height),
                               &decoder->decoding->threads))
            return false;
    } while (plane->width < width || plane->height < height);
    return true;
}

static bool decode_hierarchy(SampleDecoder *decoder, RowDriver *driver, int frame_count)
{
    const Decoding *decoding = decoder->decoding;
    Coefficients *samples = &decoder->samples;
    const Frame *frame = &samples->frame;
    for (int c = 0; c < frame->component_count; c++)
        if (!jfif_plane_fill(&decoder->planes[c], 1, 1, 1 << (frame->precision - 1),
                             &decoding->threads))
            return false;
    for (int i = 0; i < frame_count; i++)
        if (!add_frame(decoder, driver, decoding, picture_frame(decoding->picture, i)))
            return false;
    for (int c = 0; c < frame->component_count; c++)
        if (!expand_to(decoder, &decoder->planes[c], component_width(frame, c),
                       component_height(frame, c)))
            return false;

    for (int row = 0; row < decoder->sink.mcu_row_count && !jfif_is_stopped(&decoding->threads);
         row++) {
        samples->top = row * samples->rows;
        for (int c = 0; c < frame->component_count; c++)
            for (int y = first_unit_row(samples, c); y < end_unit_row(samples, c); y++)
                memcpy(unit_in(samples, c, 0, y), plane_row(&decoder->planes[c], y),
                       (size_t)decoder->planes[c].width * sizeof(uint16_t));
        decoder->sink.take(decoder->sink.context, samples);
    }
    return !jfif_is_stopped(&decoding->threads);
}

bool jfif_decode_samples(SampleDecoder *decoder, RowDriver *driver, const Decoding *decoding,
                         RowSink sink)
{
    Level level = level_for(decoding);
    FrameData source = first_frame(decoding->picture);
    decoder->decoding = decoding;
    decoder->sink = sink;
    if (!jfif_make_room_to_read(&decoder->samples, &(FrameData){&level.frame, source.quant},
                                mcu_rows_at_once(&level.frame)))
        return false;
    if (decoding->picture->hierarchical)
        return decode_hierarchy(decoder, driver, level.frame_count);
    return start_prediction(decoder, &source) &&
           jfif_read_rows(driver, decoding, &source,
                          (RowSink){take_differences, decoder, sink.mcu_row_count});
}

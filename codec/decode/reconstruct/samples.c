#include "decode/reconstruct/samples.h"

#include "base/assert.h"
#include "dsp/dct_wide.h"
#include "pixel/prediction.h"

bool jfif_reconstruction_start(Reconstruction *from, const FrameData *source)
{
    /* Stands in for a component whose scan never came, and makes it mid-grey. */
    static const Scan missing_scan = {.first = 1};
    size_t width = (size_t)source->frame->width;
    uint16_t *rows =
        jfif_scratch_reserve(&from->row_memory, width * 2 * MAX_COMPONENTS, sizeof *rows);
    if (!rows)
        return false;
    for (int c = 0; c < MAX_COMPONENTS; c++, rows += 2 * width) {
        from->lossless[c].scan = &missing_scan;
        from->lossless[c].rows[0] = rows;
        from->lossless[c].rows[1] = rows + width;
    }
    for (int i = 0; i < source->scan_count; i++) {
        const Scan *scan = &source->scans[i].header;
        for (int p = 0; p < scan->part_count; p++)
            from->lossless[scan->parts[p].component].scan = scan;
    }
    return true;
}

void jfif_reconstruction_free(Reconstruction *from)
{
    jfif_coefficients_free(&from->strip);
    jfif_scratch_free(&from->row_memory);
}

/* Of the data units of component c that are in the strip. */
static int first_row(const Coefficients *strip, int c)
{
    return strip->top * strip->frame.components[c].v;
}

static int end_row(const Coefficients *strip, int c)
{
    return min_int((strip->top + strip->rows) * strip->frame.components[c].v,
                   div_ceil(component_height(&strip->frame, c), unit_side(&strip->frame)));
}

static void put_8_bit_row(const StripWriter *writer, int c, int row, int16_t *blocks, int columns)
{
    enum { BATCH = 32 };
    _Alignas(64) int16_t reordered[BATCH * BLOCK_SIZE];
    for (int column = 0; column < columns; column += BATCH) {
        int count = min_int(BATCH, columns - column);
        writer->plan->rendering->kernels->unzigzag(reordered,
                                                   blocks + (ptrdiff_t)column * BLOCK_SIZE, count);
        jfif_put_blocks(writer, c, row, column, count, reordered, BLOCK_SIZE);
    }
}

static void put_12_bit_row(const StripWriter *writer, int c, int row, int16_t *blocks, int columns)
{
    enum { MIDDLE = 2048, PEAK = 4095 };
    const StripPlan *plan = writer->plan;
    int width = plan->components[c].block_width, height = plan->components[c].block_height;
    for (ptrdiff_t column = 0; column < columns; column++, blocks += BLOCK_SIZE) {
        int32_t samples[BLOCK_SIZE];
        if (jfif_idct_wide(blocks, plan->frame->quant[c].steps, width, height, samples))
            jfif_budget_spend(plan->rendering->budget, WIDE_IDCT_TIME);
        memset(blocks, 0, BLOCK_SIZE * sizeof *blocks);
        for (int y = 0; y < height; y++) {
            uint8_t *out = strip_writer_row(writer, c, row * height + y);
            for (int x = 0; x < width; x++)
                set_sample(out, column * width + x, true,
                           clamp_int(samples[8 * y + x] + MIDDLE, 0, PEAK));
        }
    }
}

void jfif_put_dct_strip(const Coefficients *strip, const StripWriter *writer)
{
    for (int c = 0; c < strip->frame.component_count; c++) {
        const Component *component = &strip->frame.components[c];
        for (int row = first_row(strip, c); row < first_row(strip, c) + component->v; row++)
            (strip->frame.precision == 8 ? put_8_bit_row : put_12_bit_row)(
                writer, c, row, unit_in(strip, c, 0, row), strip->columns * component->h);
    }
}

/* A row of a lossless component. Its samples are these values, shifted and masked. */
typedef struct {
    const uint16_t *values;
    int shift, peak;
} LosslessRow;

static LosslessRow lossless_row(const Reconstruction *from, int c, int y)
{
    const Frame *frame = &from->strip.frame;
    const Scan *scan = from->lossless[c].scan;
    uint16_t *const *rows = from->lossless[c].rows;
    jfif_add_prediction(rows[y % 2], unit_in(&from->strip, c, 0, y), component_width(frame, c),
                        scan_prediction(frame, scan, c, y, rows[1 - y % 2]));
    return (LosslessRow){rows[y % 2], scan->low_bit, (1 << frame->precision) - 1};
}

static ALWAYS_INLINE int sample_of(LosslessRow row, int x)
{
    return row.values[x] << row.shift & row.peak;
}

static void put_lossless_strip(const Reconstruction *from, const StripWriter *writer, int c)
{
    const Frame *frame = &from->strip.frame;
    bool alternates = writer->plan->rendering->picture->packing == PACKING_ALTERNATING;
    bool wide = frame->precision > 8;
    int width = component_width(frame, c);
    for (int y = first_row(&from->strip, c); y < end_row(&from->strip, c); y++) {
        LosslessRow row = lossless_row(from, c, y);
        uint8_t *out = strip_writer_row(writer, alternates ? 0 : c, y);
        for (int x = 0; x < width; x++)
            set_sample(out, alternates ? 2 * x + c : x, wide, sample_of(row, x));
    }
}

/* The components are (R + 2G + B) / 4, rounded down, then B - G + 256 and R - G + 256. So the first
 * is G + (B - G + R - G) / 4, and from R, G, B = 10, 20, 35 come 21, 271, 246 and G = 21 - 5 / 4.
 */
static void put_reversible_strip(const Reconstruction *from, const StripWriter *writer)
{
    const Frame *frame = &from->strip.frame;
    for (int y = first_row(&from->strip, 0); y < end_row(&from->strip, 0); y++) {
        LosslessRow rows[3];
        uint8_t *out[3];
        for (int c = 0; c < 3; c++) {
            rows[c] = lossless_row(from, c, y);
            out[c] = strip_writer_row(writer, c, y);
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

void jfif_put_strip(const Reconstruction *from, const StripWriter *writer)
{
    const Coefficients *strip = &from->strip;
    if (strip->frame.process != PROCESS_LOSSLESS) {
        jfif_put_dct_strip(strip, writer);
        return;
    }
    if (writer->plan->rendering->picture->packing == PACKING_REVERSIBLE)
        put_reversible_strip(from, writer);
    else
        for (int c = 0; c < strip->frame.component_count; c++)
            put_lossless_strip(from, writer, c);
    jfif_coefficients_clear(strip, strip->top, strip->rows);
}

static void add_row(const Reconstruction *from, const Plane *plane, int c, int row, Budget *budget)
{
    const Coefficients *strip = &from->strip;
    if (strip->frame.process == PROCESS_LOSSLESS) {
        LosslessRow samples = lossless_row(from, c, row);
        jfif_plane_add_row(plane, row, samples.values, samples.shift, strip->frame.precision);
        return;
    }
    int transformed = jfif_plane_add_blocks(plane, row, unit_in(strip, c, 0, row),
                                            strip->quant[c].steps, strip->frame.precision);
    jfif_budget_spend(budget, (uint64_t)transformed * WIDE_IDCT_TIME);
}

void jfif_add_strip(const Reconstruction *from, Plane *const planes[MAX_COMPONENTS], Budget *budget)
{
    const Coefficients *strip = &from->strip;
    for (int c = 0; c < strip->frame.component_count; c++) {
        ASSERT(planes[c]->width == component_width(&strip->frame, c) &&
               planes[c]->height == component_height(&strip->frame, c));
        for (int row = first_row(strip, c); row < end_row(strip, c); row++)
            add_row(from, planes[c], c, row, budget);
    }
    jfif_coefficients_clear(strip, strip->top, strip->rows);
}

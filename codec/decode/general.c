#include "decode/general.h"

#include "base/assert.h"
#include "dsp/dct_wide.h"

void jfif_general_driver_free(GeneralDriver *driver)
{
    jfif_frame_reader_free(&driver->reader);
    jfif_strip_writer_free(&driver->writer);
}

static void put_8_bit_row(const GeneralDriver *driver, int c, int row, int16_t *blocks, int columns)
{
    enum { BATCH = 32 };
    _Alignas(64) int16_t reordered[BATCH * BLOCK_SIZE];
    for (int column = 0; column < columns; column += BATCH) {
        int count = min_int(BATCH, columns - column);
        driver->plan.rendering->kernels->unzigzag(reordered,
                                                  blocks + (ptrdiff_t)column * BLOCK_SIZE, count);
        jfif_put_blocks(&driver->writer, c, row, column, count, reordered, BLOCK_SIZE);
    }
}

static void put_12_bit_row(const GeneralDriver *driver, int c, int row, int16_t *blocks,
                           int columns)
{
    enum { MIDDLE = 2048, PEAK = 4095 };
    int width = driver->plan.parts[c].block_width, height = driver->plan.parts[c].block_height;
    for (ptrdiff_t column = 0; column < columns; column++, blocks += BLOCK_SIZE) {
        int32_t samples[BLOCK_SIZE];
        if (jfif_idct_wide(blocks, driver->plan.frame->quant[c].steps, width, height, samples))
            jfif_budget_spend(driver->plan.rendering->budget, WIDE_IDCT_TIME);
        memset(blocks, 0, BLOCK_SIZE * sizeof *blocks);
        for (int y = 0; y < height; y++) {
            uint8_t *out = strip_writer_row(&driver->writer, c, row * height + y);
            for (int x = 0; x < width; x++)
                set_sample(out, column * width + x, true,
                           clamp_int(samples[8 * y + x] + MIDDLE, 0, PEAK));
        }
    }
}

/* Leaves the blocks zeroed. */
static void put_dct_strip(const GeneralDriver *driver, int c, int strip)
{
    const Frame *frame = driver->reader.frame;
    const Component *component = &frame->components[c];
    for (int row = strip * component->v; row < (strip + 1) * component->v; row++)
        (frame->precision == 8 ? put_8_bit_row : put_12_bit_row)(
            driver, c, row, unit_row(&driver->reader.units, frame, c, row),
            mcus_across(frame) * component->h);
}

/* A row of a lossless component. Its samples are these values, shifted and masked. */
typedef struct {
    const uint16_t *values;
    int shift, peak;
} LosslessRow;

static LosslessRow lossless_row(const GeneralDriver *driver, int c, int y)
{
    LosslessRow row = {.peak = (1 << driver->reader.frame->precision) - 1};
    row.values = jfif_frame_reader_lossless_row(&driver->reader, c, y, &row.shift);
    return row;
}

static ALWAYS_INLINE int sample_of(LosslessRow row, int x)
{
    return row.values[x] << row.shift & row.peak;
}

static void put_lossless_strip(const GeneralDriver *driver, int c, int strip)
{
    const Frame *frame = driver->reader.frame;
    bool alternates = driver->plan.rendering->picture->packing == PACKING_ALTERNATING;
    int rows = 8 * frame->components[c].v, width = component_width(frame, c);
    for (int y = strip * rows; y < min_int((strip + 1) * rows, component_height(frame, c)); y++) {
        LosslessRow row = lossless_row(driver, c, y);
        uint8_t *out = strip_writer_row(&driver->writer, alternates ? 0 : c, y);
        bool wide = frame->precision > 8;
        for (int x = 0; x < width; x++)
            set_sample(out, alternates ? 2 * x + c : x, wide, sample_of(row, x));
    }
}

/* The components are (R + 2G + B) / 4, rounded down, then B - G + 256 and R - G + 256. So the first
 * is G + (B - G + R - G) / 4, and from R, G, B = 10, 20, 35 come 21, 271, 246 and G = 21 - 5 / 4.
 */
static void put_reversible_strip(const GeneralDriver *driver, int strip)
{
    const Frame *frame = driver->reader.frame;
    for (int y = strip * 8; y < min_int((strip + 1) * 8, frame->height); y++) {
        LosslessRow rows[3];
        uint8_t *out[3];
        for (int c = 0; c < 3; c++) {
            rows[c] = lossless_row(driver, c, y);
            out[c] = strip_writer_row(&driver->writer, c, y);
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

/* Leaves the units zeroed. */
static void put_strip(const GeneralDriver *driver, int strip)
{
    const Frame *frame = driver->reader.frame;
    bool is_lossless = frame->process == PROCESS_LOSSLESS;
    if (driver->plan.rendering->picture->packing == PACKING_REVERSIBLE)
        put_reversible_strip(driver, strip);
    else
        for (int c = 0; c < frame->component_count; c++)
            (is_lossless ? put_lossless_strip : put_dct_strip)(driver, c, strip);
    if (is_lossless)
        jfif_frame_reader_clear(&driver->reader);
}

bool jfif_render_general(GeneralDriver *driver, const Rendering *rendering)
{
    const StripPlan *plan = &driver->plan;
    jfif_strip_plan_init(&driver->plan, rendering);
    unsigned needs_ac = 0;
    for (int c = 0; c < plan->components.channel_count; c++)
        needs_ac |= (unsigned)(plan->parts[c].block_width * plan->parts[c].block_height > 1) << c;
    if (!jfif_strip_writer_prepare(&driver->writer, plan) ||
        !jfif_frame_reader_start(&driver->reader, rendering, plan->frame, needs_ac))
        return false;
    for (int strip = 0; strip < plan->strip_count; strip++) {
        if (!jfif_frame_reader_read_strip(&driver->reader, strip))
            return false;
        put_strip(driver, strip);
        jfif_finish_strip(&driver->writer, strip);
    }
    ASSERT(jfif_units_are_clear(&driver->reader.units, driver->reader.frame,
                                driver->reader.strip_mcu_rows));
    return true;
}

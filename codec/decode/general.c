#include "decode/general.h"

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
        jfif_idct_wide(blocks, driver->plan.frame->quant[c].steps, width, height, samples);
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

static void put_lossless_strip(const GeneralDriver *driver, int c, int strip)
{
    const Frame *frame = driver->reader.frame;
    int rows = driver->plan.parts[c].strip_rows, width = component_width(frame, c);
    int peak = (1 << frame->precision) - 1;
    for (int y = strip * rows; y < min_int((strip + 1) * rows, component_height(frame, c)); y++) {
        int shift;
        const uint16_t *samples = jfif_frame_reader_lossless_row(&driver->reader, c, y, &shift);
        uint8_t *out = strip_writer_row(&driver->writer, c, y);
        bool wide = frame->precision > 8;
        for (int x = 0; x < width; x++)
            set_sample(out, x, wide, samples[x] << shift & peak);
    }
}

bool jfif_render_general(GeneralDriver *driver, const Rendering *rendering)
{
    const StripPlan *plan = &driver->plan;
    jfif_strip_plan_init(&driver->plan, rendering);
    const Frame *frame = &plan->frame->header;
    unsigned needs_ac = 0;
    for (int c = 0; c < frame->component_count; c++)
        needs_ac |= (unsigned)(plan->parts[c].block_width * plan->parts[c].block_height > 1) << c;
    if (!jfif_strip_writer_prepare(&driver->writer, plan) ||
        !jfif_frame_reader_start(&driver->reader, rendering, plan->frame, needs_ac))
        return false;

    bool is_lossless = frame->process == PROCESS_LOSSLESS;
    for (int strip = 0; strip < plan->strip_count; strip++) {
        jfif_frame_reader_read_strip(&driver->reader, strip);
        for (int c = 0; c < frame->component_count; c++)
            (is_lossless ? put_lossless_strip : put_dct_strip)(driver, c, strip);
        if (is_lossless)
            jfif_frame_reader_clear(&driver->reader);
        jfif_finish_strip(&driver->writer, strip);
    }
    return true;
}

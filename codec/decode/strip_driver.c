#include "decode/strip_driver.h"

#include "base/assert.h"

void jfif_strip_driver_free(StripDriver *driver)
{
    jfif_frame_reader_free(&driver->reader);
    jfif_reconstruction_free(&driver->reconstruction);
    jfif_strip_writer_free(&driver->writer);
}

static bool start(StripDriver *driver, const Rendering *rendering)
{
    const StripPlan *plan = &driver->plan;
    jfif_strip_plan_init(&driver->plan, rendering);
    FrameData source = frame_data(rendering->picture, plan->frame);
    Reading reading = reading_for_plan(plan);
    return jfif_strip_writer_prepare(&driver->writer, plan) &&
           jfif_reconstruction_start(&driver->reconstruction, &source) &&
           jfif_frame_reader_start(&driver->reader, &source, &reading) &&
           jfif_make_room_to_read(&driver->reconstruction.strip, &source,
                                  strip_mcu_rows(source.frame));
}

bool jfif_render_strips(StripDriver *driver, const Rendering *rendering)
{
    Coefficients *coefficients = &driver->reconstruction.strip;
    if (!start(driver, rendering))
        return false;
    for (int strip = 0; strip < driver->plan.strips_to_read; strip++) {
        if (!jfif_frame_reader_read(&driver->reader, coefficients, strip * coefficients->rows))
            return false;
        jfif_put_strip(&driver->reconstruction, &driver->writer);
        jfif_finish_strip(&driver->writer, strip);
    }
    ASSERT(jfif_coefficients_are_clear(coefficients));
    return true;
}

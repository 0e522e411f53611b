#include "decode/hierarchy_driver.h"

#include "decode/mend/conceal.h"

void jfif_hierarchy_driver_free(HierarchyDriver *driver)
{
    jfif_frame_reader_free(&driver->reader);
    jfif_reconstruction_free(&driver->reconstruction);
    for (int c = 0; c < MAX_COMPONENTS; c++)
        jfif_scratch_free(&driver->planes[c].memory);
    jfif_scratch_free(&driver->spare.memory);
    jfif_painter_free(&driver->painter);
}

/* A first DCT frame is added to its level shift, and a first lossless frame to nothing. */
static bool prepare_plane(HierarchyDriver *driver, Plane *plane, const CodedFrame *coded, int c,
                          const JfifThreads *threads)
{
    const Frame *frame = &coded->header;
    int width = component_width(frame, c), height = component_height(frame, c);
    if (frame->differential)
        return jfif_plane_expand(plane, &driver->spare, coded->expand_across, coded->expand_down,
                                 width, height, threads);
    return jfif_plane_fill(plane, width, height,
                           frame->process == PROCESS_LOSSLESS ? 0 : 1 << (frame->precision - 1),
                           threads);
}

static bool add_frame(HierarchyDriver *driver, const Rendering *rendering, const CodedFrame *coded)
{
    const Frame *frame = &coded->header;
    Plane *planes[MAX_COMPONENTS];
    for (int c = 0; c < frame->component_count; c++) {
        planes[c] = &driver->planes[outline_component(rendering->picture, frame, c)];
        if (!prepare_plane(driver, planes[c], coded, c, &rendering->threads))
            return false;
    }
    FrameData source = frame_data(rendering->picture, coded);
    Reading reading = reading_for(rendering);
    Coefficients *strip = &driver->reconstruction.strip;
    if (!jfif_reconstruction_start(&driver->reconstruction, &source) ||
        !jfif_frame_reader_start(&driver->reader, &source, &reading) ||
        !jfif_make_room_to_read(strip, &source, strip_mcu_rows(frame)))
        return false;
    for (int top = 0; top < mcus_down(frame); top += strip->rows) {
        if (!jfif_frame_reader_read(&driver->reader, strip, top))
            return false;
        jfif_add_strip(&driver->reconstruction, planes, rendering->budget);
    }
    return true;
}

/* How many times smaller than the picture the smallest level is that still fills the output. */
static int choose_level(const Rendering *rendering, int *frame_count)
{
    const Picture *picture = rendering->picture;
    for (int shrink = rendering->scale; shrink > 1; shrink /= 2) {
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
static bool adopt_plane(HierarchyDriver *driver, Plane *plane, Channel *channel, int depth,
                        const JfifThreads *threads)
{
    int width = channel->x.size, height = channel->y.size;
    do {
        if (!jfif_plane_expand(plane, &driver->spare, plane->width < width, plane->height < height,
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

bool jfif_render_hierarchy(HierarchyDriver *driver, const Rendering *rendering)
{
    Raster raster = picture_raster(rendering);
    int frame_count, shrink = choose_level(rendering, &frame_count);
    for (int c = 0; c < raster.channel_count; c++)
        if (!jfif_plane_fill(&driver->planes[c], 1, 1, 1 << (raster.depth - 1),
                             &rendering->threads))
            return false;
    for (int i = 0; i < frame_count; i++)
        if (!add_frame(driver, rendering, picture_frame(rendering->picture, i)))
            return false;

    for (int c = 0; c < raster.channel_count; c++) {
        Channel *channel = &raster.channels[c];
        channel->x.size = div_ceil(channel->x.size, shrink);
        channel->y.size = div_ceil(channel->y.size, shrink);
        if (!adopt_plane(driver, &driver->planes[c], channel, raster.depth, &rendering->threads))
            return false;
    }
    jfif_raster_shrink(&raster, rendering->scale / shrink);
    return jfif_paint_whole(&driver->painter, &raster, &rendering->output, rendering->mask,
                            rendering->kernels, &rendering->threads);
}

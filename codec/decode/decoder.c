/* The decoder's interface: chooses a driver for each picture, and conceals what it loses. */
#include "jfif/decoder.h"

#include "base/parallel.h"
#include "decode/general.h"
#include "decode/hierarchy.h"
#include "decode/masked_conversion.h"
#include "decode/sequential.h"
#include "decode/video_frame.h"

#include <inttypes.h>
#include <stdlib.h>

struct JfifDecoder {
    const Kernels *kernels;
    JfifDecoderSettings settings;
    JfifColour colour_override;
    Tables tables;
    AppSegments segments;
    ByteBuffer icc_profile;

    VideoFrame frames[2];
    VideoFrame *current, *previous; /* The latter is the last undamaged one, if `has_previous`. */
    bool has_previous, follows_pair;
    DamageMap damage, ignored_damage;

    SequentialDriver sequential;
    GeneralDriver general;
    HierarchyDriver hierarchy;
    Scratch lines, grey_row;
};

JfifDecoder *jfif_decoder_new(JfifCpu cpu)
{
    JfifDecoder *decoder = jfif_new_object(sizeof *decoder);
    if (decoder) {
        decoder->kernels = jfif_kernels(cpu);
        decoder->current = &decoder->frames[0];
        decoder->previous = &decoder->frames[1];
        jfif_tables_init(&decoder->tables);
    }
    return decoder;
}

void jfif_decoder_free(JfifDecoder *decoder)
{
    if (!decoder)
        return;
    jfif_video_frame_free(decoder->current);
    jfif_video_frame_free(decoder->previous);
    jfif_sequential_driver_free(&decoder->sequential);
    jfif_general_driver_free(&decoder->general);
    jfif_hierarchy_driver_free(&decoder->hierarchy);
    jfif_scratch_free(&decoder->icc_profile.memory);
    jfif_scratch_free(&decoder->damage.cells);
    jfif_scratch_free(&decoder->ignored_damage.cells);
    jfif_scratch_free(&decoder->lines);
    jfif_scratch_free(&decoder->grey_row);
    free(decoder);
}

void jfif_decoder_forget_previous(JfifDecoder *decoder)
{
    decoder->has_previous = false;
}

static int field_count(const VideoFrame *frame)
{
    return frame->fields == JFIF_FIELDS_NONE ? 1 : 2;
}

static void describe(JfifDecoder *decoder, JfifInfo *info)
{
    const Picture *picture = &decoder->current->pictures[0];
    const Frame *outline = &picture->outline;
    *info = (JfifInfo){
        .width = div_ceil(outline->width, decoder->settings.scale),
        .height =
            div_ceil(outline->height, decoder->settings.scale) * field_count(decoder->current),
        .full_width = outline->width,
        .full_height = outline->height * field_count(decoder->current),
        .model = picture->model,
        .precision = outline->precision,
        .lossless =
            picture_frame(picture, picture->frame_count - 1)->header.process == PROCESS_LOSSLESS,
        .fields = decoder->current->fields,
        .metadata = decoder->segments.metadata,
        .thumbnail = decoder->segments.thumbnail,
    };
    info->metadata.icc = jfif_join_icc_chunks(&decoder->segments, &decoder->icc_profile);
    const Component *luma = &outline->components[0], *cb = luma + 1, *cr = luma + 2;
    if (outline->component_count == 3 && cb->h == cr->h && cb->v == cr->v && luma->h % cb->h == 0 &&
        luma->v % cb->v == 0) {
        info->subsample_x = luma->h / cb->h;
        info->subsample_y = luma->v / cb->v;
    }
}

JfifStatus jfif_decoder_read(JfifDecoder *decoder, const JfifDecoderSettings *settings,
                             JfifBytes frame, JfifInfo *info, JfifMessage *message)
{
    if (settings->max_frame_size && frame.size > settings->max_frame_size)
        return jfif_fail(message, JFIF_TOO_MANY_BYTES,
                         "a frame of %zu bytes is over max-frame-size (%" PRIu64 ")", frame.size,
                         settings->max_frame_size);
    decoder->settings = *settings;
    decoder->settings.scale = max_int(settings->scale, 1);
    if (settings->colour) {
        decoder->colour_override = *settings->colour;
        decoder->settings.colour = &decoder->colour_override;
    }
    ParseContext context = {.settings = settings,
                            .kernels = decoder->kernels,
                            .tables = &decoder->tables,
                            .segments = &decoder->segments,
                            .message = message};
    VideoFrame *current = decoder->current;
    JfifStatus status = jfif_parse_video_frame(current, frame, &context, decoder->follows_pair);
    if (status != JFIF_OK)
        return status;
    decoder->follows_pair = current->fields != JFIF_FIELDS_NONE;
    decoder->has_previous = decoder->has_previous && settings->conceal_from_previous &&
                            field_count(current) == field_count(decoder->previous) &&
                            jfif_same_shape(current->pictures, decoder->previous->pictures);
    describe(decoder, info);
    return JFIF_OK;
}

static bool render(JfifDecoder *decoder, const Picture *picture, const Raster *output,
                   bool only_lost)
{
    const JfifDecoderSettings *settings = &decoder->settings;
    const Frame *outline = &picture->outline;
    Rendering rendering = {
        .picture = picture,
        .output = *output,
        .scale = settings->scale,
        .colour = settings->colour ? *settings->colour
                                   : (JfifColour){.limited_range = picture->limited_range},
        .kernels = decoder->kernels,
        .threads =
            jfif_threads_for(&settings->threads, (size_t)outline->width * (size_t)outline->height),
        .mask = only_lost ? &decoder->damage : NULL,
        .damage = only_lost ? &decoder->ignored_damage : &decoder->damage,
    };
    jfif_damage_reset(rendering.damage, output);
    if (picture->hierarchical)
        return jfif_render_hierarchy(&decoder->hierarchy, &rendering);
    if (jfif_sequential_suits(picture))
        return jfif_render_sequential(&decoder->sequential, &rendering);
    return jfif_render_general(&decoder->general, &rendering);
}

static bool conceal(JfifDecoder *decoder, const Raster *output, int parity)
{
    if (decoder->has_previous)
        return render(decoder, jfif_field_picture(decoder->previous, parity), output, true);
    Raster grey = {.model = JFIF_MODEL_GREY,
                   .depth = 8,
                   .channel_count = 1,
                   .channels[0] = output->channels[0]};
    size_t width = (size_t)grey.channels[0].x.size;
    uint8_t *row = jfif_scratch_reserve(&decoder->grey_row, width, 1);
    if (!row)
        return false;
    grey.channels[0].memory = (JfifChannel){.plane = memset(row, 128, width), .step = 1};
    return jfif_convert_whole(&grey, output, &decoder->damage, &decoder->lines, decoder->kernels);
}

static JfifStatus decode_field(JfifDecoder *decoder, const Raster *output, int parity,
                               JfifMessage *message)
{
    const Picture *picture = jfif_field_picture(decoder->current, parity);
    DamageMap *damage = &decoder->damage;
    if (!picture) {
        jfif_damage_reset(damage, output);
        jfif_damage_mark(damage, FAULT_SHORT_DATA,
                         (Rectangle){0, 0, damage->width, damage->height});
    } else if (!render(decoder, picture, output, false)) {
        return jfif_fail_no_memory(message);
    } else if (picture->lacks_scans) {
        jfif_damage_mark(damage, FAULT_SHORT_DATA, (Rectangle){0});
    }
    if (damage->out_of_memory || (damage->has_lost_cells && !conceal(decoder, output, parity)))
        return jfif_fail_no_memory(message);
    if (!damage->fault)
        return JFIF_OK;
    return jfif_fail(message, JFIF_DAMAGED, "%s",
                     picture ? jfif_describe_fault(damage->fault) : "one of two fields is missing");
}

JfifStatus jfif_decoder_decode(JfifDecoder *decoder, const JfifImage *output, JfifMessage *message)
{
    Raster whole = jfif_raster_of_image(output);
    int fields = field_count(decoder->current);
    JfifStatus result = JFIF_OK;
    for (int parity = 0; parity < fields && result != JFIF_NO_MEMORY; parity++) {
        Raster target = fields > 1 ? jfif_raster_field(&whole, parity) : whole;
        JfifStatus status = decode_field(decoder, &target, parity, message);
        result = status == JFIF_OK ? result : status;
    }
    if (result == JFIF_OK && decoder->settings.conceal_from_previous) {
        VideoFrame *spare = decoder->previous;
        decoder->previous = decoder->current;
        decoder->current = spare;
        decoder->has_previous = true;
    }
    return result;
}

JfifStatus jfif_decoder_convert(JfifDecoder *decoder, const JfifImage *input, int scale,
                                const JfifImage *output, JfifMessage *message)
{
    return jfif_shrink_image(input, scale, output, &decoder->lines, decoder->kernels)
               ? JFIF_OK
               : jfif_fail_no_memory(message);
}

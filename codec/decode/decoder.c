/* The decoder's interface: chooses a driver for each picture, and conceals what it loses. */
#include "jfif/decoder.h"

#include "base/assert.h"
#include "base/parallel.h"
#include "decode/decoder_state.h"
#include "decode/mend/conceal.h"
#include "decode/parse/scan_end.h"
#include "decode/parse/video_frame.h"

#include <inttypes.h>
#include <limits.h>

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
    jfif_token_window_free(&decoder->token_reader.window);
    jfif_lane_driver_free(&decoder->lanes);
    jfif_relay_driver_free(&decoder->relay);
    jfif_strip_driver_free(&decoder->strips);
    jfif_hierarchy_driver_free(&decoder->hierarchy);
    jfif_mend_driver_free(&decoder->mending);
    jfif_scratch_free(&decoder->joined_metadata[0].memory);
    jfif_scratch_free(&decoder->joined_metadata[1].memory);
    jfif_scratch_free(&decoder->damage.cells);
    jfif_scratch_free(&decoder->ignored_damage.cells);
    jfif_painter_free(&decoder->painter);
    jfif_scratch_free(&decoder->grey_row);
    jfif_free_object(decoder);
}

void jfif_decoder_flush(JfifDecoder *decoder)
{
    decoder->has_previous = decoder->keeps_current = false;
    decoder->budget.bytes = decoder->budget.spent = 0;
    jfif_mend_driver_advance(&decoder->mending, false, false);
}

static JfifThreads threads_for(const JfifDecoder *decoder, const Frame *outline)
{
    return jfif_threads_for(&decoder->settings.threads,
                            (size_t)outline->width * (size_t)outline->height);
}

static JfifMethod method_for(const JfifDecoder *decoder, const Picture *picture)
{
    int threads = threads_for(decoder, &picture->outline).count;
    if (jfif_lane_driver_suits(picture))
        return (JfifMethod){"lanes", threads};
    if (jfif_relay_driver_suits(picture, threads))
        return (JfifMethod){"relay", min_int(threads, MAX_RELAY_STAGES)};
    return (JfifMethod){picture->hierarchical ? "hierarchy" : "strips", 1};
}

static int scaled_picture_height(const JfifDecoder *decoder)
{
    return div_ceil(decoder->current->pictures[0].outline.height, decoder->settings.scale);
}

JfifStatus jfif_decoder_read(JfifDecoder *decoder, const JfifDecoderSettings *settings,
                             JfifBytes frame, JfifInfo *info, JfifMessage *message)
{
    decoder->has_current = false;
    if (settings->max_frame_size && frame.size > settings->max_frame_size)
        return jfif_fail(message, JFIF_TOO_MANY_BYTES,
                         "a frame of %zu bytes is over %s (%" PRIu64 ")", frame.size,
                         jfif_size_limit_name(settings), settings->max_frame_size);
    decoder->settings = *settings;
    decoder->view = (JfifView){0};
    decoder->admitted_scale = decoder->settings.scale = max_int(settings->scale, 1);
    if (settings->colour) {
        decoder->colour_override = *settings->colour;
        decoder->settings.colour = &decoder->colour_override;
    }
    ParseContext context = {.settings = &decoder->settings,
                            .kernels = &decoder->kernels,
                            .tables = &decoder->tables,
                            .segments = &decoder->segments,
                            .message = message};
    jfif_mend_driver_advance(&decoder->mending, decoder->keeps_current,
                             settings->conceal_from_previous);
    if (decoder->keeps_current) {
        VideoFrame *spare = decoder->previous;
        decoder->previous = decoder->current;
        decoder->current = spare;
        decoder->has_previous = true;
        decoder->keeps_current = false;
    }
    VideoFrame *current = decoder->current;
    JfifStatus status =
        jfif_parse_video_frame(current, frame, &context, decoder->last_field_height);
    if (jfif_is_stopped(&settings->threads))
        return jfif_fail_stopped(message);
    if (status != JFIF_OK)
        return status;
    Cost cost = jfif_video_frame_cost(current, decoder->settings.scale);
    status = jfif_budget_admit(&decoder->budget, settings, frame.size, cost, message);
    if (status != JFIF_OK)
        return status;
    decoder->unpaid_time = cost.time;
    decoder->has_current = true;
    decoder->last_field_height = current->fields ? current->pictures[0].outline.height : 0;
    decoder->has_previous = decoder->has_previous && settings->conceal_from_previous &&
                            field_count(current) == field_count(decoder->previous) &&
                            jfif_same_shape(current->pictures, decoder->previous->pictures);
    jfif_describe_video_frame(current, &context, decoder->joined_metadata, info);
    info->method = method_for(decoder, current->pictures);
    return JFIF_OK;
}

void jfif_decoder_set_view(JfifDecoder *decoder, int scale, JfifView view)
{
    ASSERT(decoder->has_current && scale >= decoder->admitted_scale);
    decoder->settings.scale = scale;
    decoder->view = view;
}

JfifStatus jfif_decoder_charge(JfifDecoder *decoder, uint64_t time, uint64_t memory,
                               const char *work, JfifMessage *message)
{
    ASSERT(decoder->has_current);
    Cost cost = jfif_video_frame_cost(decoder->current, decoder->settings.scale);
    cost = (Cost){decoder->unpaid_time + time, cost.memory + memory};
    if (!jfif_budget_affords(&decoder->budget, cost))
        return jfif_fail(
            message, JFIF_TOO_COSTLY,
            "with %s, the picture takes more work than max-cost (%u) allows for its size", work,
            decoder->settings.max_cost);
    jfif_budget_spend(&decoder->budget, time);
    return JFIF_OK;
}

bool jfif_decoder_has_all_data(const JfifDecoder *decoder)
{
    const VideoFrame *frame = decoder->current;
    ASSERT(decoder->has_current);
    return frame->picture_count == field_count(frame) &&
           jfif_has_all_data(&frame->pictures[frame->picture_count - 1],
                             &decoder->settings.threads);
}

Rendering jfif_rendering_of(JfifDecoder *decoder, const Picture *picture, bool only_lost)
{
    const JfifDecoderSettings *settings = &decoder->settings;
    return (Rendering){
        .picture = picture,
        .scale = settings->scale,
        .colour = settings->colour ? *settings->colour
                                   : (JfifColour){.limited_range = picture->limited_range},
        .kernels = &decoder->kernels,
        .threads = threads_for(decoder, &picture->outline),
        .token_reader = &decoder->token_reader,
        .mask = only_lost ? &decoder->damage : NULL,
        .damage = only_lost ? &decoder->ignored_damage : &decoder->damage,
        .budget = &decoder->budget,
    };
}

static bool render(JfifDecoder *decoder, const Rendering *rendering)
{
    const Picture *picture = rendering->picture;
    jfif_damage_reset(rendering->damage, &rendering->output.whole, scaled_picture_height(decoder));
    if (picture->hierarchical)
        return jfif_render_hierarchy(&decoder->hierarchy, rendering);
    if (jfif_lane_driver_suits(picture))
        return jfif_render_with_lanes(&decoder->lanes, rendering);
    if (jfif_relay_driver_suits(picture, rendering->threads.count))
        return jfif_render_by_relay(&decoder->relay, rendering);
    return jfif_render_strips(&decoder->strips, rendering);
}

static const Picture *previous_picture(const JfifDecoder *decoder, int parity)
{
    return decoder->has_previous ? jfif_field_picture(decoder->previous, parity) : NULL;
}

const Picture *jfif_picture_to_conceal_with(JfifDecoder *decoder, int parity)
{
    const Picture *previous = previous_picture(decoder, parity);
    uint64_t time = previous ? jfif_picture_cost(previous, decoder->settings.scale).time : 0;
    return previous && time <= decoder->budget.left && jfif_budget_spend(&decoder->budget, time)
               ? previous
               : NULL;
}

static bool conceal(JfifDecoder *decoder, const View *output, int parity)
{
    const Picture *previous = jfif_picture_to_conceal_with(decoder, parity);
    if (previous) {
        Rendering rendering = jfif_rendering_of(decoder, previous, true);
        rendering.output = *output;
        return render(decoder, &rendering);
    }
    return jfif_conceal_with_grey(&decoder->painter, output, &decoder->damage, &decoder->grey_row,
                                  &decoder->kernels, &decoder->settings.threads);
}

MendResult jfif_mend_field(JfifDecoder *decoder, const Rendering *rendering, int parity)
{
    DamageMap *damage = &decoder->damage;
    if (rendering->picture->lacks_scans)
        jfif_damage_mark(damage, FAULT_SHORT_DATA, (Rectangle){0});
    if (damage->out_of_memory)
        return MEND_FAILED;
    MendResult result = jfif_mend_rendering(&decoder->mending, rendering,
                                            previous_picture(decoder, parity), parity);
    if (result == MEND_DONE)
        jfif_damage_mark(damage, FAULT_SURPLUS, (Rectangle){0});
    return result;
}

static JfifStatus explain_failure(const JfifDecoder *decoder, JfifMessage *message)
{
    if (jfif_is_stopped(&decoder->settings.threads))
        return jfif_fail_stopped(message);
    return decoder->budget.is_overdrawn ? jfif_fail_overdrawn(decoder->settings.max_cost, message)
                                        : jfif_fail_no_memory(message);
}

JfifStatus jfif_decode_fields(JfifDecoder *decoder, FieldDecoder decode, void *context,
                              JfifMessage *message)
{
    ASSERT(decoder->has_current);
    /* A second call, for another image, is the caller's wish and not the file's. */
    jfif_budget_spend(&decoder->budget, decoder->unpaid_time);
    decoder->unpaid_time = 0;
    decoder->keeps_current = false;
    JfifStatus result = JFIF_OK;
    for (int parity = 0; parity < field_count(decoder->current); parity++) {
        const Picture *picture = jfif_field_picture(decoder->current, parity);
        if (!decode(decoder, picture, parity, context))
            return explain_failure(decoder, message);
        if (!picture || decoder->damage.fault)
            result = jfif_fail(message, JFIF_DAMAGED, "%s",
                               picture ? jfif_describe_fault(decoder->damage.fault)
                                       : "one of two fields is missing");
    }
    decoder->keeps_current = result == JFIF_OK && decoder->settings.conceal_from_previous;
    return result;
}

/* Mends what it can, and conceals what is lost otherwise. */
static bool draw_field(JfifDecoder *decoder, const Picture *picture, int parity, void *whole)
{
    View output = decoder->current->fields ? jfif_view_field(whole, parity) : *(const View *)whole;
    DamageMap *damage = &decoder->damage;
    if (!picture) {
        jfif_damage_reset(damage, &output.whole, scaled_picture_height(decoder));
        jfif_damage_mark(damage, FAULT_SHORT_DATA,
                         (Rectangle){0, 0, damage->width, damage->height});
        return !damage->out_of_memory && conceal(decoder, &output, parity);
    }
    Rendering rendering = jfif_rendering_of(decoder, picture, false);
    rendering.output = output;
    int first_undrawn_strip = INT_MAX;
    if (jfif_would_mend(&decoder->mending, &rendering, previous_picture(decoder, parity), parity))
        rendering.first_undrawn_strip = &first_undrawn_strip;
    if (!render(decoder, &rendering))
        return false;
    MendResult result = jfif_mend_field(decoder, &rendering, parity);
    if (result != MEND_DECLINED)
        return result == MEND_DONE;
    ASSERT(first_undrawn_strip == INT_MAX);
    return !damage->has_lost_cells || conceal(decoder, &output, parity);
}

JfifStatus jfif_decoder_decode(JfifDecoder *decoder, const JfifImage *output, JfifMessage *message)
{
    int scale = decoder->settings.scale;
    View whole = jfif_view(output, &decoder->view,
                           div_ceil(decoder->current->pictures[0].outline.width, scale),
                           scaled_frame_height(decoder->current, scale));
    return jfif_decode_fields(decoder, draw_field, &whole, message);
}

JfifStatus jfif_decoder_convert(JfifDecoder *decoder, const JfifImage *input, int scale,
                                JfifView view, const JfifImage *output, JfifMessage *message)
{
    Raster from = jfif_raster_of_image(input);
    View to =
        jfif_view(output, &view, div_ceil(input->width, scale), div_ceil(input->height, scale));
    jfif_raster_shrink(&from, scale);
    return jfif_paint_whole(&decoder->painter, &from, &to, NULL, &decoder->kernels,
                            &decoder->settings.threads)
               ? JFIF_OK
               : explain_failure(decoder, message);
}

/* SPDX-License-Identifier: MIT */
#include "stream/decoder.h"

#include "base/assert.h"
#include "base/parallel.h"
#include "decode/parse/scan_end.h"

#include <inttypes.h>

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
    jfif_workspace_free(&decoder->workspace);
    jfif_mender_free(&decoder->mender);
    jfif_scratch_free(&decoder->damage.is_lost);
    jfif_free_object(decoder);
}

void jfif_decoder_flush(JfifDecoder *decoder)
{
    decoder->has_previous = decoder->keeps_current = false;
    decoder->budget.bytes = decoder->budget.spent = 0;
    jfif_mender_advance(&decoder->mender, false, false);
}

static JfifThreads threads_for(const JfifDecoder *decoder, const Frame *outline)
{
    return jfif_threads_for(&decoder->settings.threads,
                            (size_t)outline->width * (size_t)outline->height);
}

JfifStatus jfif_decoder_read(JfifDecoder *decoder, const JfifDecoderSettings *settings,
                             JfifBytes frame, JfifInfo *info, JfifMessage *message)
{
    decoder->has_current = false;
    if (settings->max_frame_size && frame.size > settings->max_frame_size)
        return jfif_fail(message, JFIF_TOO_MANY_BYTES,
                         "a frame of %zu bytes is over %s (%" PRIu64 ")", frame.size,
                         jfif_size_limit_name(settings), settings->max_frame_size);
    if (settings->source != decoder->settings.source)
        jfif_decoder_flush(decoder);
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
    jfif_mender_advance(&decoder->mender, decoder->keeps_current, settings->conceal_from_previous);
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
    Cost cost = jfif_video_frame_cost(current, &decoder->settings);
    status = jfif_budget_admit(&decoder->budget, settings, frame.size, cost, message);
    if (status != JFIF_OK)
        return status;
    decoder->unpaid_time = cost.time;
    decoder->has_current = true;
    decoder->last_field_height = current->fields ? current->pictures[0].outline.height : 0;
    decoder->has_previous = decoder->has_previous && settings->conceal_from_previous &&
                            field_count(current) == field_count(decoder->previous) &&
                            jfif_same_shape(current->pictures, decoder->previous->pictures);
    jfif_describe_video_frame(current, &context, info);
    info->method = jfif_decoding_method(current->pictures,
                                        threads_for(decoder, &current->pictures->outline).count);
    return JFIF_OK;
}

void jfif_decoder_set_view(JfifDecoder *decoder, int scale, JfifView view)
{
    ASSERT(decoder->has_current && scale >= decoder->admitted_scale);
    decoder->settings.scale = scale;
    decoder->view = view;
}

JfifStatus jfif_decoder_charge(JfifDecoder *decoder, JfifWork work, uint64_t count,
                               JfifMessage *message)
{
    ASSERT(decoder->has_current);
    Price price = jfif_price_of(work);
    uint64_t time = count * price.time;
    Cost cost = jfif_video_frame_cost(decoder->current, &decoder->settings);
    cost = (Cost){decoder->unpaid_time + time, cost.memory + count * price.memory};
    if (!jfif_budget_affords(&decoder->budget, cost))
        return jfif_fail(
            message, JFIF_TOO_COSTLY,
            "with %s, the picture takes more work than max-cost (%u) allows for its size",
            price.name, decoder->settings.max_cost);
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

bool jfif_decoder_has_wrong_size(JfifDecoder *decoder)
{
    enum { SPARE_ROWS = 2 }; /* Some cameras code more rows than they show. */
    ASSERT(decoder->has_current);
    FrameData frame = first_frame(decoder->current->pictures);
    if (decoder->current->pictures->hierarchical || !jfif_can_resynchronise(&frame))
        return false;
    const CodedScan *scan = frame.scans;
    ScanData data = scan_data(frame.data, &scan->extent);
    int last = data.extent.segment_count - 1;
    Frame boundless = *frame.frame;
    boundless.width = boundless.height = MAX_DIMENSION;
    int64_t in_last = jfif_count_surplus(&decoder->workspace.token_reader,
                                         &(ScanSource){&boundless, frame.data, &decoder->kernels},
                                         scan, (uint64_t)segment_start(&data, last) * 8),
            count = (int64_t)last * scan->header.restart_interval + in_last,
            columns = scan_columns(frame.frame, &scan->header),
            rows = scan_rows(frame.frame, &scan->header);
    bool has_whole_rows =
        count % columns == 0 && count / columns >= rows && count / columns <= rows + SPARE_ROWS;
    return in_last && (!has_whole_rows || count == rows * (columns + 1));
}

static JfifStatus explain_failure(const JfifDecoder *decoder, JfifMessage *message)
{
    if (jfif_is_stopped(&decoder->settings.threads))
        return jfif_fail_stopped(message);
    return decoder->budget.is_overdrawn ? jfif_fail_overdrawn(decoder->settings.max_cost, message)
                                        : jfif_fail_no_memory(message);
}

static bool decode_field(JfifDecoder *decoder, Sink sink, int parity)
{
    const VideoFrame *frame = decoder->current;
    const Picture *picture = jfif_field_picture(frame, parity),
                  *previous =
                      decoder->has_previous ? jfif_field_picture(decoder->previous, parity) : NULL;
    DamageMap *damage = &decoder->damage;
    if (sink.blocks && !picture)
        return true;
    if (sink.blocks)
        sink.blocks += picture - frame->pictures;
    else if (frame->fields)
        sink.view = jfif_view_field(&sink.view, parity);
    Decoding decoding = {picture ? picture : frame->pictures,
                         sink,
                         &decoder->kernels,
                         threads_for(decoder, &frame->pictures->outline),
                         &decoder->budget,
                         damage};
    Mending mending = {&decoder->mender, &decoder->workspace, &decoding, previous, parity};
    if (!picture)
        return jfif_replace_field(&mending);
    if (!jfif_decode_picture(&decoder->workspace, &decoding) || !jfif_mend(&mending))
        return false;
    if (sink.blocks) {
        sink.blocks->is_sound = !damage->fault;
        sink.blocks->has_surplus = damage->padding_bit != UINT64_MAX;
        sink.blocks->has_inner_surplus = damage->padding_bit < damage->end_bit;
        sink.blocks->end_bit = damage->end_bit;
    }
    return true;
}

static JfifStatus decode_frame(JfifDecoder *decoder, Sink sink, JfifMessage *message)
{
    ASSERT(decoder->has_current);
    /* Only the first decode of a frame is charged. Any further one is the caller's choice. */
    jfif_budget_spend(&decoder->budget, decoder->unpaid_time);
    decoder->unpaid_time = 0;
    decoder->keeps_current = false;
    sink.scale = decoder->settings.scale;
    sink.deblocks = decoder->settings.deblock;
    sink.colour = decoder->settings.colour;
    JfifStatus result = JFIF_OK;
    for (int parity = 0; parity < field_count(decoder->current); parity++) {
        if (!decode_field(decoder, sink, parity))
            return explain_failure(decoder, message);
        if (!jfif_field_picture(decoder->current, parity))
            result = jfif_fail(message, JFIF_DAMAGED, "one of two fields is missing");
        else if (decoder->damage.fault)
            result =
                jfif_fail(message, JFIF_DAMAGED, "%s", jfif_describe_fault(decoder->damage.fault));
    }
    decoder->keeps_current = result == JFIF_OK && decoder->settings.conceal_from_previous;
    return result;
}

JfifStatus jfif_decode_blocks(JfifDecoder *decoder, PictureBlocks pictures[2], bool only_checks,
                              JfifMessage *message)
{
    return decode_frame(decoder, (Sink){only_checks ? SINK_NONE : SINK_BLOCKS, .blocks = pictures},
                        message);
}

JfifStatus jfif_decoder_decode(JfifDecoder *decoder, const JfifImage *output, JfifMessage *message)
{
    int scale = decoder->settings.scale;
    View whole = jfif_view(output, &decoder->view,
                           div_ceil(decoder->current->pictures[0].outline.width, scale),
                           scaled_frame_height(decoder->current, scale));
    return decode_frame(decoder, (Sink){SINK_PIXELS, whole}, message);
}

JfifStatus jfif_decoder_convert(JfifDecoder *decoder, const JfifImage *input, int scale,
                                JfifView view, const JfifImage *output, JfifMessage *message)
{
    Raster from = jfif_raster_of_image(input);
    View to =
        jfif_view(output, &view, div_ceil(input->width, scale), div_ceil(input->height, scale));
    jfif_raster_shrink(&from, scale);
    return jfif_convert_whole(&decoder->workspace.pixels.writer.converter, &from, &to,
                              &decoder->kernels, &decoder->settings.threads)
               ? JFIF_OK
               : explain_failure(decoder, message);
}

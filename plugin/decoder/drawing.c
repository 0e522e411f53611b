#include "decoder/drawing.h"

#include "common/allocator.h"

GST_DEBUG_CATEGORY_EXTERN(gst_jfif_dec_debug);
#define GST_CAT_DEFAULT gst_jfif_dec_debug

static GstJfifOutcome allocate_output(GstVideoDecoder *decoder, GstVideoCodecFrame *frame,
                                      GstJfifNegotiation *negotiation, GstAllocator *allocator)
{
    GstJfifOutcome outcome = {GST_FLOW_OK};
    negotiation->is_held = FALSE;
    negotiation->is_held = gst_jfif_negotiation_settle(negotiation, decoder);
    if (negotiation->is_held)
        outcome.flow = gst_video_decoder_allocate_output_frame(decoder, frame);
    else if (negotiation->is_too_large)
        outcome.status =
            jfif_fail(&outcome.message, JFIF_TOO_MANY_PIXELS,
                      "%dx%d is too large for a GStreamer video frame",
                      negotiation->shape.extents->width, negotiation->shape.extents->height);
    else
        outcome.flow =
            GST_PAD_IS_FLUSHING(decoder->srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
    if (gst_jfif_allocator_take_failure(allocator) && outcome.flow != GST_FLOW_OK) {
        negotiation->is_stale = TRUE; /* The pool may not even have started. */
        outcome.flow = GST_FLOW_OK;
        outcome.status = jfif_fail_no_memory(&outcome.message);
    }
    return outcome;
}

static GstJfifOutcome draw_once(GstVideoDecoder *decoder, GstVideoCodecFrame *frame,
                                GstJfifPictureSource *source, GstJfifNegotiation *negotiation,
                                GstAllocator *allocator)
{
    gst_clear_buffer(&frame->output_buffer);
    GstJfifOutcome outcome = allocate_output(decoder, frame, negotiation, allocator);
    if (!gst_jfif_is_drawn(&outcome))
        return outcome;
    GstVideoCodecState *state = gst_video_decoder_get_output_state(decoder);
    GstVideoFrame output;
    if (gst_video_frame_map(&output, &state->info, frame->output_buffer, GST_MAP_WRITE)) {
        outcome.status = gst_jfif_picture_source_decode(source, &negotiation->delivery, &output,
                                                        &outcome.message);
        gst_video_frame_unmap(&output);
        gst_jfif_mark_fields(frame, &negotiation->shape, negotiation->delivery.scale, &state->info);
    } else {
        GST_ELEMENT_ERROR(decoder, RESOURCE, WRITE, ("Cannot write to the output buffer"), (NULL));
        outcome.flow = GST_FLOW_ERROR;
    }
    gst_video_codec_state_unref(state);
    return outcome;
}

GstJfifOutcome gst_jfif_draw(GstVideoDecoder *decoder, GstVideoCodecFrame *frame,
                             GstJfifPictureSource *source, GstJfifNegotiation *negotiation,
                             GstAllocator *allocator)
{
    GstJfifOutcome outcome = draw_once(decoder, frame, source, negotiation, allocator);
    /* A branch that was linked meanwhile would fail on a format that it cannot take. */
    if (gst_jfif_is_drawn(&outcome) && gst_jfif_negotiation_is_overtaken(decoder))
        outcome = draw_once(decoder, frame, source, negotiation, allocator);
    return outcome;
}

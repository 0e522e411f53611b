#include "decoder/negotiation.h"

#include "decoder/output_choice.h"

gboolean gst_jfif_fits_video_frame(GstVideoDecoder *decoder, const GstJfifShape *shape)
{
    GstJfifOutput output;
    GstVideoInfo info;
    return !gst_jfif_choose_output(&output, decoder->srcpad, shape) ||
           gst_video_info_set_format(&info, output.format, (guint)shape->width,
                                     (guint)shape->height);
}

static void describe_output(const GstJfifShape *shape, const GstJfifOutput *output,
                            GstVideoInfo *info)
{
    info->colorimetry = output->colorimetry;
    info->chroma_site = output->chroma_site;
    if (shape->par_n && (info->par_n == info->par_d || info->par_n == 0)) {
        info->par_n = shape->par_n;
        info->par_d = shape->par_d;
    }
    if (shape->fields != JFIF_FIELDS_NONE) {
        info->interlace_mode = GST_VIDEO_INTERLACE_MODE_INTERLEAVED;
        GST_VIDEO_INFO_FIELD_ORDER(info) = shape->fields == JFIF_FIELDS_TOP_FIRST
                                               ? GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
                                               : GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
    }
}

gboolean gst_jfif_set_output_state(GstVideoDecoder *decoder, const GstJfifShape *shape,
                                   GstVideoCodecState *input)
{
    GstJfifOutput output;
    if (!gst_jfif_choose_output(&output, decoder->srcpad, shape))
        return FALSE;
    GstVideoCodecState *state = gst_video_decoder_set_output_state(
        decoder, output.format, (guint)shape->width, (guint)shape->height, input);
    if (!state)
        return FALSE;
    describe_output(shape, &output, &state->info);
    gst_video_codec_state_unref(state);
    return TRUE;
}

void gst_jfif_prefer_aligned_memory(GstQuery *query)
{
    enum { CACHE_LINE_MASK = 63 };
    if (gst_query_get_n_allocation_params(query) == 0)
        gst_query_add_allocation_param(query, NULL,
                                       &(GstAllocationParams){.align = CACHE_LINE_MASK});
}

void gst_jfif_allow_any_strides(GstQuery *query)
{
    g_autoptr(GstBufferPool) pool = NULL;
    gst_query_parse_nth_allocation_pool(query, 0, &pool, NULL, NULL, NULL);
    if (pool && gst_query_find_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL)) {
        GstStructure *config = gst_buffer_pool_get_config(pool);
        gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
        gst_buffer_pool_set_config(pool, config);
    }
}

#include "encoder/input_caps.h"

#include "common/caps_fields.h"
#include "common/raw_formats.h"
#include "encoder/jpeg_caps.h"

GstCaps *gst_jfif_enc_wanted_input(GstVideoEncoder *encoder, JfifEncoderSettings settings,
                                   GstCaps *filter)
{
    static GstStaticCaps shallow = GST_STATIC_CAPS(GST_JFIF_RAW_CAPS(GST_JFIF_8_BIT_FORMATS));
    g_autoptr(GstCaps) allowed = gst_pad_peer_query_caps(encoder->srcpad, NULL);
    gst_jfif_adapt_process(&settings, allowed);
    gboolean is_lossless = settings.mode == JFIF_MODE_LOSSLESS;
    /* Deep formats are offered only on request, so that nobody gets a 12-bit file by accident. */
    g_autoptr(GstCaps) own = settings.precision > 8 || is_lossless
                                 ? gst_pad_get_pad_template_caps(encoder->sinkpad)
                                 : gst_static_caps_get(&shallow);
    g_autoptr(GstCaps) question = gst_jfif_caps_without_colour(filter);
    g_autoptr(GstCaps) wishes = gst_video_encoder_proxy_getcaps(encoder, own, question);
    GstCaps *answer = gst_jfif_caps_without_colour(wishes);
    /* Samples that are stored as they come had best come as downstream wants them. */
    if (settings.keep_colour || is_lossless)
        answer = gst_caps_merge(g_steal_pointer(&wishes), answer);
    return gst_jfif_filter_answer(answer, filter);
}

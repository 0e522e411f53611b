#include "encoder/input_caps.h"

#include "common/caps_fields.h"
#include "common/raw_formats.h"
#include "writing/jpeg_caps.h"

static GstCaps *wanted_among(GstVideoEncoder *encoder, GstStaticCaps *formats,
                             gboolean keeps_colour, GstCaps *filter)
{
    g_autoptr(GstCaps) own = gst_static_caps_get(formats),
                       question = gst_jfif_caps_without_colour(filter);
    g_autoptr(GstCaps) wishes = gst_video_encoder_proxy_getcaps(encoder, own, question);
    GstCaps *answer = gst_jfif_caps_without_colour(wishes);
    /* Samples that are stored as they come had best come as downstream wants them. */
    return keeps_colour ? gst_caps_merge(g_steal_pointer(&wishes), answer) : answer;
}

GstCaps *gst_jfif_enc_wanted_input(GstVideoEncoder *encoder, JfifEncoderSettings settings,
                                   GstCaps *filter)
{
    static GstStaticCaps shallow = GST_STATIC_CAPS(GST_JFIF_RAW_CAPS(GST_JFIF_8_BIT_FORMATS)),
                         usual = GST_STATIC_CAPS(GST_JFIF_RAW_CAPS(GST_JFIF_USUAL_FORMATS)),
                         reserve = GST_STATIC_CAPS(GST_JFIF_RAW_CAPS(GST_JFIF_RESERVE_FORMATS));
    g_autoptr(GstCaps) allowed = gst_pad_peer_query_caps(encoder->srcpad, NULL);
    gst_jfif_adapt_process(&settings, allowed);
    gboolean is_lossless = settings.mode == JFIF_MODE_LOSSLESS,
             keeps_colour = settings.keep_colour || is_lossless;
    /* Deep formats are offered only on request, so that nobody gets a 12-bit file by accident. */
    GstStaticCaps *first = settings.precision > 8 || is_lossless ? &usual : &shallow;
    GstCaps *answer = wanted_among(encoder, first, keeps_colour, filter);
    if (gst_jfif_needs_reserve(answer, filter))
        answer = gst_caps_merge(answer, wanted_among(encoder, &reserve, keeps_colour, filter));
    return gst_jfif_filter_answer(answer, filter);
}

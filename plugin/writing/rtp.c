#include "writing/rtp.h"

#include "common/warnings.h"

const char *gst_jfif_rtp_obstacle(const JfifEncoderSettings *settings, JfifSubsampling recorded)
{
    JfifSubsampling subsampling = settings->subsampling ? settings->subsampling : recorded;
    const struct {
        bool applies;
        const char *setting;
    } obstacles[] = {
        {settings->mode == JFIF_MODE_PROGRESSIVE, "mode=progressive"},
        {settings->mode == JFIF_MODE_LOSSLESS, "mode=lossless"},
        {settings->arithmetic, "arithmetic=true"},
        {settings->precision > 8, "a precision over 8"},
        {settings->hierarchy_levels > 1, "hierarchy-levels over 1"},
        {settings->separate_scans, "interleaved=false"},
        {settings->huffman == JFIF_HUFFMAN_OPTIMAL, "huffman=optimal"},
        {settings->abbreviate, "tables=first"},
        {subsampling != JFIF_SUBSAMPLING_AUTO && subsampling != JFIF_SUBSAMPLING_420 &&
             subsampling != JFIF_SUBSAMPLING_422,
         "a subsampling other than 420 or 422"},
        {settings->quant_table_count == 3 &&
             memcmp(settings->quant_tables[1], settings->quant_tables[2],
                    sizeof settings->quant_tables[1]) != 0,
         "quant-tables with two tables for chroma"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(obstacles); i++)
        if (obstacles[i].applies)
            return obstacles[i].setting;
    return NULL;
}

void gst_jfif_fit_rtp(JfifEncoderSettings *settings, GstCaps **allowed)
{
    static GstStaticCaps carried = GST_STATIC_CAPS(
        "image/jpeg, sof-marker = (int) 0, sampling = (string) { YCbCr-4:2:0, YCbCr-4:2:2 }");
    g_autoptr(GstCaps) caps = gst_static_caps_get(&carried);
    gst_caps_take(allowed, gst_caps_intersect_full(*allowed, caps, GST_CAPS_INTERSECT_FIRST));
    /* With these, the higher efforts also share one quantisation table between Cb and Cr. */
    settings->huffman = JFIF_HUFFMAN_STANDARD;
}

JfifStatus gst_jfif_give_up_rtp(GstElement *element, const GstJfifDownstream *downstream,
                                guint *warned, const JfifMessage *message)
{
    if (!downstream->can_grow)
        return JFIF_BAD_SETTINGS;
    if (gst_jfif_is_first_of_kind(warned, JFIF_BAD_SETTINGS))
        GST_ELEMENT_WARNING(element, LIBRARY, SETTINGS,
                            ("The RTP stream is unusable: %s", message->text), (NULL));
    return JFIF_OK;
}

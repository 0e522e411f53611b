#include "decoder/report.h"

#include "common/warnings.h"

GST_DEBUG_CATEGORY_EXTERN(gst_jfif_dec_debug);
#define GST_CAT_DEFAULT gst_jfif_dec_debug

void gst_jfif_report_init(GstJfifReport *report, GstVideoDecoder *decoder)
{
    GST_OBJECT_LOCK(decoder);
    *report = (GstJfifReport){0};
    GST_OBJECT_UNLOCK(decoder);
}

void gst_jfif_report_new_stream(GstJfifReport *report)
{
    report->warned = 0;
    report->has_warned_of_profile = FALSE;
    report->skipped_in_a_row = 0;
    report->has_picture = FALSE;
    report->status = JFIF_OK;
}

static void warn_once(GstJfifReport *report, GstVideoDecoder *decoder, JfifStatus status,
                      const JfifMessage *message)
{
    const char *outcome = status == JFIF_DAMAGED ? "A frame is damaged" : "Skipped a frame";
    GST_INFO_OBJECT(decoder, "%s: %s", outcome, message->text);
    if (gst_jfif_is_first_of_kind(&report->warned, status))
        GST_ELEMENT_WARNING(decoder, STREAM, DECODE, ("%s: %s", outcome, message->text),
                            ("More of this kind go only to the debug log and the stats property"));
}

void gst_jfif_report_frame(GstJfifReport *report, GstVideoDecoder *decoder, JfifStatus status,
                           const JfifMessage *message)
{
    GST_OBJECT_LOCK(decoder);
    report->decoded++;
    report->damaged += status == JFIF_DAMAGED;
    GST_OBJECT_UNLOCK(decoder);
    report->has_picture = TRUE;
    report->skipped_in_a_row = 0;
    if (status == JFIF_DAMAGED)
        warn_once(report, decoder, status, message);
}

void gst_jfif_report_profile(GstJfifReport *report, GstVideoDecoder *decoder,
                             GstJfifProfileState state)
{
    const char *cause = state == GST_JFIF_PROFILE_BROKEN ? "it is broken, or not for such a picture"
                        : state == GST_JFIF_PROFILE_NEEDS_LCMS
                            ? "the plugin was built without lcms2"
                            : NULL;
    if (cause && !report->has_warned_of_profile)
        GST_ELEMENT_WARNING(decoder, STREAM, DECODE, ("An ICC profile was not applied: %s", cause),
                            (NULL));
    report->has_warned_of_profile |= cause != NULL;
}

void gst_jfif_report_unsent_picture(GstJfifReport *report)
{
    report->has_picture = TRUE;
}

void gst_jfif_report_cause(GstJfifReport *report, JfifStatus status, const JfifMessage *message)
{
    if (report->status == JFIF_OK || report->status == JFIF_TABLES_ONLY) {
        report->status = status;
        report->cause = *message;
    }
}

void gst_jfif_report_not_jpeg(GstJfifReport *report, const JfifMessage *message,
                              gboolean is_certain)
{
    if (is_certain || report->status == JFIF_OK) {
        report->status = JFIF_NOT_JPEG;
        report->cause = *message;
    }
}

GstFlowReturn gst_jfif_report_skip(GstJfifReport *report, GstVideoDecoder *decoder,
                                   JfifStatus status, const JfifMessage *message)
{
    GST_OBJECT_LOCK(decoder);
    report->skipped++;
    GST_OBJECT_UNLOCK(decoder);
    gst_jfif_report_cause(report, status, message);
    gint max_errors = gst_video_decoder_get_max_errors(decoder);
    if (++report->skipped_in_a_row > (guint64)max_errors && max_errors >= 0) {
        GST_ELEMENT_ERROR(
            decoder, STREAM, DECODE,
            ("Skipped more frames in a row than max-errors (%d): %s", max_errors, message->text),
            (NULL));
        return GST_FLOW_ERROR;
    }
    warn_once(report, decoder, status, message);
    return GST_FLOW_OK;
}

GstFlowReturn gst_jfif_report_end(const GstJfifReport *report, GstVideoDecoder *decoder)
{
    if (report->has_picture || report->status == JFIF_OK)
        return GST_FLOW_OK;
    GST_ELEMENT_ERROR(decoder, STREAM, DECODE,
                      ("No picture could be decoded: %s", report->cause.text), (NULL));
    return GST_FLOW_ERROR;
}

GstStructure *gst_jfif_report_stats(const GstJfifReport *report, GstVideoDecoder *decoder)
{
    GST_OBJECT_LOCK(decoder);
    GstStructure *stats = gst_structure_new(
        "application/x-jfifdec-stats", "decoded", G_TYPE_UINT64, report->decoded, "damaged",
        G_TYPE_UINT64, report->damaged, "skipped", G_TYPE_UINT64, report->skipped, NULL);
    GST_OBJECT_UNLOCK(decoder);
    return stats;
}

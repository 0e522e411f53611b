#include "reading/report.h"

#include "common/element.h"

#define GST_CAT_DEFAULT report->category

void gst_jfif_report_init(GstJfifReport *report, GstElement *element, GstDebugCategory *category)
{
    *report = (GstJfifReport){element, category};
}

void gst_jfif_report_restart(GstJfifReport *report)
{
    GST_OBJECT_LOCK(report->element);
    report->decoded = report->damaged = report->skipped = 0;
    GST_OBJECT_UNLOCK(report->element);
    gst_jfif_report_new_stream(report);
}

void gst_jfif_report_new_stream(GstJfifReport *report)
{
    report->warned = 0;
    report->skipped_in_a_row = 0;
    report->has_picture = FALSE;
    report->status = JFIF_OK;
}

static void warn_once(GstJfifReport *report, JfifStatus status, const JfifMessage *message)
{
    const char *outcome = status == JFIF_DAMAGED ? "A frame is damaged" : "Skipped a frame";
    GST_INFO_OBJECT(report->element, "%s: %s", outcome, message->text);
    if (gst_jfif_is_first_of_kind(&report->warned, status))
        GST_ELEMENT_WARNING(report->element, STREAM, DECODE, ("%s: %s", outcome, message->text),
                            ("More of this kind go only to the debug log and the stats property"));
}

void gst_jfif_report_frame(GstJfifReport *report, JfifStatus status, const JfifMessage *message)
{
    GST_OBJECT_LOCK(report->element);
    report->decoded++;
    report->damaged += status == JFIF_DAMAGED;
    GST_OBJECT_UNLOCK(report->element);
    report->has_picture = TRUE;
    report->skipped_in_a_row = 0;
    if (status == JFIF_DAMAGED)
        warn_once(report, status, message);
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

GstFlowReturn gst_jfif_report_skip(GstJfifReport *report, int max_errors, JfifStatus status,
                                   const JfifMessage *message)
{
    GST_OBJECT_LOCK(report->element);
    report->skipped++;
    GST_OBJECT_UNLOCK(report->element);
    gst_jfif_report_cause(report, status, message);
    if (++report->skipped_in_a_row > (guint64)max_errors && max_errors >= 0) {
        GST_ELEMENT_ERROR(
            report->element, STREAM, DECODE,
            ("Skipped more frames in a row than max-errors (%d): %s", max_errors, message->text),
            (NULL));
        return GST_FLOW_ERROR;
    }
    warn_once(report, status, message);
    return GST_FLOW_OK;
}

GstFlowReturn gst_jfif_report_end(const GstJfifReport *report)
{
    if (report->has_picture || report->status == JFIF_OK)
        return GST_FLOW_OK;
    GST_ELEMENT_ERROR(report->element, STREAM, DECODE,
                      ("No picture could be decoded: %s", report->cause.text), (NULL));
    return GST_FLOW_ERROR;
}

GstStructure *gst_jfif_report_stats(const GstJfifReport *report)
{
    GST_OBJECT_LOCK(report->element);
    GstStructure *stats = gst_structure_new(
        "application/x-jfifdec-stats", "decoded", G_TYPE_UINT64, report->decoded, "damaged",
        G_TYPE_UINT64, report->damaged, "skipped", G_TYPE_UINT64, report->skipped, NULL);
    GST_OBJECT_UNLOCK(report->element);
    return stats;
}

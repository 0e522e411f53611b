/* SPDX-License-Identifier: MIT */
#include "reading/report.h"

#define GST_CAT_DEFAULT report->category

void gst_jfif_report_init(GstJfifReport *report, GstElement *element, GstDebugCategory *category)
{
    *report = (GstJfifReport){element, category};
}

void gst_jfif_report_restart(GstJfifReport *report)
{
    GST_OBJECT_LOCK(report->element);
    memset(&report->counts, 0, sizeof report->counts);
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

static void count(GstJfifReport *report, guint64 *total, guint64 more)
{
    GST_OBJECT_LOCK(report->element);
    *total += more;
    GST_OBJECT_UNLOCK(report->element);
}

void gst_jfif_report_input(GstJfifReport *report, gsize bytes)
{
    count(report, &report->counts.bytes, bytes);
    report->frame = (GstJfifFrameFacts){bytes};
}

static void end_frame(GstJfifReport *report, const char *result, const JfifMessage *cause)
{
    gst_jfif_log_frame(report->category, report->element, &report->frame, result, cause);
    report->frame = (GstJfifFrameFacts){0};
}

void gst_jfif_report_frame(GstJfifReport *report, JfifStatus status, const JfifMessage *message)
{
    gboolean is_damaged = status == JFIF_DAMAGED;
    count(report, &report->counts.decoded, 1);
    end_frame(report, is_damaged ? "damaged" : "sound", is_damaged ? message : NULL);
    report->has_picture = TRUE;
    report->skipped_in_a_row = 0;
    if (is_damaged) {
        count(report, &report->counts.damaged, 1);
        warn_once(report, status, message);
    }
}

void gst_jfif_report_late(GstJfifReport *report)
{
    count(report, &report->counts.late, 1);
    end_frame(report, "late", NULL);
    report->has_picture = TRUE;
}

void gst_jfif_report_unsent_picture(GstJfifReport *report)
{
    end_frame(report, "stopped", NULL);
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
    count(report, &report->counts.skipped, 1);
    end_frame(report, "skipped", message);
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

GstStructure *gst_jfif_report_stats(const GstJfifReport *report, const char *name)
{
    GST_OBJECT_LOCK(report->element);
    GstStructure *stats = gst_structure_new(
        name, "decoded", G_TYPE_UINT64, report->counts.decoded, "damaged", G_TYPE_UINT64,
        report->counts.damaged, "skipped", G_TYPE_UINT64, report->counts.skipped, "late",
        G_TYPE_UINT64, report->counts.late, "bytes", G_TYPE_UINT64, report->counts.bytes, NULL);
    GST_OBJECT_UNLOCK(report->element);
    return stats;
}

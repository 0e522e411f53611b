/* SPDX-License-Identifier: MIT */
/* Statistics of the frames that an element reads, and its few messages on the bus. */
#pragma once

#include "common/element.h"

typedef struct {
    GstElement *element;
    GstDebugCategory *category;
    struct {
        guint64 decoded, damaged, skipped, late, bytes;
    } counts;                /* Under the element's lock. */
    GstJfifFrameFacts frame; /* Of the one in hand. The element adds what it learns. */
    guint warned;            /* A bit for each JfifStatus, in this stream. */
    guint64 skipped_in_a_row;
    gboolean has_picture; /* The stream has had a picture, even if it was then dropped. */
    JfifStatus status;    /* If not, the most specific reason so far. */
    JfifMessage cause;
} GstJfifReport;

void gst_jfif_report_init(GstJfifReport *report, GstElement *element, GstDebugCategory *category);
/* The counts last until the element starts again, and the rest until a new stream. */
void gst_jfif_report_restart(GstJfifReport *report);
void gst_jfif_report_new_stream(GstJfifReport *report);

/* Starts a frame. One of the next four calls ends it. */
void gst_jfif_report_input(GstJfifReport *report, gsize bytes);

void gst_jfif_report_frame(GstJfifReport *report, JfifStatus status, const JfifMessage *message);
void gst_jfif_report_late(GstJfifReport *report);

/* A picture that is not counted, since a flush or downstream has stopped it. */
void gst_jfif_report_unsent_picture(GstJfifReport *report);

/* Returns an error once more than `max_errors` frames in a row are skipped, unless that is -1. */
GstFlowReturn gst_jfif_report_skip(GstJfifReport *report, int max_errors, JfifStatus status,
                                   const JfifMessage *message);

/* Keeps a reason for the stream's final error, without counting a frame. */
void gst_jfif_report_cause(GstJfifReport *report, JfifStatus status, const JfifMessage *message);
/* The same for a stream that may be another format altogether. A format that is known for certain
 * replaces any other reason. */
void gst_jfif_report_not_jpeg(GstJfifReport *report, const JfifMessage *message,
                              gboolean is_certain);

/* Fails, with that reason, if the stream never gave a picture. */
GstFlowReturn gst_jfif_report_end(const GstJfifReport *report);

GstStructure *gst_jfif_report_stats(const GstJfifReport *report, const char *name);

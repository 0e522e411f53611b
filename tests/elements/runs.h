/* SPDX-License-Identifier: MIT */
/* Runs real pipelines, and keeps what comes out. */
#pragma once

#include "elements/element_test.h"
#include "elements/folder.h"

#include <gst/app/app.h>

#include <gst/check/gstharness.h>
#include <gst/video/video.h>

#define JFIF_COLOUR "colorimetry=1:4:7:1,chroma-site=jpeg"
#define FRAMED "image/jpeg,framerate=25/1"
#define FRAME_TIME (GST_SECOND / 25)
#define RAW_CLIP(count, format)                                                                    \
    "videotestsrc num-buffers=" #count                                                             \
    " ! video/x-raw,width=96,height=64,framerate=25/1,format=" format

typedef struct {
    GstElement *pipeline;
    GPtrArray *samples;
    GstTagList *tags;     /* The last that reached the sink. */
    GstTagList *bus_tags; /* All that were posted. */
    int tag_events, warnings;
    char *error, *warning;
    gboolean may_stall; /* That then counts as an error, and not as a failed test. */
} Run;

void free_run(Run *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Run, free_run)

/* The description's output, if it ends in "!", is kept. An appsrc must be named src. */
Run *prepare(const char *format, ...) G_GNUC_PRINTF(1, 2);
Run *finish(Run *run);
#define launch(...) finish(prepare(__VA_ARGS__))

/* Pushes a buffer for each file, at 25 frames a second. With no caps they are a byte stream. */
Run *feed(const char *caps, const File *files, int count, const char *format, ...)
    G_GNUC_PRINTF(4, 5);
void push_files(Run *run, const char *caps, const File *files, int count);

/* Borrowed from the run. */
GstElement *element(const Run *run, const char *name);
GstCaps *caps_at(const Run *run, int index);
GstBuffer *buffer_at(const Run *run, int index);
gboolean caps_match(const Run *run, int index, const char *caps);

/* Whether the element's source pad has such caps now. */
gboolean sends(const Run *run, const char *name, const char *caps);

/* Calls a function in the streaming thread, as the nth buffer, from 0, leaves the element. */
void at_buffer(Run *run, const char *name, int n, void (*act)(Run *run));

/* Answers the element's allocation queries with the video meta and a new pool. */
void offer_pools(Run *run, const char *name, GstBufferPool *(*make)(void));

/* Links a new branch to the tee named t, in a running pipeline. */
void add_branch(Run *run, const char *description);

void expect_frames(const Run *run, int count);
void expect_error(const Run *run, const char *words);
gboolean is_corrupted(GstBuffer *buffer);
guint64 stat_of(GstElement *decoder, const char *name);

/* Copies, which last as long as the test. */
File file_at(const Run *run, int index);
JfifImage *image_at(const Run *run, int index);

GstBuffer *buffer_of(File file);

File sample_jpeg(Layout layout, int width, int height, int seed);

/* Encodes the one frame of a raw source. Takes the tags, and also leaves the file in out.jpg. */
File encode_tagged(const char *source, GstTagList *tags, const char *properties);

/* A harness for jfifdec, whose input has these caps and a segment in that format. */
GstHarness *decoder_harness(const char *caps, GstFormat format);

/* Says so, if an optional element is missing. */
gboolean have_element(const char *name);

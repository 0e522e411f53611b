/* SPDX-License-Identifier: MIT */
/* A raw motion JPEG file: the times of its frames, its duration, and an index for seeking. Frames
 * differ in size and hold no time, so a frame's number is known only by counting from one that is
 * in the index. */
#pragma once

#include "jfif/splitter.h"

#include <gst/base/gstbaseparse.h>

typedef struct {
    GArray *offsets; /* Of every frame whose number is a multiple of the step. NULL until opened. */
    int fps_n, fps_d;
    guint64 size;        /* In bytes. */
    guint64 frames;      /* Counted, or else estimated. */
    gboolean is_sampled; /* That comes from all over the file, and not only from its start. */
    guint64 next;        /* The number of the next frame. */
} GstJfifClip;

/* The size in bytes of a seekable upstream, or 0. */
guint64 gst_jfif_seekable_size(GstPad *sink_pad);

void gst_jfif_clip_open(GstJfifClip *clip, GstBaseParse *parse,
                        const JfifSplitterSettings *splitting, int fps_n, int fps_d);
void gst_jfif_clip_clear(GstJfifClip *clip);

/* Reading goes on from this offset, which a seek has taken from the index. */
void gst_jfif_clip_jump(GstJfifClip *clip, guint64 offset);

/* For each frame, by its offset. Returns its number. */
guint64 gst_jfif_clip_count(GstJfifClip *clip, GstBaseParse *parse, guint64 offset);

/* Reading has ended at this offset. If that is the file's end, the duration is now exact. */
void gst_jfif_clip_end(GstJfifClip *clip, GstBaseParse *parse, guint64 offset);

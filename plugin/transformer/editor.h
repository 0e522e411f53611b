/* SPDX-License-Identifier: MIT */
/* What jfiftran does about metadata: the turn that it asks for, and what the new file keeps. */
#pragma once

#include "metadata/edit.h"
#include "metadata/trailer.h"
#include "transformer/properties.h"

#define GST_JFIF_CUT_TRAILER "the trailer, which did not arrive with the picture"

typedef struct {
    GstJfifPhoto *photo;
    GstJfifInnerPicture inner;
    GstJfifUpstreamOrientation upstream_orientation;
    GPtrArray *losses; /* The names of what has been left out, until the element reports them. */

    /* For the new file. */
    const GstJfifOrientation *orientation; /* May be NULL. */
    GstJfifTrailer trailer;                /* It has no photo unless the file is a still. */
    GstJfifEditResult result;
    GBytes *gain_map;
} GstJfifEditor;

gboolean gst_jfif_editor_init(GstJfifEditor *editor, JfifCpu cpu);
void gst_jfif_editor_clear(GstJfifEditor *editor);
void gst_jfif_editor_new_stream(GstJfifEditor *editor);

/* Takes each of upstream's tag events, and returns one that is true of our output. */
GstEvent *gst_jfif_editor_pass_tags(GstJfifEditor *editor, GstEvent *event,
                                    const GstJfifTranSettings *settings);

/* For each picture, in this order. The first reads its photo, and sets the codec's turn and crop.
 * `file` holds the picture and its trailer, and must last throughout. */
void gst_jfif_editor_choose_view(GstJfifEditor *editor, const JfifInfo *picture,
                                 GstJfifTranSettings *settings);
JfifRecoderInput gst_jfif_editor_metadata(GstJfifEditor *editor, JfifBytes file,
                                          const JfifInfo *picture,
                                          const GstJfifTranSettings *settings,
                                          const JfifRecodedFormat *format);
/* Writes what the recoder has made, and the trailer. `size` is of both. */
void gst_jfif_editor_write(const GstJfifEditor *editor, JfifRecoder *recoder, guint8 *output,
                           gsize size);

/* What jfiftran does about metadata: the turn that it asks for, and what the new file keeps. */
#pragma once

#include "metadata/tag_reader.h"
#include "metadata/tag_writer.h"
#include "transformer/properties.h"

/* Starts out zeroed. */
typedef struct {
    GstJfifTagReader reader;
    GstJfifTagWriter writer;
    GstJfifUpstreamOrientation upstream_orientation;
    const GstJfifOrientation *orientation; /* For the new file, or NULL. */
} GstJfifEditor;

void gst_jfif_editor_clear(GstJfifEditor *editor);

/* Takes each of upstream's tag events, and returns one that is true of our output. */
GstEvent *gst_jfif_editor_pass_tags(GstJfifEditor *editor, GstEvent *event,
                                    const GstJfifTranSettings *settings);

/* For each picture, in this order. The second's result lasts while the picture's data does. */
JfifTurn gst_jfif_editor_choose_turn(GstJfifEditor *editor, const JfifInfo *picture,
                                     const GstJfifTranSettings *settings);
JfifRecoderInput gst_jfif_editor_metadata(GstJfifEditor *editor, const JfifInfo *picture,
                                          const GstJfifTranSettings *settings,
                                          const JfifRecodedFormat *format);

/* SPDX-License-Identifier: MIT */
/* What the decoder makes of one compressed frame: the picture, or the thumbnail inside it. */
#pragma once

#include "common/downstream.h"
#include "decoder/gain_map.h"
#include "decoder/output_buffer.h"
#include "decoder/profile.h"
#include "decoder/view.h"
#include "metadata/photo.h"

typedef struct {
    JfifCpu cpu;
    JfifDecoder *decoder;
    /* A separate decoder, so that a thumbnail's tables do not replace the stream's. */
    JfifDecoder *thumbnail_decoder;
    JfifInfo picture; /* Even when a thumbnail is shown. */
    GstJfifPhoto *photo;
    JfifInfo shown;
    JfifDecoder *shown_decoder; /* NULL for a thumbnail of plain pixels. */
    /* A still that is turned upright has a second, unturned, for a downstream that takes only the
     * stored size. */
    GstJfifView views[2];
    int view_count;
    const GstJfifView *view; /* The one that was last decoded. */
    int apply_profile;       /* The property's value. */
    gboolean sends_profile;
    GstJfifProfile profile;
    GstJfifGainMap gain_map;
    double headroom;
    GstJfifColours colours; /* From input-colorimetry. */
    int scale;              /* At which it was last decoded. */
    GstJfifLastFrame last;
    gboolean keeps_last;
    gboolean repeats; /* This buffer had no picture, so `last` is output again. */
} GstJfifPictureSource;

gboolean gst_jfif_picture_source_init(GstJfifPictureSource *source, JfifCpu cpu);
void gst_jfif_picture_source_clear(GstJfifPictureSource *source);

/* After this, all is known of the picture but its pixels. The data must last until the picture is
 * decoded. */
JfifStatus gst_jfif_picture_source_read(GstJfifPictureSource *source,
                                        const GstJfifDecSettings *settings, JfifBytes data,
                                        JfifMessage *message);
/* Forgets the frames before. */
void gst_jfif_picture_source_flush(GstJfifPictureSource *source);

/* The brightest that the picture can be in such output, in cd/m2; 0 if that is unknown. */
double gst_jfif_picture_source_peak(const GstJfifPictureSource *source,
                                    GstVideoTransferFunction transfer);

/* What negotiation has decided. */
typedef struct {
    int scale;
    gboolean is_as_stored;
    GstJfifDownstream downstream;
} GstJfifNegotiated;

/* For a source that `repeats`, this gives JFIF_DAMAGED, or JFIF_NO_DATA if it cannot. */
JfifStatus gst_jfif_picture_source_decode(GstJfifPictureSource *source,
                                          const GstJfifNegotiated *negotiated, GstVideoFrame *frame,
                                          JfifMessage *message);

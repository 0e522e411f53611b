/* What the decoder makes of one compressed frame: the picture, or the thumbnail inside it. */
#pragma once

#include "common/downstream.h"
#include "decoder/gain_map.h"
#include "decoder/geometry.h"
#include "decoder/output_buffer.h"
#include "decoder/profile.h"
#include "metadata/tag_reader.h"

/* One way to show the picture. */
typedef struct {
    GstJfifGeometry geometry;
    const GstJfifOrientation *orientation; /* What is left for downstream to do. May be NULL. */
} GstJfifPresentation;

typedef struct {
    JfifCpu cpu;
    JfifDecoder *decoder;
    JfifDecoder *thumbnail_decoder; /* Apart, since a thumbnail's tables are not the stream's. */
    JfifInfo picture;               /* With the metadata, even when a thumbnail is shown. */
    GstJfifTagReader metadata;      /* As tags. */
    JfifInfo shown;
    JfifDecoder *shown_decoder; /* NULL for a thumbnail of plain pixels. */
    JfifThumbnail thumbnail;
    /* A still that turns itself has a second, for a downstream that takes only the stored size. */
    GstJfifPresentation presentations[2];
    int presentation_count;
    const GstJfifPresentation *presented; /* The one that was last decoded. */
    int apply_profile;                    /* As the property has it. */
    gboolean sends_profile;
    GstJfifProfile profile;
    GstJfifGainMap gain_map;
    double headroom;
    GstJfifColours colours; /* As input-colorimetry has them. */
    int scale;              /* At which it was last decoded. */
    GstJfifLastFrame last;
    gboolean keeps_last;
    gboolean repeats; /* This buffer had no picture, and `last` stands in for it. */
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
} GstJfifDelivery;

/* For a source that `repeats`, this gives JFIF_DAMAGED, or JFIF_NO_DATA if it cannot. */
JfifStatus gst_jfif_picture_source_decode(GstJfifPictureSource *source,
                                          const GstJfifDelivery *delivery, GstVideoFrame *frame,
                                          JfifMessage *message);

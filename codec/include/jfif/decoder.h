/* SPDX-License-Identifier: MIT */
/* Decodes a stream of JPEG frames. For each one: read it, choose an output, decode it. */
#pragma once

#include "jfif/host.h"
#include "jfif/image.h"
#include "jfif/segments.h"
#include "jfif/status.h"

typedef struct JfifDecoder JfifDecoder;

typedef enum {
    JFIF_FIELDS_NONE,
    JFIF_FIELDS_TOP_FIRST,
    JFIF_FIELDS_BOTTOM_FIRST,
} JfifFields;

/* The colour model of a picture with three components, where only the container knows it. */
typedef enum {
    JFIF_INPUT_MODEL_AUTO,
    JFIF_INPUT_MODEL_YCBCR,
    JFIF_INPUT_MODEL_RGB,
} JfifInputModel;

typedef struct {
    uint64_t max_pixels, max_frame_size; /* For all limits, 0 is none. */
    const char *size_limit_name;         /* For messages. NULL is "max-frame-size". */
    unsigned max_scans;
    unsigned max_cost; /* Modelled milliseconds of work for each 100 kB. See decode/parse/cost.h. */
    /* Each frame then has its own allowance of `max_cost`. A file's pictures share one. */
    bool is_video;
    unsigned preview_scans;      /* Scans of a progressive picture to decode; 0 is all. */
    int scale;                   /* 1, 2, 4 or 8: the picture comes out that many times smaller. */
    bool deblock;                /* For 8-bit DCT pictures at full size. */
    bool conceal_from_previous;  /* Keep a reference frame, for mending and concealment. */
    int container_height;        /* 0 if unknown. Twice the picture's suggests two fields. */
    JfifFields container_fields; /* Their order in time, if the container gives one. */
    const JfifColour *colour;    /* What the samples mean. NULL takes the picture's own word. */
    JfifInputModel input_model;
    JfifGaps gaps;
    uint32_t source; /* Names the camera. A change is as good as a flush. */
    JfifThreads threads;
} JfifDecoderSettings;

static inline const char *jfif_size_limit_name(const JfifDecoderSettings *settings)
{
    return settings->size_limit_name ? settings->size_limit_name : "max-frame-size";
}

typedef struct {
    int width, height;           /* Of the output: scaled, and with both fields. */
    int full_width, full_height; /* Before scaling. */
    JfifModel model;
    int precision;
    int subsample_x, subsample_y; /* 0 unless both chroma components have the same whole ratio. */
    bool lossless;
    JfifFields fields; /* Their order in time. */
    JfifMethod method;
    JfifDensity density;
    JfifDensity false_density; /* A density that the picture states but that is not credible. */
    bool borrows_tables;
    /* These point into the frame's data, and are of its first picture. */
    JfifBytes bytes;    /* From SOI to EOI, or with none to the frame's end. */
    JfifBytes segments; /* From after SOI to the end of the last APPn or COM segment. */
    JfifThumbnail thumbnail;
} JfifInfo;

/* Whether a container's height is that of two such pictures, as fields. Some containers round
 * heights to whole MCUs, so a small difference is allowed. */
bool jfif_is_height_of_two(int container_height, int height);

/* What the segments before a frame's first scan say. */
typedef struct {
    int sof;          /* n of the first SOFn. */
    int coded_height; /* Of the first picture, which may be a field. */
    JfifInfo info;    /* Unscaled, and with no method. */
} JfifHeader;

/* Decodes nothing, and needs no tables. It takes the container's height and fields from the
 * settings. `last` is the stream's previous header, or all zeros. The height is 0 if only the scan
 * gives it. False if there is no valid frame header. */
bool jfif_read_header(JfifHeader *header, JfifBytes frame, const JfifDecoderSettings *settings,
                      const JfifHeader *last);

JfifDecoder *jfif_decoder_new(JfifCpu cpu);
void jfif_decoder_free(JfifDecoder *decoder);

/* Parses a frame, checks the limits, and keeps its tables for later frames. */
JfifStatus jfif_decoder_read(JfifDecoder *decoder, const JfifDecoderSettings *settings,
                             JfifBytes frame, JfifInfo *info, JfifMessage *message);

/* For the frame that was just read. The scale must be at least that of the settings, and the view
 * counts the pixels that are left after it. */
void jfif_decoder_set_view(JfifDecoder *decoder, int scale, JfifView view);

/* Work beyond decoding, and what it is counted in. */
typedef enum {
    JFIF_WORK_MATRIX_PROFILE, /* Profiles to read. */
    JFIF_WORK_TABLE_PROFILE,
    JFIF_WORK_INK_PROFILE,
    JFIF_WORK_COLOURS,      /* Pixels to convert. */
    JFIF_WORK_GAIN_SAMPLES, /* Samples of a gain map to hold. */
    JFIF_WORK_GAINS,        /* Gains to apply. */
    JFIF_WORK_SHIFT,        /* Samples to move off the grid of blocks. */
    JFIF_WORK_WIDE_SHIFT,
} JfifWork;

/* Counts work that the caller will do for that frame towards max-cost. Fails, naming the work, if
 * the frame cannot pay. */
JfifStatus jfif_decoder_charge(JfifDecoder *decoder, JfifWork work, uint64_t count,
                               JfifMessage *message);

/* Whether all of the data is known to be there, in the frame that was just read. */
bool jfif_decoder_has_all_data(const JfifDecoder *decoder);

/* Whether that frame's data is whole MCUs, but not as many as its size needs. It reads all the
 * data. */
bool jfif_decoder_has_wrong_size(JfifDecoder *decoder);

/* Decodes the frame that was just read into an image of the size in its JfifInfo, or of
 * any that fits in its view. With JFIF_OK or
 * JFIF_DAMAGED, every pixel has been written. It may be called again, for another image. */
JfifStatus jfif_decoder_decode(JfifDecoder *decoder, const JfifImage *output, JfifMessage *message);

/* For a seek or a new stream: earlier pictures no longer conceal damage or count towards the cost.
 * Tables are kept. */
void jfif_decoder_flush(JfifDecoder *decoder);

/* Scales and converts a plain image, such as a thumbnail, to an output image. */
JfifStatus jfif_decoder_convert(JfifDecoder *decoder, const JfifImage *input, int scale,
                                JfifView view, const JfifImage *output, JfifMessage *message);

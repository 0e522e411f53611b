/* SPDX-License-Identifier: MIT */
/* Encodes a stream of frames. For each one: encode it, which gives its size, then write it. */
#pragma once

#include "jfif/host.h"
#include "jfif/image.h"
#include "jfif/segments.h"
#include "jfif/status.h"

typedef struct JfifEncoder JfifEncoder;

typedef enum {
    JFIF_MODE_SEQUENTIAL,
    JFIF_MODE_PROGRESSIVE,
    JFIF_MODE_LOSSLESS,
} JfifMode;

typedef enum {
    JFIF_SUBSAMPLING_AUTO = 0,
    JFIF_SUBSAMPLING_GREY = 400,
    JFIF_SUBSAMPLING_410 = 410,
    JFIF_SUBSAMPLING_411 = 411,
    JFIF_SUBSAMPLING_420 = 420,
    JFIF_SUBSAMPLING_422 = 422,
    JFIF_SUBSAMPLING_440 = 440,
    JFIF_SUBSAMPLING_444 = 444,
} JfifSubsampling;

/* For so many pixels to a chroma sample. JFIF_SUBSAMPLING_AUTO if that has no name. */
JfifSubsampling jfif_subsampling_of(int across, int down);

typedef enum {
    JFIF_EFFORT_FAST,
    JFIF_EFFORT_BALANCED,
    JFIF_EFFORT_BEST,
} JfifEffort;

typedef enum {
    JFIF_HUFFMAN_AUTO,
    JFIF_HUFFMAN_STANDARD,
    JFIF_HUFFMAN_OPTIMAL,
} JfifHuffman;

enum { JFIF_MAX_HIERARCHY_LEVELS = 16 };

/* How a picture is coded, whether it comes from pixels or from another picture's blocks. */
typedef struct {
    int restart_interval, restart_rows;
    JfifMode mode;
    bool arithmetic;
    bool extended; /* Write SOF1 even for a picture that is baseline. */
    int hierarchy_levels;
    bool separate_scans;
    int precision;
    int predictor, point_transform;
    JfifEffort effort;
    JfifHuffman huffman;
    bool abbreviate; /* Leave out tables that earlier frames have given. */
} JfifCodingOptions;

/* Fails, naming the setting, if RTP (RFC 2435) cannot carry such a picture. What is left unset can
 * always be chosen to fit. */
JfifStatus jfif_check_rtp(const JfifCodingOptions *options, JfifSubsampling subsampling,
                          bool has_two_chroma_tables, JfifMessage *message);

/* The fields mean what jfifenc's properties of the same names do. Zero is each one's default, but
 * for `quality` and `background`. */
typedef struct {
    int quality;
    JfifSubsampling subsampling;
    JfifCodingOptions coding;
    bool keep_colour;  /* Store YCbCr and grey samples as they come. */
    JfifColour colour; /* What they are converted to otherwise. */
    uint64_t bits_per_second;
    uint64_t max_frame_size;
    int quant_table_count;
    uint16_t quant_tables[3][64]; /* In row order. */
    JfifThumbnailKind thumbnail;
    uint32_t background; /* 0xRRGGBB */
    JfifThreads threads;
} JfifEncoderSettings;

/* The kind of picture that given settings make from a given input. */
typedef struct {
    int sof; /* n of the first frame's SOFn. */
    JfifModel model;
    JfifSubsampling subsampling;
    /* Its samples have the input's matrix and range, and not those of the settings. */
    bool keeps_colour;
} JfifFormat;

typedef struct {
    JfifImage image;
    JfifDensity density;
    JfifBytes segments; /* Whole APPn and COM segments, to follow JFIF. */
    double seconds;     /* The frame's duration, when there is a bitrate to hold. */
    bool force_tables;
    /* Bytes that the caller will add to the file. They count towards the bitrate and the size
     * limit. */
    size_t extra_size;
} JfifEncoderInput;

typedef struct {
    size_t size;
    bool self_contained; /* False if the frame needs tables from an earlier one. */
    JfifMethod method;
    int attempts; /* How many times rate control had the whole frame coded. */
    int quality;  /* The nearest to the scale that it chose, or -1 if no quality applies. */
} JfifEncoded;

/* Reads no pixels. If two settings conflict, it fails with a message that names both. */
JfifStatus jfif_encoder_format(const JfifEncoderSettings *settings, const JfifImage *image,
                               JfifFormat *format, JfifMessage *message);

JfifEncoder *jfif_encoder_new(JfifCpu cpu);
void jfif_encoder_free(JfifEncoder *encoder);

/* 4:4:4 or 4:2:0, whichever is better for the image at the settings' quality, once its alpha is
 * blended. For grey, or if memory runs out, JFIF_SUBSAMPLING_AUTO. */
JfifSubsampling jfif_encoder_choose_subsampling(JfifEncoder *encoder,
                                                const JfifEncoderSettings *settings,
                                                const JfifImage *image);

JfifStatus jfif_encoder_encode(JfifEncoder *encoder, const JfifEncoderSettings *settings,
                               const JfifEncoderInput *input, JfifEncoded *encoded,
                               JfifMessage *message);

/* Writes exactly `size` bytes: the frame that was just encoded. If its threads are stopped
 * meanwhile, some are left unwritten. */
void jfif_encoder_write(JfifEncoder *encoder, uint8_t *output);

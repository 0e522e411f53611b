/* SPDX-License-Identifier: MIT */
/* Transcodes a stream of JPEG frames in the DCT domain. For each frame: read it, recode it, which
 * gives its size, then write it. */
#pragma once

#include "jfif/decoder.h"
#include "jfif/encoder.h"

typedef struct JfifRecoder JfifRecoder;

enum { JFIF_AS_INPUT = -1 };

/* What becomes of a partial MCU at an edge that a mirror moves. */
typedef enum {
    JFIF_EDGES_KEEP, /* Keep it. A component whose blocks then leave the 8x8 grid is re-encoded. */
    JFIF_EDGES_TRIM,
    JFIF_EDGES_STRICT, /* As JFIF_EDGES_KEEP, but fail rather than re-encode. */
} JfifEdges;

/* The fields mean what jfiftran's properties of the same names do. */
typedef struct {
    JfifTurn turn;
    JfifCrop crop;
    JfifEdges edges;
    bool crops_exactly; /* Even if that moves the blocks off the 8x8 grid. */
    bool grey;
    int mode, arithmetic; /* These may be JFIF_AS_INPUT, and so may the next three. */
    int extended;         /* SOF1, rather than baseline. */
    int restart_interval, restart_rows;
    JfifHuffman huffman;
    bool for_rtp; /* Make it what RTP can carry, without loss, or fail. */
    uint64_t bits_per_second, max_frame_size;
} JfifRecoderSettings;

/* The settings that only clean a frame. */
static inline JfifRecoderSettings jfif_cleaning(void)
{
    return (JfifRecoderSettings){.mode = JFIF_AS_INPUT,
                                 .arithmetic = JFIF_AS_INPUT,
                                 .extended = JFIF_AS_INPUT,
                                 .restart_interval = JFIF_AS_INPUT,
                                 .restart_rows = JFIF_AS_INPUT};
}

/* The options that the settings fix. What they leave to the input is unset. */
static inline JfifCodingOptions jfif_asked_coding(const JfifRecoderSettings *settings)
{
    return (JfifCodingOptions){settings->restart_interval > 0 ? settings->restart_interval : 0,
                               settings->restart_rows > 0 ? settings->restart_rows : 0,
                               settings->mode > 0 ? (JfifMode)settings->mode : JFIF_MODE_SEQUENTIAL,
                               settings->arithmetic > 0, .huffman = settings->huffman};
}

/* The frame that given settings make from the one that was read. */
typedef struct {
    JfifFormat format; /* Its subsampling is JFIF_SUBSAMPLING_AUTO if that has no name. */
    int width, height; /* With both fields. */
    int left, top;     /* Where it starts in the old frame, once that is turned. */
    /* The components that must be re-encoded, since their blocks leave the grid. */
    int shifted_components;
    JfifFields fields; /* Their order in time. */
    bool limited_range, is_lossless;
    JfifDensity false_density; /* As in JfifInfo. */
} JfifRecodedFormat;

typedef struct {
    JfifBytes segments; /* Whole APPn and COM segments. */
    /* They include the JFIF or Adobe segment. If not, that is made, with the next two. */
    bool are_complete;
    JfifDensity density;
    JfifThumbnail thumbnail;
    bool is_unedited; /* Complete segments are the picture's own, so it may pass through unchanged.
                       */
    double seconds;   /* The frame's duration, when there is a bitrate to hold. */
    size_t trailer_size; /* What the caller will append, which counts towards the size. */
} JfifRecoderInput;

JfifRecoder *jfif_recoder_new(JfifCpu cpu);
void jfif_recoder_free(JfifRecoder *recoder);

/* As jfif_decoder_read() and jfif_decoder_flush(). The settings' threads serve every stage, and
 * they must ask for no scale and no preview. */
JfifStatus jfif_recoder_read(JfifRecoder *recoder, const JfifDecoderSettings *settings,
                             JfifBytes frame, JfifInfo *info, JfifMessage *message);
void jfif_recoder_flush(JfifRecoder *recoder);

/* Fails with JFIF_BAD_SETTINGS if the frame cannot be given what the settings ask. Reads no scan.
 */
JfifStatus jfif_recoder_format(const JfifRecoder *recoder, const JfifRecoderSettings *settings,
                               JfifRecodedFormat *format, JfifMessage *message);

/* With JFIF_OK or JFIF_DAMAGED, there is a frame to write. Its size includes the trailer's. The
 * frame's data must last until then. */
JfifStatus jfif_recoder_recode(JfifRecoder *recoder, const JfifRecoderSettings *settings,
                               const JfifRecoderInput *input, JfifEncoded *recoded,
                               JfifMessage *message);

/* Whether that frame is the picture that was read, byte for byte. */
bool jfif_recoder_is_verbatim(const JfifRecoder *recoder);

/* As jfif_encoder_write(). */
void jfif_recoder_write(JfifRecoder *recoder, uint8_t *output);

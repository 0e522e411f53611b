/* SPDX-License-Identifier: MIT */
#include "transformer/properties.h"

#include "common/properties.h"

#define FIELD(name) GST_JFIF_FIELD(GstJfifTranProperties, name)

void gst_jfif_tran_install_properties(GObjectClass *object_class)
{
    static const GEnumValue modes[] = {
        {JFIF_AS_INPUT, "The input's, unless downstream needs another", "auto"},
        {JFIF_MODE_SEQUENTIAL, "Top to bottom, in one pass", "sequential"},
        {JFIF_MODE_PROGRESSIVE, "Coarse to fine, in several passes", "progressive"},
        {JFIF_MODE_LOSSLESS, "Only for input that is lossless already", "lossless"},
        {0}};
    static const GEnumValue codings[] = {
        {JFIF_AS_INPUT, "The input's, unless downstream needs the other", "auto"},
        {FALSE, "Huffman coding", "false"},
        {TRUE, "Arithmetic coding, which browsers cannot read", "true"},
        {0}};
    static const GEnumValue edges[] = {
        {JFIF_EDGES_KEEP, "Keep every pixel, and code again what cannot move exactly", "keep"},
        {JFIF_EDGES_TRIM, "Lose no quality, but cut off the few pixels that cannot move exactly",
         "trim"},
        {JFIF_EDGES_STRICT, "Fail unless every block can move exactly", "strict"},
        {0}};
    const GParamFlags flags = GST_JFIF_PROPERTY_FLAGS;
    const GstJfifProperty properties[] = {
        {gst_jfif_enum_spec(
             "edges", "Edges",
             "What a turn does if the picture's size is not a whole number of blocks",
             "GstJfifTranEdges", edges),
         FIELD(edges)},
        {gst_jfif_enum_spec("mode", "Mode", "The kind of JPEG to write", "GstJfifTranMode", modes),
         FIELD(mode)},
        {gst_jfif_enum_spec("arithmetic", "Arithmetic",
                            "Use arithmetic coding, which gives smaller files than Huffman coding",
                            "GstJfifTranArithmetic", codings),
         FIELD(arithmetic)},
        {g_param_spec_int("restart-interval", "Restart interval",
                          "Blocks of pixels (MCUs) between restart markers, which limit how far "
                          "damage spreads (0 = use restart-rows; -1 for both = as the input)",
                          JFIF_AS_INPUT, G_MAXUINT16, JFIF_AS_INPUT, flags),
         FIELD(restart_interval)},
        {g_param_spec_int(
             "restart-rows", "Restart rows",
             "Rows of blocks between restart markers (0 = no markers; -1 for both = as the input)",
             JFIF_AS_INPUT, G_MAXUINT16, JFIF_AS_INPUT, flags),
         FIELD(restart_rows)},
        {g_param_spec_boolean("gray", "Gray", "Remove the colour", FALSE, flags), FIELD(grey)},
        {gst_jfif_copy_metadata_spec(GST_JFIF_COPY_ALL), FIELD(copy_metadata)},
        {g_param_spec_int("max-errors", "Maximum errors",
                          "Fail once more frames than this are skipped in a row (-1 = never)", -1,
                          G_MAXINT, -1, flags),
         FIELD(max_errors)},
    };
    gst_jfif_install_properties(object_class, properties, G_N_ELEMENTS(properties), 0);
    gst_jfif_install_input_properties(object_class, offsetof(GstJfifTranProperties, input),
                                      GST_JFIF_TRAN_SIZE_NAME);
    gst_jfif_install_coding_properties(object_class, offsetof(GstJfifTranProperties, coding));
}

GstJfifTranSettings gst_jfif_tran_settings(GstElement *element,
                                           const GstJfifTranProperties *properties)
{
    GST_OBJECT_LOCK(element);
    GstJfifTranSettings settings = {
        .input = gst_jfif_input_settings(&properties->input),
        .codec = {.crop = properties->input.crop,
                  .edges = (JfifEdges)properties->edges,
                  .grey = properties->grey,
                  .mode = properties->mode,
                  .arithmetic = properties->arithmetic,
                  .extended = JFIF_AS_INPUT,
                  .restart_interval = properties->restart_interval,
                  .restart_rows = properties->restart_rows,
                  .huffman = (JfifHuffman)properties->coding.huffman,
                  .bits_per_second = gst_jfif_bits_per_second(&properties->coding),
                  .max_frame_size = properties->coding.max_frame_size},
        .copy_metadata = (GstJfifCopyMetadata)properties->copy_metadata,
        .max_errors = properties->max_errors,
    };
    GST_OBJECT_UNLOCK(element);
    return settings;
}

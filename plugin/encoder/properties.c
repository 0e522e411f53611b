/* SPDX-License-Identifier: MIT */
#include "encoder/properties.h"

#include "common/properties.h"
#include "common/threads.h"

#define FIELD(name) GST_JFIF_FIELD(GstJfifEncProperties, name)

enum { SUBSAMPLING_ADAPTIVE = 1, WHITE = 0xffffff };

static const GEnumValue subsamplings[] = {
    {JFIF_SUBSAMPLING_AUTO, "As the input, or 4:2:0 for RGB", "auto"},
    {JFIF_SUBSAMPLING_444, "Full colour, for text and drawings", "444"},
    {JFIF_SUBSAMPLING_422, "Half as wide", "422"},
    {JFIF_SUBSAMPLING_420, "Half as wide and half as high", "420"},
    {JFIF_SUBSAMPLING_440, "Half as high", "440"},
    {JFIF_SUBSAMPLING_411, "A quarter as wide", "411"},
    {JFIF_SUBSAMPLING_410, "A quarter as wide and half as high", "410"},
    {JFIF_SUBSAMPLING_GREY, "No colour", "gray"},
    {SUBSAMPLING_ADAPTIVE,
     "444 if the first frame has fine colour, as a screenshot does, and otherwise 420", "adaptive"},
    {0},
};
static const GEnumValue modes[] = {
    {JFIF_MODE_SEQUENTIAL, "Top to bottom, in one pass", "sequential"},
    {JFIF_MODE_PROGRESSIVE, "Coarse to fine, in several passes", "progressive"},
    {JFIF_MODE_LOSSLESS, "Every bit is kept. Browsers cannot read it", "lossless"},
    {0},
};
static const GEnumValue efforts[] = {
    {JFIF_EFFORT_FAST, "The fastest, with files of the usual size", "fast"},
    {JFIF_EFFORT_BALANCED, "Smaller files that look the same, in about twice the time", "balanced"},
    {JFIF_EFFORT_BEST, "A little smaller still, and several times slower", "best"},
    {0},
};
static const GEnumValue table_policies[] = {
    {GST_JFIF_TABLES_ALWAYS, "In every frame", "always"},
    {GST_JFIF_TABLES_FIRST, "At the start, on a change and on a forced key unit", "first"},
    {0},
};
static const GEnumValue alphas[] = {
    {GST_JFIF_ALPHA_AUTO,
     "Blend a single picture. Ignore the alpha of video, unless background has been changed",
     "auto"},
    {GST_JFIF_ALPHA_BLEND, "Blend transparent pixels over background", "blend"},
    {GST_JFIF_ALPHA_IGNORE, "Take every pixel for opaque", "ignore"},
    {0},
};
static const GEnumValue thumbnails[] = {
    {JFIF_THUMBNAIL_NONE, "No thumbnail", "none"},
    {JFIF_THUMBNAIL_RGB, "RGB, in the JFIF segment", "rgb"},
    {JFIF_THUMBNAIL_JFXX_JPEG, "JPEG, in a JFXX segment", "jfxx-jpeg"},
    {JFIF_THUMBNAIL_JFXX_PALETTE, "256 colours, in a JFXX segment", "jfxx-palette"},
    {JFIF_THUMBNAIL_JFXX_RGB, "RGB, in a JFXX segment", "jfxx-rgb"},
    {0},
};

static void install_rare_processes(GObjectClass *object_class)
{
    const GParamFlags flags = GST_JFIF_PROPERTY_FLAGS;
    const GstJfifProperty properties[] = {
        {g_param_spec_boolean(
             "arithmetic", "Arithmetic",
             "Use arithmetic coding, which gives smaller files that browsers cannot read", FALSE,
             flags),
         FIELD(arithmetic)},
        {g_param_spec_uint("hierarchy-levels", "Hierarchy levels",
                           "Store the picture in this many sizes, each twice the last. Few "
                           "decoders read more than 1",
                           1, JFIF_MAX_HIERARCHY_LEVELS, 1, flags),
         FIELD(hierarchy_levels)},
        {g_param_spec_boolean(
             "interleaved", "Interleaved",
             "Store the colour components together. False stores one after another", TRUE, flags),
         FIELD(interleaved)},
        {g_param_spec_uint("precision", "Precision",
                           "Bits in a sample: 8 or 12, or 2 to 16 when lossless (0 = 8, or the "
                           "input's when lossless)",
                           0, 16, 0, flags),
         FIELD(precision)},
        {g_param_spec_uint("predictor", "Predictor",
                           "How lossless mode predicts a sample from its neighbours, as numbered "
                           "in T.81 Table H.1",
                           1, 7, 1, flags),
         FIELD(predictor)},
        {g_param_spec_uint("point-transform", "Point transform",
                           "Low bits of each sample that lossless mode leaves out, to save bytes",
                           0, 15, 0, flags),
         FIELD(point_transform)},
    };
    gst_jfif_install_properties(object_class, properties, G_N_ELEMENTS(properties), 0);
}

void gst_jfif_enc_install_properties(GObjectClass *object_class)
{
    const GParamFlags flags = GST_JFIF_PROPERTY_FLAGS;
    const GstJfifProperty properties[] = {
        {g_param_spec_int(
             "quality", "Quality",
             "Higher is a better picture in a larger file, on the same scale as jpegenc's", 0, 100,
             85, flags | GST_PARAM_CONTROLLABLE),
         FIELD(quality)},
        {gst_jfif_enum_spec("subsampling", "Subsampling",
                            "How much of the colour's resolution to keep", "GstJfifEncSubsampling",
                            subsamplings),
         FIELD(subsampling)},
        {g_param_spec_uint("restart-interval", "Restart interval",
                           "Blocks of pixels (MCUs) between restart markers, which limit how far "
                           "damage spreads (0 = use restart-rows)",
                           0, G_MAXUINT16, 0, flags),
         FIELD(restart_interval)},
        {g_param_spec_uint("restart-rows", "Restart rows",
                           "Rows of blocks between restart markers, which limit how far damage "
                           "spreads (0 = no markers)",
                           0, G_MAXUINT16, 0, flags),
         FIELD(restart_rows)},
        {gst_jfif_threads_spec(), FIELD(n_threads)},
        {g_param_spec_boolean("color-conversion", "Color conversion",
                              "Convert YUV input to the full-range BT.601 that viewers assume. "
                              "False stores it as it comes, as jpegenc does",
                              TRUE, flags),
         FIELD(color_conversion)},
        {gst_jfif_enum_spec("mode", "Mode", "The kind of JPEG to write", "GstJfifEncMode", modes),
         FIELD(mode)},
        {gst_jfif_enum_spec("effort", "Effort",
                            "More time for fewer bytes, in files that any decoder reads",
                            "GstJfifEncEffort", efforts),
         FIELD(effort)},
        {g_param_spec_string("quant-tables", "Quantisation tables",
                             "Quantisation tables to use in place of quality: 64, 128 or 192 "
                             "numbers in row order, split by spaces or commas",
                             NULL, flags),
         FIELD(quant_tables)},
        {gst_jfif_enum_spec("tables", "Tables",
                            "Which frames carry the tables that a decoder needs. A frame without "
                            "them cannot be opened alone",
                            "GstJfifEncTables", table_policies),
         FIELD(tables)},
        {gst_jfif_enum_spec("thumbnail", "Thumbnail", "The kind of thumbnail to embed",
                            "GstJfifEncThumbnail", thumbnails),
         FIELD(thumbnail)},
        {g_param_spec_boolean(
             "copy-tags", "Copy tags",
             "Write upstream's tags into the file as Exif and XMP, its location among them", FALSE,
             flags),
         FIELD(copy_tags)},
        {gst_jfif_enum_spec("alpha", "Alpha",
                            "What to do with the input's alpha, which JPEG cannot store",
                            "GstJfifEncAlpha", alphas),
         FIELD(alpha)},
        {g_param_spec_uint("background", "Background",
                           "The colour that shows through transparency, as 0xRRGGBB", 0,
                           G_MAXUINT32, WHITE, flags),
         FIELD(background)},
        {g_param_spec_boolean(
             "gain-map", "Gain map",
             "For PQ or HLG input, write an Ultra HDR photo, which is HDR in viewers that know it",
             FALSE, flags),
         FIELD(gain_map)},
        {g_param_spec_boolean("snapshot", "Snapshot", "Encode one frame, and then end the stream",
                              FALSE, flags),
         FIELD(snapshot)},
        {gst_jfif_copy_metadata_spec(GST_JFIF_COPY_NONE), FIELD(copy_metadata)},
        {gst_jfif_idct_method_spec(), FIELD(idct_method)},
    };
    gst_jfif_install_properties(object_class, properties, G_N_ELEMENTS(properties), 0);
    install_rare_processes(object_class);
    gst_jfif_install_coding_properties(object_class, offsetof(GstJfifEncProperties, coding));
    gst_jfif_install_stats(object_class,
                           "Totals since the start: frames encoded and dropped, and the bytes of "
                           "JPEG that went out. Also the last frame's quality, or -1");
}

static JfifStatus parse_quant_tables(JfifEncoderSettings *settings, const char *text,
                                     JfifMessage *message)
{
    g_auto(GStrv) words = g_strsplit_set(text, " ,\t\r\n", -1);
    int count = 0;
    for (char **word = words; *word; word++) {
        guint64 value;
        if (!**word)
            continue;
        if (!g_ascii_string_to_unsigned(*word, 10, 1, G_MAXUINT16, &value, NULL))
            return jfif_fail(message, JFIF_BAD_SETTINGS,
                             "number %d of quant-tables is not from 1 to 65535", count + 1);
        if (count < 192)
            settings->quant_tables[count / 64][count % 64] = (uint16_t)value;
        count++;
    }
    if (count != 64 && count != 128 && count != 192)
        return jfif_fail(message, JFIF_BAD_SETTINGS,
                         "quant-tables has %d numbers, and needs 64, 128 or 192", count);
    settings->quant_table_count = count / 64;
    return JFIF_OK;
}

JfifStatus gst_jfif_enc_settings(GstJfifEncSettings *settings, GstElement *element,
                                 const GstJfifEncProperties *properties, JfifMessage *message)
{
    GST_OBJECT_LOCK(element);
    settings->adapts_subsampling = properties->subsampling == SUBSAMPLING_ADAPTIVE;
    settings->codec = (JfifEncoderSettings){
        .quality = properties->quality,
        .subsampling = settings->adapts_subsampling ? JFIF_SUBSAMPLING_AUTO
                                                    : (JfifSubsampling)properties->subsampling,
        .coding.restart_interval = (int)properties->restart_interval,
        .coding.restart_rows = (int)properties->restart_rows,
        .keep_colour = !properties->color_conversion,
        .coding.mode = (JfifMode)properties->mode,
        .coding.arithmetic = properties->arithmetic,
        .coding.hierarchy_levels = (int)properties->hierarchy_levels,
        .coding.separate_scans = !properties->interleaved,
        .coding.precision = (int)properties->precision,
        .coding.predictor = (int)properties->predictor,
        .coding.point_transform = (int)properties->point_transform,
        .coding.effort = (JfifEffort)properties->effort,
        .coding.huffman = (JfifHuffman)properties->coding.huffman,
        .bits_per_second = gst_jfif_bits_per_second(&properties->coding),
        .max_frame_size = properties->coding.max_frame_size,
        .coding.abbreviate = properties->tables == GST_JFIF_TABLES_FIRST,
        .thumbnail = (JfifThumbnailKind)properties->thumbnail,
        .background = properties->background,
        .threads = gst_jfif_threads(properties->n_threads),
    };
    settings->alpha = properties->alpha == GST_JFIF_ALPHA_AUTO && properties->background != WHITE
                          ? GST_JFIF_ALPHA_BLEND
                          : (GstJfifAlpha)properties->alpha;
    settings->copy_tags = properties->copy_tags;
    settings->copy_metadata = (GstJfifCopyMetadata)properties->copy_metadata;
    settings->gain_map = properties->gain_map;
    settings->snapshot = properties->snapshot;
    settings->chooses_threads = properties->n_threads == 0;
    JfifStatus status =
        properties->quant_tables
            ? parse_quant_tables(&settings->codec, properties->quant_tables, message)
            : JFIF_OK;
    GST_OBJECT_UNLOCK(element);
    return status;
}

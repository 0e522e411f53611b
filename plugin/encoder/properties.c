#include "encoder/properties.h"

#include "common/properties.h"
#include "common/threads.h"

#define FIELD(name) GST_JFIF_FIELD(GstJfifEncProperties, name)

enum { SUBSAMPLING_ADAPTIVE = 1, WHITE = 0xffffff };

static const GEnumValue subsamplings[] = {
    {JFIF_SUBSAMPLING_AUTO, "As the input, or 4:2:0 for RGB", "auto"},
    {JFIF_SUBSAMPLING_444, "4:4:4", "444"},
    {JFIF_SUBSAMPLING_422, "4:2:2", "422"},
    {JFIF_SUBSAMPLING_420, "4:2:0", "420"},
    {JFIF_SUBSAMPLING_440, "4:4:0", "440"},
    {JFIF_SUBSAMPLING_411, "4:1:1", "411"},
    {JFIF_SUBSAMPLING_410, "4:1:0", "410"},
    {JFIF_SUBSAMPLING_GREY, "No chroma", "gray"},
    {SUBSAMPLING_ADAPTIVE, "4:4:4 or 4:2:0, whichever serves the first frame", "adaptive"},
    {0},
};
static const GEnumValue modes[] = {
    {JFIF_MODE_SEQUENTIAL, "Top to bottom, in one pass", "sequential"},
    {JFIF_MODE_PROGRESSIVE, "Coarse to fine, in several passes", "progressive"},
    {JFIF_MODE_LOSSLESS, "Every bit is kept", "lossless"},
    {0},
};
static const GEnumValue efforts[] = {
    {JFIF_EFFORT_FAST, "The usual tables and rounding", "fast"},
    {JFIF_EFFORT_BALANCED, "Tables and rounding that follow the eye", "balanced"},
    {JFIF_EFFORT_BEST, "Also a search for the cheapest coefficients", "best"},
    {0},
};
static const GEnumValue table_policies[] = {
    {GST_JFIF_TABLES_ALWAYS, "In every frame", "always"},
    {GST_JFIF_TABLES_FIRST, "At the start, on a change and on a forced key unit", "first"},
    {0},
};
static const GEnumValue alphas[] = {
    {GST_JFIF_ALPHA_AUTO, "Blend a still, and video only if background has been changed", "auto"},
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

void gst_jfif_enc_install_properties(GObjectClass *object_class)
{
    const GParamFlags flags = GST_JFIF_PROPERTY_FLAGS;
    const GstJfifProperty properties[] = {
        {g_param_spec_int("quality", "Quality", "Quality on libjpeg's scale", 0, 100, 85, flags),
         FIELD(quality)},
        {gst_jfif_enum_spec("subsampling", "Subsampling", "Chroma resolution",
                            "GstJfifEncSubsampling", subsamplings),
         FIELD(subsampling)},
        {g_param_spec_uint("restart-interval", "Restart interval",
                           "MCUs between restart markers (0 = see restart-rows)", 0, G_MAXUINT16, 0,
                           flags),
         FIELD(restart_interval)},
        {g_param_spec_uint("restart-rows", "Restart rows",
                           "Rows of MCUs between restart markers (0 = no markers)", 0, G_MAXUINT16,
                           0, flags),
         FIELD(restart_rows)},
        {gst_jfif_threads_spec(), FIELD(n_threads)},
        {g_param_spec_boolean("color-conversion", "Color conversion",
                              "Convert YUV input to JFIF's full-range BT.601 with centred chroma",
                              TRUE, flags),
         FIELD(color_conversion)},
        {gst_jfif_enum_spec("mode", "Mode", "The coding process", "GstJfifEncMode", modes),
         FIELD(mode)},
        {g_param_spec_boolean(
             "arithmetic", "Arithmetic",
             "Use arithmetic coding in place of Huffman, which browsers cannot read", FALSE, flags),
         FIELD(arithmetic)},
        {g_param_spec_uint(
             "hierarchy-levels", "Hierarchy levels",
             "Over 1, write a hierarchical picture with each level twice the last in size", 1,
             JFIF_MAX_HIERARCHY_LEVELS, 1, flags),
         FIELD(hierarchy_levels)},
        {g_param_spec_boolean("interleaved", "Interleaved",
                              "Code the components together, not each in a scan of its own", TRUE,
                              flags),
         FIELD(interleaved)},
        {g_param_spec_uint("precision", "Precision",
                           "Bits in a sample: 8 or 12, or 2 to 16 when lossless (0 = 8, or the "
                           "input's when lossless)",
                           0, 16, 0, flags),
         FIELD(precision)},
        {g_param_spec_uint("predictor", "Predictor", "The predictor of lossless mode", 1, 7, 1,
                           flags),
         FIELD(predictor)},
        {g_param_spec_uint("point-transform", "Point transform",
                           "Low bits that lossless mode leaves out", 0, 15, 0, flags),
         FIELD(point_transform)},
        {gst_jfif_enum_spec("effort", "Effort",
                            "More time for fewer bytes, in files that any decoder reads",
                            "GstJfifEncEffort", efforts),
         FIELD(effort)},
        {g_param_spec_string(
             "quant-tables", "Quantisation tables",
             "64, 128 or 192 numbers in row order, used unscaled in place of quality", NULL, flags),
         FIELD(quant_tables)},
        {gst_jfif_enum_spec("tables", "Tables", "When to write the tables", "GstJfifEncTables",
                            table_policies),
         FIELD(tables)},
        {gst_jfif_enum_spec("thumbnail", "Thumbnail", "The kind of thumbnail to embed",
                            "GstJfifEncThumbnail", thumbnails),
         FIELD(thumbnail)},
        {g_param_spec_boolean("copy-tags", "Copy tags",
                              "Also write upstream's tags, such as orientation and location", FALSE,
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
        {g_param_spec_boolean("gain-map", "Gain map",
                              "Add a gain map to PQ or HLG input, so that the photo is still HDR",
                              FALSE, flags),
         FIELD(gain_map)},
        {g_param_spec_boolean("snapshot", "Snapshot", "Send EOS after one frame", FALSE, flags),
         FIELD(snapshot)},
        {gst_jfif_copy_metadata_spec(GST_JFIF_COPY_NONE), FIELD(copy_metadata)},
        {gst_jfif_idct_method_spec(), FIELD(idct_method)},
    };
    gst_jfif_install_properties(object_class, properties, G_N_ELEMENTS(properties), 0);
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

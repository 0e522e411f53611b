#include "writing/coding_properties.h"

#include "common/properties.h"

#define FIELD(name) GST_JFIF_FIELD(GstJfifCodingProperties, name)

static const GEnumValue huffmans[] = {
    {JFIF_HUFFMAN_AUTO, "As the effort, the mode or the input suggests", "auto"},
    {JFIF_HUFFMAN_STANDARD, "The tables of T.81 Annex K, which RTP needs", "standard"},
    {JFIF_HUFFMAN_OPTIMAL, "The best tables for each frame", "optimal"},
    {0},
};

void gst_jfif_install_coding_properties(GObjectClass *object_class, size_t base)
{
    const GParamFlags flags = GST_JFIF_PROPERTY_FLAGS;
    const GstJfifProperty properties[] = {
        {gst_jfif_enum_spec("huffman", "Huffman", "Which Huffman tables to use",
                            "GstJfifEncHuffman", huffmans),
         FIELD(huffman)},
        {g_param_spec_uint("bitrate", "Bitrate", "Bitrate to keep to, in kbit/s (0 = none)", 0,
                           G_MAXINT, 0, flags),
         FIELD(bitrate)},
        {g_param_spec_uint64("max-frame-size", "Maximum frame size",
                             "Bytes that no frame exceeds (0 = no limit)", 0, G_MAXUINT64, 0,
                             flags),
         FIELD(max_frame_size)},
    };
    gst_jfif_install_properties(object_class, properties, G_N_ELEMENTS(properties), base);
}

static const GEnumValue metadata_choices[] = {
    {GST_JFIF_COPY_NONE, "Nothing", "none"},
    {GST_JFIF_COPY_ORIENTATION, "Only the orientation", "orientation"},
    {GST_JFIF_COPY_WITHOUT_LOCATION, "All but GPS, places and maker notes", "without-location"},
    {GST_JFIF_COPY_ALL, "Exif, XMP and IPTC, with maker notes", "all"},
    {0},
};

GParamSpec *gst_jfif_copy_metadata_spec(GstJfifCopyMetadata usual)
{
    GParamSpec *spec = gst_jfif_enum_spec("copy-metadata", "Copy metadata",
                                          "What to keep of the source file's metadata",
                                          "GstJfifCopyMetadata", metadata_choices);
    G_PARAM_SPEC_ENUM(spec)->default_value = (gint)usual;
    return spec;
}

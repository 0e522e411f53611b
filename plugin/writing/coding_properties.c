/* SPDX-License-Identifier: MIT */
#include "writing/coding_properties.h"

#include "common/properties.h"

#define FIELD(name) GST_JFIF_FIELD(GstJfifCodingProperties, name)

static const GEnumValue huffmans[] = {
    {JFIF_HUFFMAN_AUTO,
     "Standard for fast baseline encoding, or where the input had them, and otherwise optimal",
     "auto"},
    {JFIF_HUFFMAN_STANDARD, "The usual fixed tables, which RTP needs", "standard"},
    {JFIF_HUFFMAN_OPTIMAL, "Tables fitted to each frame, which save a few percent", "optimal"},
    {0},
};

void gst_jfif_install_coding_properties(GObjectClass *object_class, size_t base)
{
    const GParamFlags flags = GST_JFIF_PROPERTY_FLAGS;
    const GstJfifProperty properties[] = {
        {gst_jfif_enum_spec("huffman", "Huffman", "Which Huffman tables to use",
                            "GstJfifEncHuffman", huffmans),
         FIELD(huffman)},
        {g_param_spec_uint("bitrate", "Bitrate",
                           "Vary the quality to keep to this many kbit/s (0 = off)", 0, G_MAXINT, 0,
                           flags),
         FIELD(bitrate)},
        {g_param_spec_uint64(
             "max-frame-size", "Maximum frame size",
             "Lower the quality of any frame that would have more bytes than this (0 = no limit)",
             0, G_MAXUINT64, 0, flags),
         FIELD(max_frame_size)},
    };
    gst_jfif_install_properties(object_class, properties, G_N_ELEMENTS(properties), base);
}

static const GEnumValue metadata_choices[] = {
    {GST_JFIF_COPY_NONE, "Nothing", "none"},
    {GST_JFIF_COPY_ORIENTATION, "Only the orientation", "orientation"},
    {GST_JFIF_COPY_WITHOUT_LOCATION,
     "Only what is known to hold no location, such as the camera, the date and the copyright",
     "without-location"},
    {GST_JFIF_COPY_ALL, "Exif, XMP and IPTC, the GPS position and maker notes included", "all"},
    {0},
};

GParamSpec *gst_jfif_copy_metadata_spec(GstJfifCopyMetadata usual)
{
    GParamSpec *spec = gst_jfif_enum_spec(
        "copy-metadata", "Copy metadata",
        "What to keep of the metadata of the JPEG file that the picture came from",
        "GstJfifCopyMetadata", metadata_choices);
    G_PARAM_SPEC_ENUM(spec)->default_value = (gint)usual;
    return spec;
}

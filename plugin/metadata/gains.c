/* SPDX-License-Identifier: MIT */
#include "metadata/gains.h"

#include "metadata/xmp_tree.h"

#include <math.h>

/* ISO 21496-1 C.2. Libraries still write a draft form, which can have one denominator for all
 * values. */
enum { HAS_THREE = 0x80, IN_BASE_PRIMARIES = 0x40, HAS_ONE_DENOMINATOR = 8, BASE_IS_HDR = 4 };

#define XMP_APPLE_GAIN_MAP "http://ns.apple.com/HDRGainMap/1.0/"

gboolean gst_jfif_announces_gain_map(JfifBytes segments)
{
    if (jfif_find_segment(segments, JFIF_SEGMENT_GAIN_MAP).data)
        return TRUE;
    g_autoptr(GstJfifXmp) xmp = gst_jfif_xmp_parse(jfif_find_segment(segments, JFIF_SEGMENT_XMP));
    return gst_jfif_xmp_find(&xmp->root, XMP_GAIN_MAP, "Version") != NULL;
}

/* NAN if the data ends. A `denominator` of 0 means that each has its own. */
static double read_fraction(GstByteReader *reader, guint32 denominator, gboolean is_signed)
{
    guint32 numerator;
    if (!gst_byte_reader_get_uint32_be(reader, &numerator) ||
        (!denominator && !gst_byte_reader_get_uint32_be(reader, &denominator)) || !denominator)
        return NAN;
    return (is_signed ? (double)(gint32)numerator : (double)numerator) / denominator;
}

static gboolean read_iso(JfifGains *gains, gboolean *has_own_primaries, JfifBytes body)
{
    GstByteReader reader = gst_jfif_reader_of(body);
    guint16 least_version;
    guint8 flags;
    guint32 common = 0;
    if (!gst_byte_reader_get_uint16_be(&reader, &least_version) || least_version > 0 ||
        !gst_byte_reader_skip(&reader, 2) || !gst_byte_reader_get_uint8(&reader, &flags) ||
        flags & BASE_IS_HDR ||
        (flags & HAS_ONE_DENOMINATOR && !gst_byte_reader_get_uint32_be(&reader, &common)))
        return FALSE;
    gains->sdr_headroom = read_fraction(&reader, common, FALSE);
    gains->hdr_headroom = read_fraction(&reader, common, FALSE);
    double *const fields[] = {gains->least, gains->most, gains->gamma, gains->sdr_offsets,
                              gains->hdr_offsets};
    for (int c = 0; c < 3; c++)
        for (size_t i = 0; i < G_N_ELEMENTS(fields); i++)
            fields[i][c] = c && !(flags & HAS_THREE)
                               ? fields[i][0]
                               : read_fraction(&reader, common, fields[i] != gains->gamma);
    *has_own_primaries = !(flags & IN_BASE_PRIMARIES);
    return TRUE;
}

/* A property is one number, or a list of one or three. */
static void read_numbers(double values[3], const GstJfifXmp *xmp, const char *name, double usual)
{
    const GstJfifXmpNode *property = gst_jfif_xmp_find(&xmp->root, XMP_GAIN_MAP, name);
    int count = 0;
    values[0] = property ? gst_jfif_xmp_number(property) : usual;
    for (const GstJfifXmpNode *node = property; node && count < 3;
         node = gst_jfif_xmp_next(node, property))
        if (gst_jfif_xmp_is(node, XMP_RDF, "li"))
            values[count++] = gst_jfif_xmp_number(node);
    if (count < 3)
        values[1] = values[2] = values[0];
}

static gboolean read_hdrgm(JfifGains *gains, const GstJfifXmp *xmp)
{
    const GstJfifXmpNode *is_hdr =
        gst_jfif_xmp_find(&xmp->root, XMP_GAIN_MAP, "BaseRenditionIsHDR");
    double headrooms[3];
    read_numbers(gains->least, xmp, "GainMapMin", 0);
    read_numbers(gains->most, xmp, "GainMapMax", NAN);
    read_numbers(gains->gamma, xmp, "Gamma", 1);
    read_numbers(gains->sdr_offsets, xmp, "OffsetSDR", 1.0 / 64);
    read_numbers(gains->hdr_offsets, xmp, "OffsetHDR", 1.0 / 64);
    read_numbers(headrooms, xmp, "HDRCapacityMin", 0);
    gains->sdr_headroom = *headrooms;
    read_numbers(headrooms, xmp, "HDRCapacityMax", gains->most[0]);
    gains->hdr_headroom = *headrooms;
    return !is_hdr || g_ascii_strcasecmp(is_hdr->text, "true") != 0;
}

/* Older iPhones give the headroom only in their maker note, which is a directory with offsets from
 * its own start. */
enum { APPLE_DIRECTORY_AT = 14, APPLE_HEADROOM = 33, APPLE_GAIN = 48 };

/* It has no bytes if there is no such note. */
static JfifTiff apple_note(const GstJfifExif *exif)
{
    const JfifTiffEntry *entry = gst_jfif_exif_find(exif, EXIF_PHOTO, EXIF_MAKER_NOTE);
    if (!entry || entry->data.size < APPLE_DIRECTORY_AT ||
        memcmp(entry->data.data, "Apple iOS", 10) != 0)
        return (JfifTiff){0};
    return (JfifTiff){entry->data, entry->data.data[APPLE_DIRECTORY_AT - 1] == 'M',
                      APPLE_DIRECTORY_AT};
}

/* The denominator is 0 if there is none. */
static void read_apple_fraction(guint32 fraction[2], const JfifTiff *note, int tag)
{
    JfifTiffEntry entry;
    gboolean has = jfif_tiff_find(note, note->first_directory, tag, &entry) && entry.data.size == 8;
    for (gsize i = 0; i < 2; i++)
        fraction[i] = has ? jfif_tiff_read(note, entry.value + 4 * i, 4) : 0;
}

static double read_apple_tag(const JfifTiff *note, int tag)
{
    guint32 fraction[2];
    read_apple_fraction(fraction, note, tag);
    return fraction[1] ? (double)(gint32)fraction[0] / (gint32)fraction[1] : (double)NAN;
}

GBytes *gst_jfif_headroom_note(const GstJfifExif *exif)
{
    static const guint8 directory[44] = "Apple iOS\0\0\1MM\0\2"
                                        "\0\x21\0\x0a\0\0\0\1\0\0\0\x2c"
                                        "\0\x30\0\x0a\0\0\0\1\0\0\0\x34";
    JfifTiff old = apple_note(exif);
    guint32 values[4];
    read_apple_fraction(values, &old, APPLE_HEADROOM);
    read_apple_fraction(values + 2, &old, APPLE_GAIN);
    if (!values[1])
        return NULL;
    values[3] += !values[3];
    GByteArray *note = g_byte_array_append(g_byte_array_new(), directory, sizeof directory);
    for (size_t i = 0; i < G_N_ELEMENTS(values); i++)
        gst_jfif_append_be32(note, values[i]);
    return g_byte_array_free_to_bytes(note);
}

/* By the formula that Apple publishes. */
static double stops_in_maker_note(JfifBytes bytes)
{
    g_autoptr(GstJfifExif) exif = gst_jfif_exif_read(bytes);
    JfifTiff note = apple_note(exif);
    double headroom = read_apple_tag(&note, APPLE_HEADROOM),
           gain = read_apple_tag(&note, APPLE_GAIN);
    gain = isnan(gain) ? 0 : gain;
    if (headroom < 1)
        return gain <= 0.01 ? 1.8 - 20 * gain : 1.601 - 0.101 * gain;
    return isnan(headroom) ? headroom : gain <= 0.01 ? 3 - 70 * gain : 2.303 - 0.303 * gain;
}

/* The XMP's headroom is a factor. libultrahdr takes it for stops, and so shows 4.5 as 23. */
static gboolean read_apple(JfifGains *gains, const GstJfifXmp *xmp, JfifBytes exif)
{
    double stops = log2(gst_jfif_xmp_number(
        gst_jfif_xmp_find(&xmp->root, XMP_APPLE_GAIN_MAP, "HDRGainMapHeadroom")));
    stops = isnan(stops) ? stops_in_maker_note(exif) : stops;
    *gains = (JfifGains){.most = {stops, stops, stops},
                         .gamma = {1, 1, 1},
                         .hdr_headroom = stops,
                         .is_linear = true};
    return !gst_jfif_xmp_find(&xmp->root, XMP_GAIN_MAP, "GainMapMax");
}

/* Every comparison is false for a NaN, so NaNs are refused too. */
static gboolean are_sound(const JfifGains *gains)
{
    enum { MOST_STOPS = 16, LARGEST_OFFSET = 1 << MOST_STOPS };
    gboolean sound = gains->sdr_headroom >= 0 && gains->hdr_headroom > gains->sdr_headroom &&
                     gains->hdr_headroom <= MOST_STOPS;
    for (int c = 0; c < 3; c++)
        sound &= gains->least[c] >= -MOST_STOPS && gains->least[c] <= gains->most[c] &&
                 gains->most[c] <= MOST_STOPS && gains->gamma[c] >= 0.01 &&
                 gains->gamma[c] <= 100 && fabs(gains->sdr_offsets[c]) <= LARGEST_OFFSET &&
                 fabs(gains->hdr_offsets[c]) <= LARGEST_OFFSET;
    return sound;
}

gboolean gst_jfif_read_gains(JfifGains *gains, gboolean *has_own_primaries, JfifBytes map,
                             JfifBytes exif)
{
    *gains = (JfifGains){0};
    if (read_iso(gains, has_own_primaries,
                 jfif_find_segment(jfif_after_soi(map), JFIF_SEGMENT_GAIN_MAP)) &&
        are_sound(gains))
        return TRUE;
    *has_own_primaries = FALSE;
    g_autoptr(GstJfifXmp) xmp =
        gst_jfif_xmp_parse(jfif_find_segment(jfif_after_soi(map), JFIF_SEGMENT_XMP));
    return (read_hdrgm(gains, xmp) && are_sound(gains)) ||
           (read_apple(gains, xmp, exif) && are_sound(gains));
}

#define DESCRIPTION                                                                                \
    "<x:xmpmeta xmlns:x=\"adobe:ns:meta/\"><rdf:RDF xmlns:rdf=\"" XMP_RDF                          \
    "\"><rdf:Description rdf:about=\"\" xmlns:hdrgm=\"" XMP_GAIN_MAP "\" hdrgm:Version=\"1.0\""
#define END_DESCRIPTION "</rdf:Description></rdf:RDF></x:xmpmeta>"

static char *gains_as_xmp(const JfifGains *gains)
{
    static const char *const names[] = {"HDRCapacityMin", "HDRCapacityMax", "GainMapMin",
                                        "GainMapMax",     "Gamma",          "OffsetSDR",
                                        "OffsetHDR"};
    const double values[] = {gains->sdr_headroom, gains->hdr_headroom, *gains->least,
                             *gains->most,        *gains->gamma,       *gains->sdr_offsets,
                             *gains->hdr_offsets};
    GString *text = g_string_new(DESCRIPTION);
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        char number[G_ASCII_DTOSTR_BUF_SIZE];
        g_string_append_printf(text, " hdrgm:%s=\"%s\"", names[i],
                               g_ascii_formatd(number, sizeof number, "%.6f", values[i]));
    }
    return g_string_free(
        g_string_append(text, " hdrgm:BaseRenditionIsHDR=\"False\">" END_DESCRIPTION), FALSE);
}

void gst_jfif_append_gains(GByteArray *segments, const JfifGains *gains)
{
    enum { DENOMINATOR = 1000000 };
    g_autoptr(GByteArray) body = g_byte_array_new();
    gst_jfif_append_be32(body, 0); /* Two version numbers. */
    if (gains) {
        const double values[] = {gains->sdr_headroom, gains->hdr_headroom, *gains->least,
                                 *gains->most,        *gains->gamma,       *gains->sdr_offsets,
                                 *gains->hdr_offsets};
        g_autofree char *xmp = gains_as_xmp(gains);
        gst_jfif_append_body(segments, JFIF_SEGMENT_XMP, gst_jfif_bytes_of_text(xmp));
        g_byte_array_append(body, &(guint8){IN_BASE_PRIMARIES}, 1);
        for (size_t i = 0; i < G_N_ELEMENTS(values); i++) {
            gst_jfif_append_be32(body, (guint32)lround(values[i] * DENOMINATOR));
            gst_jfif_append_be32(body, DENOMINATOR);
        }
    }
    gst_jfif_append_body(segments, JFIF_SEGMENT_GAIN_MAP, gst_jfif_bytes_in_array(body));
}

#define ITEM(attributes)                                                                           \
    "<rdf:li rdf:parseType=\"Resource\"><Container:Item " attributes                               \
    " Item:Mime=\"image/jpeg\"/></rdf:li>"

char *gst_jfif_gain_map_directory(gsize size)
{
    return g_strdup_printf(DESCRIPTION
                           " xmlns:Container=\"" XMP_CONTAINER "\" xmlns:Item=\"" XMP_ITEM
                           "\"><Container:Directory><rdf:Seq>" ITEM("Item:Semantic=\"Primary\"")
                               ITEM("Item:Semantic=\"GainMap\" Item:Length=\"%" G_GSIZE_FORMAT
                                    "\"") "</rdf:Seq></Container:Directory>" END_DESCRIPTION,
                           size);
}

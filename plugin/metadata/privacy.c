#include "metadata/privacy.h"

#include "metadata/icc_tag.h"

/* 48.8566 and 48,8566 are coordinates. The version 6.1.7600.16385 and the date 12.03.2019 are not.
 * A time has its seconds after a colon, as 05:06:07.123456 does. */
static gboolean has_coordinate(const char *text)
{
    return g_regex_match_simple("(?<!\\d|\\d\\.|\\d:\\d\\d:)\\d++(\\.\\d{4,}+(?!\\.\\d)|,\\d{4})",
                                text, G_REGEX_RAW, 0);
}

gboolean gst_jfif_is_placeless_text(JfifBytes text)
{
    g_autoptr(GString) plain = g_string_new(NULL);
    gboolean is_wide = FALSE, has_controls = FALSE;
    for (gsize i = 0; i < text.size; i++) {
        if (text.data[i])
            g_string_append_c(plain, (char)text.data[i]);
        is_wide |= i + 1 < text.size && !text.data[i] && text.data[i + 1];
        has_controls |= text.data[i] && text.data[i] < ' ' && !g_ascii_isspace(text.data[i]) &&
                        text.data[i] != '\033';
    }
    return (is_wide || !has_controls) && !has_coordinate(plain->str);
}

typedef struct {
    int first, last;
} Range;

static gboolean is_within(const Range *ranges, gsize count, int value)
{
    for (gsize i = 0; i < count; i++)
        if (value >= ranges[i].first && value <= MAX(ranges[i].first, ranges[i].last))
            return TRUE;
    return FALSE;
}

static gboolean is_placeless_entry(GstJfifExifPart part, const JfifTiffEntry *entry)
{
    enum {
        TAG_USER_COMMENT = 0x9286,
        TAG_CFA_PATTERN = 0xa302,
        CHARACTER_CODE_SIZE = 8,
        LONGEST_NUMBERS = 64
    };
    /* Exif 3.0's, and the rating and texts of Windows. Some cameras put them in either directory.
     */
    static const Range described[] = {
        {0x100, 0x103},     {0x106},          {0x10d, 0x110},   {0x112},          {0x115},
        {0x11a, 0x11c},     {0x128}, /* The picture, the camera. */
        {0x131, 0x132},     {0x13b, 0x13c},   {0x8298},         {0x4746},         {0x4749},
        {0x9c9b, 0x9c9f}, /* Its making, its owner. */
        {0x13e, 0x13f},     {0x211, 0x214},   {0xa000, 0xa003}, {0xa500},         {0x9000},
        {0x9101, 0x9102}, /* Its samples. */
        {0x829a},           {0x829d},         {0x8822},         {0x8824},         {0x8827},
        {0x8830, 0x8835},   {0x9201, 0x920a}, {0x9214}, /* The exposure. */
        {0xa20b},           {0xa20e, 0xa210}, {0xa214, 0xa215}, {0xa217},         {0xa300, 0xa302},
        {0xa401, 0xa40a},   {0xa40c},         {0xa460, 0xa461}, {0x9003, 0x9004}, {0x9010, 0x9012},
        {0x9290, 0x9292},                                       /* Dates. */
        {TAG_USER_COMMENT}, {0xa420},         {0xa430, 0xa43c}, /* The lens, and more names. */
    };
    static const Range interoperability[] = {{1, 2}, {0x1001, 0x1002}};
    gboolean is_listed =
        part == EXIF_INTEROP
            ? is_within(interoperability, G_N_ELEMENTS(interoperability), entry->tag)
            : part != EXIF_GPS && is_within(described, G_N_ELEMENTS(described), entry->tag);
    JfifBytes data = entry->data;
    if (entry->tag == TAG_USER_COMMENT && data.size >= CHARACTER_CODE_SIZE)
        data = (JfifBytes){data.data + CHARACTER_CODE_SIZE, data.size - CHARACTER_CODE_SIZE};
    /* A few bytes, such as a version number, are too short to hold a location. */
    gboolean is_text =
        data.size > 4 && entry->data.size == entry->count && entry->tag != TAG_CFA_PATTERN;
    return is_listed && (is_text ? gst_jfif_is_placeless_text(data) : data.size <= LONGEST_NUMBERS);
}

void gst_jfif_exif_remove_places(GstJfifExif *exif)
{
    for (GstJfifExifPart part = 0; part < EXIF_PART_COUNT; part++)
        for (guint i = exif->parts[part]->len; i-- > 0;)
            if (!is_placeless_entry(part, &g_array_index(exif->parts[part], JfifTiffEntry, i)))
                g_array_remove_index(exif->parts[part], i);
}

/* Properties and their fields, with a space on each side of a name. `numbers` may have any
 * precision. */
static const struct {
    const char *space, *texts, *numbers;
} placeless_xmp[] = {
    {XMP_RDF, " RDF Description Alt Bag Seq li value about parseType resource "},
    {"adobe:ns:meta/", " xmpmeta xapmeta xmptk xaptk "},
    {XMP_DC, " contributor creator date description format identifier language publisher rights "
             "source subject title type "},
    {XMP_BASIC, " CreateDate CreatorTool Label MetadataDate ModifyDate Nickname Rating "},
    {XMP_BASIC "rights/", " Certificate Marked Owner UsageTerms WebStatement "},
    {XMP_BASIC "mm/", " DocumentID InstanceID OriginalDocumentID "},
    {XMP_NOTE, " HasExtendedXMP "},
    {XMP_TIFF, " Artist BitsPerSample Compression Copyright DateTime ImageDescription ImageLength "
               "ImageWidth Make Model Orientation PhotometricInterpretation ResolutionUnit "
               "SamplesPerPixel Software XResolution YResolution YCbCrPositioning "},
    {XMP_EXIF,
     " ApertureValue BrightnessValue ColorSpace Contrast CustomRendered DateTimeDigitized "
     "DateTimeOriginal DigitalZoomRatio ExifVersion ExposureBiasValue ExposureMode ExposureProgram "
     "ExposureTime FNumber Fired Flash FocalLength FocalLengthIn35mmFilm Function GainControl "
     "ISOSpeedRatings LightSource MaxApertureValue MeteringMode Mode PixelXDimension "
     "PixelYDimension RedEyeMode Return Saturation SceneCaptureType SensingMethod Sharpness "
     "ShutterSpeedValue SubjectDistance UserComment WhiteBalance "},
    {XMP_EXIF "aux/", " Firmware FlashCompensation ImageNumber Lens LensID LensInfo "
                      "LensSerialNumber OwnerName SerialNumber "},
    {"http://cipa.jp/exif/1.0/", " BodySerialNumber CameraOwnerName LensMake LensModel "
                                 "LensSerialNumber LensSpecification PhotographicSensitivity "},
    {XMP_PHOTOSHOP,
     " AuthorsPosition CaptionWriter Category ColorMode Credit DateCreated Headline ICCProfile "
     "Instructions Source SupplementalCategories TransmissionReference Urgency "},
    {XMP_IPTC, " AltTextAccessibility CiEmailWork CiTelWork CiUrlWork CreatorContactInfo "
               "ExtDescrAccessibility IntellectualGenre Scene SubjectCode "},
    {XMP_IPTC_EXTENSION, " DigitalSourceType PersonInImage "},
    {"http://creativecommons.org/ns#", " attributionName attributionURL license morePermissions "},
    {"http://ns.adobe.com/lightroom/1.0/", " hierarchicalSubject "},
    {XMP_REGIONS, " AppliedToDimensions Area Description Name RegionList Regions Type "},
    {XMP_AREA, " unit ", " d h w x y "},
    {XMP_DIMENSIONS, " h unit w "},
    {XMP_MICROSOFT, " RegionInfo "},
    {XMP_MICROSOFT "t/RegionInfo#", " Regions "},
    {XMP_MICROSOFT "t/Region#", " PersonDisplayName ", " Rectangle "},
    {XMP_PANORAMA,
     " CroppedAreaImageHeightPixels CroppedAreaImageWidthPixels CroppedAreaLeftPixels "
     "CroppedAreaTopPixels FullPanoHeightPixels FullPanoWidthPixels ProjectionType "
     "UsePanoramaViewer ",
     " InitialHorizontalFOVDegrees InitialViewHeadingDegrees InitialViewPitchDegrees "
     "InitialViewRollDegrees PosePitchDegrees PoseRollDegrees "},
    {XMP_CONTAINER, " Directory Item "},
    {XMP_ITEM, " Length Mime Padding Semantic "},
    {XMP_GAIN_MAP, " BaseRenditionIsHDR Version ",
     " GainMapMax GainMapMin Gamma HDRCapacityMax HDRCapacityMin OffsetHDR OffsetSDR "},
    {"http://ns.apple.com/HDRGainMap/1.0/", " HDRGainMapVersion ", " HDRGainMapHeadroom "},
    {"http://ns.apple.com/pixeldatainfo/1.0/", " AuxiliaryImageType NativeFormat StoredFormat "},
};

static gboolean is_listed(const GstJfifXmpNode *node, gboolean as_number)
{
    g_autofree char *word = g_strconcat(" ", node->local, " ", NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(placeless_xmp); i++) {
        const char *names = as_number ? placeless_xmp[i].numbers : placeless_xmp[i].texts;
        if (names && g_str_equal(node->space, placeless_xmp[i].space) && strstr(names, word))
            return TRUE;
    }
    return FALSE;
}

static gboolean is_placeless_node(GstJfifXmpNode *node, gpointer unused)
{
    (void)unused;
    const GstJfifXmpNode *field = node;
    while (field->parent && gst_jfif_xmp_is_syntax(field))
        field = field->parent;
    gboolean is_known = is_listed(node, FALSE) || is_listed(node, TRUE) ||
                        (!*node->space && gst_jfif_xmp_is_syntax(node));
    return is_known && (is_listed(field, TRUE) || !has_coordinate(node->text));
}

void gst_jfif_xmp_remove_places(GstJfifXmp *xmp)
{
    gst_jfif_xmp_filter(&xmp->root, is_placeless_node, NULL);
}

gboolean gst_jfif_is_placeless_dataset(int record, int dataset, JfifBytes value)
{
    enum { RECORD_VERSION = 0, CHARACTER_SET = 90 };
    /* From the title to the keywords; instructions; dates; the program; the author; credits and the
     * caption; the language. */
    static const Range described[] = {{3, 5}, {7},   {10},       {12},  {15},  {20}, {25}, {40},
                                      {55},   {60},  {62, 63},   {65},  {70},  {80}, {85}, {103},
                                      {105},  {110}, {115, 116}, {120}, {122}, {135}};
    if (dataset == RECORD_VERSION || (record == 1 && dataset == CHARACTER_SET))
        return value.size <= 4;
    return record == 2 && is_within(described, G_N_ELEMENTS(described), dataset) &&
           gst_jfif_is_placeless_text(value);
}

/* Samples and extended comments may hold anything, such as a thumbnail with Exif of its own. */
static gboolean is_placeless_tag(const GstTagList *tags, const char *tag)
{
    const char *text;
    for (guint i = 0; gst_tag_get_type(tag) == G_TYPE_STRING &&
                      gst_tag_list_peek_string_index(tags, tag, i, &text);
         i++)
        if (has_coordinate(text))
            return FALSE;
    return !gst_jfif_is_place_tag(tag) && gst_tag_get_type(tag) != GST_TYPE_SAMPLE &&
           !g_str_equal(tag, GST_TAG_EXTENDED_COMMENT);
}

void gst_jfif_tags_remove_places(GstTagList *tags)
{
    g_autoptr(GstSample) profile = gst_jfif_find_icc_profile(tags);
    for (gint i = gst_tag_list_n_tags(tags) - 1; i >= 0; i--) {
        const char *tag = gst_tag_list_nth_tag_name(tags, (guint)i);
        if (!is_placeless_tag(tags, tag))
            gst_tag_list_remove_tag(tags, tag);
    }
    if (profile)
        gst_tag_list_add(tags, GST_TAG_MERGE_APPEND, GST_TAG_ATTACHMENT, profile, NULL);
}

GstTagList *gst_jfif_tags_for_muxers(const GstTagList *tags, gboolean is_still)
{
    GstTagList *kept = is_still ? gst_tag_list_copy(tags) : gst_tag_list_new_empty();
    gst_jfif_tags_remove_places(kept);
    return kept;
}

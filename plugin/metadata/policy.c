/* SPDX-License-Identifier: MIT */
#include "metadata/policy.h"

#include "metadata/icc_tag.h"

/* The reasons to drop something: the edit's changes, and what follows from the rest of it. */
enum {
    ENCODED = GST_JFIF_ENCODED,
    CLEANED = GST_JFIF_CLEANED,
    CROPPED = GST_JFIF_CROPPED,
    MADE_SRGB = GST_JFIF_MADE_SRGB,
    GIVEN_MODEL = GST_JFIF_GIVEN_MODEL,
    NO_TRAILER = GST_JFIF_NO_TRAILER,
    IS_GAIN_MAP = GST_JFIF_IS_GAIN_MAP,
    MOVED = 1 << 16, /* Turned or cropped. */
    SCALED = 1 << 17,
    UPSIDE_DOWN = 1 << 18,
    EDITED_VIDEO = 1 << 19,
    GIVEN_RGB = 1 << 20,
    OUTGREW_PROFILE = 1 << 21, /* It was made grey, and its profile is for colour. */
    NO_LOCATION = 1 << 22,
    NO_METADATA = 1 << 23,
    EDITED = 1 << 24,

    REBUILT = ENCODED | CLEANED,     /* The codec writes the segments that describe the samples. */
    PART_HIDDEN = ENCODED | CROPPED, /* Other pictures of the scene may show what is gone. */
    UNSAFE = PART_HIDDEN | NO_LOCATION,
};

typedef struct {
    guint dropped_by;
    const char *name; /* For the warning. NULL if the loss goes without saying. */
} Rule;

/* What is known, beside GstJfifItem, only here. */
enum {
    NESTED_SEGMENT = GST_JFIF_ITEM_GAIN_MAP + 1,
    XMP_THUMBNAIL,
    XMP_PICTURE,
    XMP_SUBJECT_AREA,
    XMP_OTHER_REGION,
    XMP_PROFILE_NAME,
    PHOTOSHOP_THUMBNAIL,
    PHOTOSHOP_COPY,
    PHOTOSHOP_PATH,
    IPTC_PREVIEW,
};

static const Rule items[] = {
    [GST_JFIF_ITEM_METADATA] = {NO_METADATA},
    [GST_JFIF_ITEM_LOCATION] = {NO_LOCATION},
    [GST_JFIF_ITEM_UNKNOWN] = {UNSAFE},
    [GST_JFIF_ITEM_THUMBNAIL] = {PART_HIDDEN | EDITED_VIDEO | IS_GAIN_MAP},
    [GST_JFIF_ITEM_MAKER_PREVIEW] = {PART_HIDDEN},
    [GST_JFIF_ITEM_TRAILER] = {REBUILT | UNSAFE | NO_TRAILER | IS_GAIN_MAP},
    [GST_JFIF_ITEM_GAIN_MAP] = {REBUILT | NO_TRAILER},
    [NESTED_SEGMENT] = {PART_HIDDEN, "a segment nested in Exif"},
    [XMP_PICTURE] = {PART_HIDDEN, "a depth map or another picture in XMP"},
    [XMP_PROFILE_NAME] = {MADE_SRGB},
    [PHOTOSHOP_COPY] = {EDITED, "Photoshop's copy of Exif or XMP"},
    /* We do not turn or move these. */
    [XMP_THUMBNAIL] = {PART_HIDDEN | EDITED_VIDEO | MOVED, "the thumbnail in XMP"},
    [PHOTOSHOP_THUMBNAIL] = {PART_HIDDEN | EDITED_VIDEO | MOVED, "Photoshop's thumbnail"},
    [IPTC_PREVIEW] = {PART_HIDDEN | EDITED_VIDEO | MOVED, "the preview in IPTC"},
    [PHOTOSHOP_PATH] = {MOVED, "Photoshop's paths"},
    [XMP_SUBJECT_AREA] = {MOVED | SCALED, "the subject's area in XMP"},
    [XMP_OTHER_REGION] = {MOVED | SCALED, "a face or another region"},
};

/* A new encoding gets its profile and its comments from tags. */
static const Rule segments[JFIF_SEGMENT_KINDS] = {
    [JFIF_SEGMENT_UNKNOWN] = {REBUILT | UNSAFE},
    [JFIF_SEGMENT_AVI1] = {REBUILT | UNSAFE},
    [JFIF_SEGMENT_JFIF] = {REBUILT | GIVEN_RGB},
    [JFIF_SEGMENT_JFXX] = {REBUILT},
    [JFIF_SEGMENT_ADOBE] = {REBUILT | GIVEN_MODEL},
    [JFIF_SEGMENT_LIMITED_RANGE] = {REBUILT},
    [JFIF_SEGMENT_AVID] = {ENCODED | NO_METADATA | NO_LOCATION | UPSIDE_DOWN},
    [JFIF_SEGMENT_EXIF] = {NO_METADATA},
    [JFIF_SEGMENT_XMP] = {NO_METADATA},
    [JFIF_SEGMENT_XMP_EXTENSION] = {NO_METADATA | ENCODED},
    [JFIF_SEGMENT_PHOTOSHOP] = {NO_METADATA},
    [JFIF_SEGMENT_COMMENT] = {NO_METADATA | ENCODED},
    [JFIF_SEGMENT_ICC] = {ENCODED | OUTGREW_PROFILE, "the RGB profile"},
    [JFIF_SEGMENT_GAIN_MAP] = {REBUILT | NO_TRAILER},
    [JFIF_SEGMENT_MPF] = {REBUILT | NO_TRAILER},
};

gboolean gst_jfif_is_edited(const GstJfifEdit *edit)
{
    return edit->changes & ~(guint)CLEANED || edit->copies != GST_JFIF_COPY_ALL ||
           jfif_geometry_moves(&edit->geometry);
}

static guint reasons_of(const GstJfifEdit *edit)
{
    const GstJfifPhoto *photo = edit->photo;
    JfifSize shown = edit->geometry.shown;
    guint reasons = edit->changes;
    if (jfif_geometry_moves(&edit->geometry))
        reasons |= MOVED;
    if (shown.width != edit->size.width || shown.height != edit->size.height)
        reasons |= SCALED;
    if (edit->geometry.turn.mirrors_y)
        reasons |= UPSIDE_DOWN;
    if (gst_jfif_is_edited(edit))
        reasons |= reasons & CLEANED ? EDITED | EDITED_VIDEO : EDITED;
    if (reasons & GIVEN_MODEL && photo && photo->model == JFIF_MODEL_RGB)
        reasons |= GIVEN_RGB;
    if (reasons & GST_JFIF_MADE_GREY && photo && !gst_jfif_icc_profile_fits(photo->icc, TRUE))
        reasons |= OUTGREW_PROFILE;
    if (edit->copies == GST_JFIF_COPY_WITHOUT_LOCATION)
        reasons |= NO_LOCATION;
    return edit->copies < GST_JFIF_COPY_WITHOUT_LOCATION || !photo ? reasons | NO_METADATA
                                                                   : reasons;
}

gboolean gst_jfif_moves_pixels(const GstJfifEdit *edit)
{
    return (reasons_of(edit) & (MOVED | SCALED)) != 0;
}

gboolean gst_jfif_keeps(const GstJfifEdit *edit, GstJfifItem item)
{
    return !(items[item].dropped_by & reasons_of(edit));
}

void gst_jfif_note_loss(GPtrArray *losses, const char *name)
{
    if (losses && name && !g_ptr_array_find_with_equal_func(losses, name, g_str_equal, NULL))
        g_ptr_array_add(losses, g_strdup(name));
}

static gboolean passes(const GstJfifEdit *edit, Rule rule)
{
    if (!(rule.dropped_by & reasons_of(edit)))
        return TRUE;
    gst_jfif_note_loss(edit->losses, rule.name);
    return FALSE;
}

/* Makers invent new ways to record a location, so the rest of this file has lists of what is known
 * to hold none. Text is kept only if it has no coordinate in it. */
static gboolean allows_location(const GstJfifEdit *edit)
{
    return gst_jfif_keeps(edit, GST_JFIF_ITEM_LOCATION);
}

static gpointer compile(gpointer pattern)
{
    return g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
}

/* 48.8566 and 48,8566 are coordinates. The version 6.1.7600.16385 and the date 12.03.2019 are not.
 * A time has its seconds after a colon, as 05:06:07.123456 does. */
static gboolean has_coordinate(const char *text)
{
    static GOnce once = G_ONCE_INIT;
    static char pattern[] = "(?<!\\d|\\d\\.|\\d:\\d\\d:)\\d++(\\.\\d{4,}+(?!\\.\\d)|,\\d{4})";
    return g_regex_match(g_once(&once, compile, pattern), text, 0, NULL);
}

/* Whether it is text, in UTF-16 or any code that extends ASCII, with no coordinate. */
static gboolean is_safe_text(JfifBytes text)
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

static void note_unknown(GPtrArray *losses, JfifSegment segment)
{
    enum { MOST_LETTERS = 24, MOST_NAMES = 24 };
    const char *id = (const char *)segment.payload.data;
    int letters = 0, number = segment.code & 15;
    while ((gsize)letters < MIN(segment.payload.size, MOST_LETTERS) && g_ascii_isgraph(id[letters]))
        letters++;
    g_autofree char *name = g_strdup_printf("APP%d%s%.*s", number, letters ? " " : "", letters, id);
    gst_jfif_note_loss(losses, g_str_has_prefix(name, "APP1 FLIR")  ? "thermal data (APP1 FLIR)"
                               : g_str_has_prefix(name, "APP11 JP") ? "content credentials (APP11)"
                               : losses->len >= MOST_NAMES          ? "other segments"
                                                                    : name);
}

gboolean gst_jfif_keeps_segment(const GstJfifEdit *edit, JfifSegment segment)
{
    if (!passes(edit, segments[segment.kind])) {
        if (segment.kind == JFIF_SEGMENT_UNKNOWN && edit->losses)
            note_unknown(edit->losses, segment);
        return FALSE;
    }
    return segment.kind != JFIF_SEGMENT_COMMENT || is_safe_text(segment.body) ||
           passes(edit, (Rule){NO_LOCATION, "a comment that may hold a location"});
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

static gboolean is_safe_entry(GstJfifExifPart part, const JfifTiffEntry *entry)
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
    return is_listed && (is_text ? is_safe_text(data) : data.size <= LONGEST_NUMBERS);
}

/* TIFF lets a directory hold whole segments of XMP, IPTC, Photoshop and DNG, with their thumbnails.
 */
gboolean gst_jfif_keeps_exif_entry(const GstJfifEdit *edit, GstJfifExifPart part,
                                   const JfifTiffEntry *entry)
{
    static const Range nested[] = {{0x2bc}, {0x83bb}, {0x8649}, {0xc634}};
    if (!allows_location(edit))
        return is_safe_entry(part, entry);
    return part > EXIF_PHOTO || !is_within(nested, G_N_ELEMENTS(nested), entry->tag) ||
           passes(edit, items[NESTED_SEGMENT]);
}

/* Properties and their fields, with a space on each side of a name. `numbers` may have any
 * precision. */
static const struct {
    const char *space, *texts, *numbers;
} safe_xmp[] = {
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
    for (size_t i = 0; i < G_N_ELEMENTS(safe_xmp); i++) {
        const char *names = as_number ? safe_xmp[i].numbers : safe_xmp[i].texts;
        if (names && g_str_equal(node->space, safe_xmp[i].space) && strstr(names, word))
            return TRUE;
    }
    return FALSE;
}

static gboolean is_safe_node(const GstJfifXmpNode *node)
{
    const GstJfifXmpNode *field = node;
    while (field->parent && gst_jfif_xmp_is_syntax(field))
        field = field->parent;
    gboolean is_known = is_listed(node, FALSE) || is_listed(node, TRUE) ||
                        (!*node->space && gst_jfif_xmp_is_syntax(node));
    return is_known && (is_listed(field, TRUE) || !has_coordinate(node->text));
}

static gboolean is_in_google_space(const GstJfifXmpNode *node, const char *name)
{
    return g_str_has_prefix(node->space, XMP_GOOGLE) &&
           g_str_equal(node->space + strlen(XMP_GOOGLE), name);
}

static gboolean is_gain_map_or_primary(const GstJfifXmpNode *item)
{
    const GstJfifXmpNode *semantic = gst_jfif_xmp_find(item, XMP_ITEM, "Semantic");
    return semantic &&
           (g_str_equal(semantic->text, "GainMap") || g_str_equal(semantic->text, "Primary"));
}

/* What the node is, or announces. */
static int item_in(const GstJfifXmpNode *node)
{
    if (gst_jfif_xmp_is(node, XMP_BASIC, "Thumbnails"))
        return XMP_THUMBNAIL;
    /* The texts are Base64 of a JPEG and of a PNG file. */
    if (is_in_google_space(node, "image/") || is_in_google_space(node, "depthmap/") ||
        g_str_has_prefix(node->text, "/9j/") || g_str_has_prefix(node->text, "iVBORw0KGgo"))
        return XMP_PICTURE;
    if (gst_jfif_xmp_is(node, XMP_EXIF, "SubjectArea") ||
        gst_jfif_xmp_is(node, XMP_EXIF, "SubjectLocation"))
        return XMP_SUBJECT_AREA;
    if (gst_jfif_xmp_is(node, XMP_IPTC_EXTENSION, "ImageRegion") ||
        g_str_equal(node->space, "http://ns.acdsee.com/regions/"))
        return XMP_OTHER_REGION;
    if (gst_jfif_xmp_is(node, XMP_PHOTOSHOP, "ICCProfile"))
        return XMP_PROFILE_NAME;
    if ((gst_jfif_xmp_is(node, XMP_CONTAINER, "Item") && !is_gain_map_or_primary(node)) ||
        gst_jfif_xmp_is(node, XMP_ITEM, "Padding") ||
        g_str_has_prefix(node->space, "http://ns.google.com/photos/dd/") ||
        (is_in_google_space(node, "camera/") && (g_str_has_prefix(node->local, "MotionPhoto") ||
                                                 g_str_has_prefix(node->local, "MicroVideo"))))
        return GST_JFIF_ITEM_TRAILER;
    return g_str_equal(node->space, XMP_CONTAINER) || g_str_equal(node->space, XMP_GAIN_MAP)
               ? GST_JFIF_ITEM_GAIN_MAP
               : GST_JFIF_ITEM_METADATA;
}

gboolean gst_jfif_keeps_xmp_node(const GstJfifEdit *edit, const GstJfifXmpNode *node)
{
    return passes(edit, items[item_in(node)]) && (allows_location(edit) || is_safe_node(node));
}

gboolean gst_jfif_keeps_resource(const GstJfifEdit *edit, int id, JfifBytes name, JfifBytes data)
{
    gboolean is_small =
        (id == RESOURCE_DIGEST || id == RESOURCE_RESOLUTION || id == RESOURCE_COPYRIGHTED) &&
        data.size <= RESOURCE_DIGEST_SIZE;
    if (!allows_location(edit))
        return is_safe_text(name) && (id == RESOURCE_IPTC || is_small);
    return passes(edit, items[id == 0x409 || id == 0x40c   ? PHOTOSHOP_THUMBNAIL
                              : id >= 0x422 && id <= 0x424 ? PHOTOSHOP_COPY
                              : id >= 0x7d0 && id <= 0xbb7 ? PHOTOSHOP_PATH
                                                           : GST_JFIF_ITEM_METADATA]);
}

static gboolean is_safe_dataset(int record, int dataset, JfifBytes value)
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
           is_safe_text(value);
}

gboolean gst_jfif_keeps_dataset(const GstJfifEdit *edit, int record, int dataset, JfifBytes value)
{
    enum { PREVIEW_FIRST = 200, PREVIEW_LAST = 202 };
    if (!allows_location(edit))
        return is_safe_dataset(record, dataset, value);
    return record != 2 || dataset < PREVIEW_FIRST || dataset > PREVIEW_LAST ||
           passes(edit, items[IPTC_PREVIEW]);
}

/* Samples and extended comments may hold anything, such as a thumbnail with Exif of its own. */
static gboolean is_safe_tag(const GstTagList *tags, const char *tag)
{
    const char *text;
    for (guint i = 0; gst_tag_get_type(tag) == G_TYPE_STRING &&
                      gst_tag_list_peek_string_index(tags, tag, i, &text);
         i++)
        if (has_coordinate(text))
            return FALSE;
    return !gst_jfif_is_location_tag(tag) && gst_tag_get_type(tag) != GST_TYPE_SAMPLE &&
           !g_str_equal(tag, GST_TAG_EXTENDED_COMMENT);
}

void gst_jfif_remove_location(GstTagList *tags)
{
    g_autoptr(GstSample) profile = gst_jfif_find_icc_profile(tags);
    for (gint i = gst_tag_list_n_tags(tags) - 1; i >= 0; i--) {
        const char *tag = gst_tag_list_nth_tag_name(tags, (guint)i);
        if (!is_safe_tag(tags, tag))
            gst_tag_list_remove_tag(tags, tag);
    }
    if (profile)
        gst_tag_list_add(tags, GST_TAG_MERGE_APPEND, GST_TAG_ATTACHMENT, profile, NULL);
}

GstTagList *gst_jfif_tags_for_muxers(const GstTagList *tags, gboolean is_still)
{
    GstTagList *kept = is_still ? gst_tag_list_copy(tags) : gst_tag_list_new_empty();
    gst_jfif_remove_location(kept);
    return kept;
}

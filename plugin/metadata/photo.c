/* SPDX-License-Identifier: MIT */
#include "metadata/photo.h"

#include "metadata/exif_tags.h"
#include "metadata/icc_tag.h"
#include "metadata/xmp_tags.h"

#include <gst/tag/tag.h>

enum { MOST_COMMENT_TAGS = 16 };

GstJfifPhoto *gst_jfif_photo_ref(GstJfifPhoto *photo)
{
    return g_atomic_rc_box_acquire(photo);
}

static void clear(gpointer box)
{
    GstJfifPhoto *photo = box;
    gst_tag_list_unref(photo->tags);
    gst_tag_list_unref(photo->exif_tags);
    gst_tag_list_unref(photo->xmp_tags);
    g_clear_pointer(&photo->xmp_extension.packet, g_bytes_unref);
    g_ptr_array_unref(photo->memory);
}

void gst_jfif_photo_unref(GstJfifPhoto *photo)
{
    g_atomic_rc_box_release_full(photo, clear);
}

/* Takes the bytes, which may be NULL. */
static JfifBytes keep(GstJfifPhoto *photo, GBytes *bytes)
{
    if (bytes)
        g_ptr_array_add(photo->memory, bytes);
    return gst_jfif_bytes_in(bytes);
}

static gboolean next_wanted(JfifBytes *rest, JfifSegment *segment, gboolean whole)
{
    while (jfif_next_segment(rest, segment))
        if (whole || (segment->kind != JFIF_SEGMENT_UNKNOWN && segment->kind != JFIF_SEGMENT_AVI1 &&
                      segment->kind != JFIF_SEGMENT_MPF))
            return TRUE;
    return FALSE;
}

static gboolean is_photo_of(const GstJfifPhoto *photo, const JfifInfo *picture, gboolean whole)
{
    JfifBytes kept = photo->segments, rest = picture->segments;
    JfifSegment old, segment;
    while (next_wanted(&rest, &segment, whole))
        if (!jfif_next_segment(&kept, &old) || old.code != segment.code ||
            old.payload.size != segment.payload.size ||
            memcmp(old.payload.data, segment.payload.data, old.payload.size) != 0)
            return FALSE;
    return !kept.size && photo->model == picture->model && photo->density.x == picture->density.x;
}

static void find_bodies(GstJfifPhoto *photo)
{
    GByteArray *photoshop = g_byte_array_new();
    JfifBytes rest = photo->segments;
    for (JfifSegment segment; jfif_next_segment(&rest, &segment);) {
        if (segment.kind == JFIF_SEGMENT_EXIF && !photo->exif.size)
            photo->exif = segment.body;
        else if (segment.kind == JFIF_SEGMENT_XMP && !photo->xmp.size)
            photo->xmp = segment.body;
        else if (segment.kind == JFIF_SEGMENT_PHOTOSHOP)
            gst_jfif_append(photoshop, segment.body);
    }
    photo->photoshop = keep(photo, g_byte_array_free_to_bytes(photoshop));
    photo->icc = keep(photo, gst_jfif_join_icc_profile(photo->segments));
    photo->xmp_extension = gst_jfif_join_xmp_extension(photo->segments);
}

static void add_density(GstTagList *tags, JfifDensity density)
{
    double to_inches = density.units == JFIF_UNITS_CENTIMETRE ? 2.54 : 1;
    if (density.x && density.units != JFIF_UNITS_NONE)
        gst_tag_list_add(tags, GST_TAG_MERGE_REPLACE, GST_TAG_IMAGE_HORIZONTAL_PPI,
                         density.x * to_inches, GST_TAG_IMAGE_VERTICAL_PPI, density.y * to_inches,
                         NULL);
}

static void add_comments(GstTagList *tags, JfifBytes rest)
{
    JfifSegment segment;
    for (int count = 0; count < MOST_COMMENT_TAGS && jfif_next_segment(&rest, &segment);) {
        if (segment.kind != JFIF_SEGMENT_COMMENT || !segment.body.size)
            continue;
        g_autofree char *text = gst_tag_freeform_string_to_utf8((const char *)segment.body.data,
                                                                (int)segment.body.size, NULL);
        if (text)
            gst_tag_list_add(tags, GST_TAG_MERGE_APPEND, GST_TAG_COMMENT, text, NULL);
        count++;
    }
}

static GstSample *jpeg_preview(JfifBytes jpeg)
{
    g_autoptr(GstBuffer) buffer = gst_buffer_new_memdup(jpeg.data, jpeg.size);
    g_autoptr(GstCaps) caps = gst_caps_new_empty_simple("image/jpeg");
    return gst_sample_new(buffer, caps, NULL, NULL);
}

static GstSample *rgb_preview(const JfifThumbnail *thumbnail)
{
    gsize row = 3 * (gsize)thumbnail->width, stride = GST_ROUND_UP_4(row);
    gsize rows = (gsize)thumbnail->height;
    g_autofree guint8 *packed = g_malloc(row * rows);
    guint8 *padded = g_malloc0(stride * rows);
    jfif_thumbnail_to_rgb(thumbnail, packed);
    for (gsize y = 0; y < rows; y++)
        memcpy(padded + y * stride, packed + y * row, row);
    g_autoptr(GstBuffer) buffer = gst_buffer_new_wrapped(padded, stride * rows);
    g_autoptr(GstCaps) caps = gst_caps_new_simple(
        "video/x-raw", "format", G_TYPE_STRING, "RGB", "width", G_TYPE_INT, thumbnail->width,
        "height", G_TYPE_INT, thumbnail->height, "framerate", GST_TYPE_FRACTION, 0, 1, NULL);
    return gst_sample_new(buffer, caps, NULL, NULL);
}

static void add_preview(GstTagList *tags, const JfifThumbnail *thumbnail)
{
    if (thumbnail->kind == JFIF_THUMBNAIL_NONE)
        return;
    g_autoptr(GstSample) sample = thumbnail->kind == JFIF_THUMBNAIL_JFXX_JPEG
                                      ? jpeg_preview(thumbnail->bytes)
                                      : rgb_preview(thumbnail);
    gst_tag_list_add(tags, GST_TAG_MERGE_REPLACE, GST_TAG_PREVIEW_IMAGE, sample, NULL);
}

static void interpret(GstJfifPhoto *photo)
{
    g_autoptr(GstJfifExif) exif = gst_jfif_exif_read(photo->exif);
    gboolean is_rgb = photo->model == JFIF_MODEL_YCBCR || photo->model == JFIF_MODEL_RGB;
    if (photo->thumbnail.kind == JFIF_THUMBNAIL_NONE && exif->thumbnail.size)
        photo->thumbnail = (JfifThumbnail){JFIF_THUMBNAIL_JFXX_JPEG, .bytes = exif->thumbnail};
    photo->is_adobe_rgb = is_rgb && !photo->icc.size && gst_jfif_exif_marks_adobe_rgb(exif);
    if (photo->is_adobe_rgb)
        photo->icc = gst_jfif_adobe_rgb_profile();
    if (is_rgb)
        photo->cicp = gst_jfif_read_cicp(photo->icc);
    photo->exif_tags = gst_jfif_exif_tags(exif);
    photo->xmp_tags = gst_jfif_xmp_tags(photo->xmp);
    photo->tags = gst_tag_list_merge(photo->xmp_tags, photo->exif_tags, GST_TAG_MERGE_REPLACE);
    photo->orientation = gst_jfif_orientation_in(photo->exif_tags);
    add_density(photo->tags, photo->density);
    add_comments(photo->tags, photo->segments);
    add_preview(photo->tags, &photo->thumbnail);
    /* A CMYK profile describes none of our output formats. */
    if (photo->icc.size && (is_rgb || photo->model == JFIF_MODEL_GREY))
        gst_jfif_add_icc_profile(photo->tags, photo->icc);
}

void gst_jfif_photo_read(GstJfifPhoto **latest, const JfifInfo *picture, gboolean whole)
{
    if (*latest && is_photo_of(*latest, picture, whole))
        return;
    g_clear_pointer(latest, gst_jfif_photo_unref);
    GstJfifPhoto *photo = *latest = g_atomic_rc_box_new(GstJfifPhoto);
    *photo =
        (GstJfifPhoto){.model = picture->model,
                       .density = picture->density,
                       .thumbnail = picture->thumbnail,
                       .memory = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref)};
    GByteArray *segments = g_byte_array_new();
    JfifBytes rest = picture->segments, thumbnail = picture->thumbnail.bytes;
    for (JfifSegment segment; next_wanted(&rest, &segment, whole);)
        gst_jfif_append_segment(segments, segment, (JfifBytes){0});
    photo->segments = keep(photo, g_byte_array_free_to_bytes(segments));
    photo->thumbnail.bytes = keep(photo, g_bytes_new(thumbnail.data, thumbnail.size));
    find_bodies(photo);
    interpret(photo);
}

static gboolean was_read(const GstJfifPhoto *photo, JfifSegment segment)
{
    enum { LEAST_JFIF = 7, LEAST_JFXX = 3 };
    switch (segment.kind) {
    case JFIF_SEGMENT_JFIF:
        return segment.body.size >= LEAST_JFIF;
    case JFIF_SEGMENT_JFXX:
        return segment.body.size >= LEAST_JFXX;
    case JFIF_SEGMENT_EXIF:
        return segment.body.data == photo->exif.data;
    case JFIF_SEGMENT_XMP:
        return segment.body.data == photo->xmp.data;
    case JFIF_SEGMENT_XMP_EXTENSION:
        return gst_jfif_is_in_xmp_extension(&photo->xmp_extension, segment.body);
    default:
        return TRUE;
    }
}

gboolean gst_jfif_photo_next(const GstJfifPhoto *photo, JfifBytes *rest, JfifSegment *segment)
{
    if (!jfif_next_segment(rest, segment))
        return FALSE;
    if (!was_read(photo, *segment))
        segment->kind = JFIF_SEGMENT_UNKNOWN;
    return TRUE;
}

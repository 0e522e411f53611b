#include "metadata/tag_reader.h"

#include "metadata/exif_table.h"
#include "metadata/icc_tag.h"

#include <gst/tag/tag.h>

void gst_jfif_tag_reader_clear(GstJfifTagReader *reader)
{
    g_clear_pointer(&reader->source, g_byte_array_unref);
    gst_clear_tag_list(&reader->tags);
    g_clear_pointer(&reader->segments, gst_jfif_segments_unref);
    reader->orientation = NULL;
}

JfifThumbnail gst_jfif_find_thumbnail(const JfifInfo *picture)
{
    if (picture->thumbnail.kind != JFIF_THUMBNAIL_NONE)
        return picture->thumbnail;
    g_autoptr(GstJfifExif) exif = gst_jfif_exif_read(picture->metadata.exif);
    return (JfifThumbnail){exif->thumbnail.size ? JFIF_THUMBNAIL_JFXX_JPEG : JFIF_THUMBNAIL_NONE, 0,
                           0, exif->thumbnail};
}

static void add_density(GstTagList *tags, JfifDensity density)
{
    double to_inches = density.units == JFIF_UNITS_CENTIMETRE ? 2.54 : 1;
    if (density.x && density.units != JFIF_UNITS_NONE)
        gst_tag_list_add(tags, GST_TAG_MERGE_REPLACE, GST_TAG_IMAGE_HORIZONTAL_PPI,
                         density.x * to_inches, GST_TAG_IMAGE_VERTICAL_PPI, density.y * to_inches,
                         NULL);
}

static void add_comment(GstTagList *tags, JfifBytes comment)
{
    g_autofree char *text =
        gst_tag_freeform_string_to_utf8((const char *)comment.data, (int)comment.size, NULL);
    if (text)
        gst_tag_list_add(tags, GST_TAG_MERGE_APPEND, GST_TAG_COMMENT, text, NULL);
}

static void add_preview(GstTagList *tags, GstBuffer *buffer, GstCaps *caps)
{
    g_autoptr(GstSample) sample = gst_sample_new(buffer, caps, NULL, NULL);
    gst_tag_list_add(tags, GST_TAG_MERGE_REPLACE, GST_TAG_PREVIEW_IMAGE, sample, NULL);
}

static void add_jpeg_preview(GstTagList *tags, JfifBytes jpeg)
{
    g_autoptr(GstBuffer) buffer = gst_buffer_new_memdup(jpeg.data, jpeg.size);
    g_autoptr(GstCaps) caps = gst_caps_new_empty_simple("image/jpeg");
    add_preview(tags, buffer, caps);
}

static void add_rgb_preview(GstTagList *tags, const JfifThumbnail *thumbnail)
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
    add_preview(tags, buffer, caps);
}

static GstTagList *read_tags(const JfifInfo *picture, const GstJfifSegments *segments,
                             JfifBytes icc)
{
    const JfifMetadata *metadata = &picture->metadata;
    GstTagList *tags = segments ? gst_tag_list_merge(segments->xmp_tags, segments->exif_tags,
                                                     GST_TAG_MERGE_REPLACE)
                                : gst_tag_list_new_empty();
    add_density(tags, metadata->density);
    for (int i = 0; i < metadata->comment_count; i++)
        add_comment(tags, metadata->comments[i]);
    JfifThumbnail thumbnail = gst_jfif_find_thumbnail(picture);
    if (thumbnail.kind == JFIF_THUMBNAIL_JFXX_JPEG)
        add_jpeg_preview(tags, thumbnail.bytes);
    else if (thumbnail.kind != JFIF_THUMBNAIL_NONE)
        add_rgb_preview(tags, &thumbnail);
    if (icc.size)
        gst_jfif_add_icc_profile(tags, icc);
    return tags;
}

/* Compares with what the array holds at `*at`, and makes it hold that if it differs. */
static gboolean record(GByteArray *source, guint *at, JfifBytes bytes)
{
    gboolean same = bytes.size == 0 || (*at + bytes.size <= source->len &&
                                        memcmp(source->data + *at, bytes.data, bytes.size) == 0);
    if (!same)
        g_byte_array_append(g_byte_array_set_size(source, *at), bytes.data, (guint)bytes.size);
    *at += (guint)bytes.size;
    return same;
}

static gboolean record_item(GByteArray *source, guint *at, JfifBytes item)
{
    gboolean same_size =
        record(source, at, (JfifBytes){(const guint8 *)&item.size, sizeof item.size});
    return record(source, at, item) && same_size;
}

static gboolean source_changed(GByteArray *source, const JfifInfo *picture)
{
    const JfifMetadata *metadata = &picture->metadata;
    const int numbers[] = {(int)metadata->density.units, metadata->density.x,
                           metadata->density.y,          metadata->comment_count,
                           picture->thumbnail.width,     (int)picture->model};
    const JfifBytes items[] = {{(const guint8 *)numbers, sizeof numbers},
                               metadata->exif,
                               metadata->xmp,
                               metadata->photoshop,
                               metadata->icc,
                               picture->thumbnail.bytes};
    guint at = 0;
    gboolean same = TRUE;
    for (size_t i = 0; i < G_N_ELEMENTS(items); i++)
        same &= record_item(source, &at, items[i]);
    for (int i = 0; i < metadata->comment_count; i++)
        same &= record_item(source, &at, metadata->comments[i]);
    return !same;
}

void gst_jfif_tag_reader_update(GstJfifTagReader *reader, const JfifInfo *picture)
{
    if (!reader->source)
        reader->source = g_byte_array_new();
    if (!source_changed(reader->source, picture))
        return;
    g_clear_pointer(&reader->segments, gst_jfif_segments_unref);
    reader->segments = gst_jfif_segments_new(&picture->metadata);
    gboolean is_rgb = picture->model == JFIF_MODEL_YCBCR || picture->model == JFIF_MODEL_RGB;
    reader->is_adobe_rgb = is_rgb && !picture->metadata.icc.size && reader->segments &&
                           reader->segments->marks_adobe_rgb;
    JfifBytes icc = reader->is_adobe_rgb ? gst_jfif_adobe_rgb_profile() : picture->metadata.icc;
    /* A CMYK profile describes none of our output formats. */
    gst_tag_list_take(
        &reader->tags,
        read_tags(picture, reader->segments,
                  is_rgb || picture->model == JFIF_MODEL_GREY ? icc : (JfifBytes){0}));
    reader->orientation = gst_jfif_orientation_in(reader->tags);
}

#include "tag_reader.h"

#include "exif.h"
#include "xmp.h"

#include <gst/tag/tag.h>

void gst_jfif_tag_reader_clear(GstJfifTagReader *reader)
{
    g_clear_pointer(&reader->source, g_byte_array_unref);
    g_clear_pointer(&reader->tags, gst_tag_list_unref);
}

JfifThumbnail gst_jfif_find_thumbnail(const JfifInfo *picture)
{
    if (picture->thumbnail.kind != JFIF_THUMBNAIL_NONE)
        return picture->thumbnail;
    JfifBytes jpeg = gst_jfif_exif_thumbnail(picture->metadata.exif);
    return (JfifThumbnail){jpeg.size ? JFIF_THUMBNAIL_JFXX_JPEG : JFIF_THUMBNAIL_NONE, 0, 0, jpeg};
}

static void add_density(GstTagList *tags, JfifDensity density)
{
    double to_inches = density.units == JFIF_UNITS_CENTIMETRE ? 2.54 : 1;
    if (density.x && density.units != JFIF_UNITS_NONE)
        gst_tag_list_add(tags, GST_TAG_MERGE_REPLACE, GST_TAG_IMAGE_HORIZONTAL_PPI,
                         density.x * to_inches, GST_TAG_IMAGE_VERTICAL_PPI, density.y * to_inches,
                         NULL);
}

/* T.81 names no character set. What is not UTF-8 is read as Latin-1, in which any bytes are text.
 */
static void add_comment(GstTagList *tags, JfifBytes comment)
{
    g_autofree char *bytes = g_strndup((const char *)comment.data, comment.size);
    g_autofree char *text = g_utf8_validate(bytes, -1, NULL)
                                ? g_strdup(bytes)
                                : g_convert(bytes, -1, "UTF-8", "ISO-8859-1", NULL, NULL, NULL);
    if (text && *text)
        gst_tag_list_add(tags, GST_TAG_MERGE_APPEND, GST_TAG_COMMENT, text, NULL);
}

/* Takes the buffer, the caps and the info. */
static void add_sample(GstTagList *tags, const char *tag, GstBuffer *buffer, GstCaps *caps,
                       GstStructure *info)
{
    g_autoptr(GstSample) sample = gst_sample_new(buffer, caps, NULL, info);
    gst_tag_list_add(tags, GST_TAG_MERGE_REPLACE, tag, sample, NULL);
    gst_buffer_unref(buffer);
    gst_caps_unref(caps);
}

static void add_thumbnail(GstTagList *tags, JfifThumbnail thumbnail)
{
    if (thumbnail.kind == JFIF_THUMBNAIL_JFXX_JPEG) {
        add_sample(tags, GST_TAG_PREVIEW_IMAGE,
                   gst_buffer_new_memdup(thumbnail.bytes.data, thumbnail.bytes.size),
                   gst_caps_new_empty_simple("image/jpeg"), NULL);
    } else if (thumbnail.kind != JFIF_THUMBNAIL_NONE) {
        gsize row = 3 * (gsize)thumbnail.width, stride = GST_ROUND_UP_4(row),
              rows = (gsize)thumbnail.height;
        g_autofree guint8 *packed = g_malloc(row * rows);
        guint8 *padded = g_malloc0(stride * rows);
        jfif_thumbnail_to_rgb(&thumbnail, packed);
        for (gsize y = 0; y < rows; y++)
            memcpy(padded + y * stride, packed + y * row, row);
        add_sample(tags, GST_TAG_PREVIEW_IMAGE, gst_buffer_new_wrapped(padded, stride * rows),
                   gst_caps_new_simple("video/x-raw", "format", G_TYPE_STRING, "RGB", "width",
                                       G_TYPE_INT, thumbnail.width, "height", G_TYPE_INT,
                                       thumbnail.height, "framerate", GST_TYPE_FRACTION, 0, 1,
                                       NULL),
                   NULL);
    }
}

/* A profile names its colour space in bytes 16 to 19. */
static gboolean profile_fits(const JfifInfo *picture, gboolean output_is_grey)
{
    JfifBytes icc = picture->metadata.icc;
    gboolean has_inks = picture->model == JFIF_MODEL_CMYK || picture->model == JFIF_MODEL_YCCK;
    return !has_inks && icc.size >= 20 &&
           memcmp(icc.data + 16, output_is_grey ? "GRAY" : "RGB ", 4) == 0;
}

static GstTagList *read_tags(const JfifInfo *picture, JfifBytes icc)
{
    const JfifMetadata *metadata = &picture->metadata;
    GstTagList *tags = gst_jfif_xmp_tags(metadata->xmp);
    g_autoptr(GstTagList) exif = gst_jfif_exif_tags(metadata->exif);
    if (exif)
        gst_tag_list_insert(tags, exif, GST_TAG_MERGE_REPLACE);
    add_density(tags, metadata->density);
    for (int i = 0; i < metadata->comment_count; i++)
        add_comment(tags, metadata->comments[i]);
    add_thumbnail(tags, gst_jfif_find_thumbnail(picture));
    if (icc.size)
        add_sample(tags, GST_TAG_ATTACHMENT, gst_buffer_new_memdup(icc.data, icc.size),
                   gst_caps_new_empty_simple(GST_JFIF_ICC_MEDIA_TYPE),
                   gst_structure_new_empty(GST_JFIF_ICC_MEDIA_TYPE));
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

static gboolean source_changed(GByteArray *source, const JfifInfo *picture, JfifBytes icc)
{
    const JfifMetadata *metadata = &picture->metadata;
    const int numbers[] = {(int)metadata->density.units, metadata->density.x, metadata->density.y,
                           metadata->comment_count, picture->thumbnail.width};
    JfifBytes items[5 + JFIF_MAX_COMMENTS] = {{(const guint8 *)numbers, sizeof numbers},
                                              metadata->exif,
                                              metadata->xmp,
                                              icc,
                                              picture->thumbnail.bytes};
    memcpy(items + 5, metadata->comments, sizeof metadata->comments);
    guint at = 0;
    gboolean same = TRUE;
    for (int i = 0; i < 5 + metadata->comment_count; i++) {
        same &=
            record(source, &at, (JfifBytes){(const guint8 *)&items[i].size, sizeof items[i].size});
        same &= record(source, &at, items[i]);
    }
    return !same;
}

const GstTagList *gst_jfif_tag_reader_update(GstJfifTagReader *reader, const JfifInfo *picture,
                                             gboolean output_is_grey)
{
    if (!reader->source) {
        reader->source = g_byte_array_new();
        reader->tags = gst_tag_list_new_empty();
    }
    JfifBytes icc = profile_fits(picture, output_is_grey) ? picture->metadata.icc : (JfifBytes){0};
    if (!source_changed(reader->source, picture, icc))
        return NULL;
    g_autoptr(GstTagList) tags = read_tags(picture, icc);
    /* Downstream keeps an orientation until it hears another, and an empty list is never sent. */
    if (gst_tag_list_get_tag_size(reader->tags, GST_TAG_IMAGE_ORIENTATION) ||
        (gst_tag_list_is_empty(tags) && !gst_tag_list_is_empty(reader->tags)))
        gst_tag_list_add(tags, GST_TAG_MERGE_KEEP, GST_TAG_IMAGE_ORIENTATION, "rotate-0", NULL);
    if (gst_tag_list_is_equal(tags, reader->tags))
        return NULL;
    gst_tag_list_replace(&reader->tags, tags);
    return reader->tags;
}

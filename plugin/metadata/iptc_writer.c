#include "metadata/iptc_writer.h"

#include <gst/base/gstbytereader.h>

enum { RESOURCE_IPTC = 0x404, RESOURCE_DIGEST = 0x425, DIGEST_SIZE = 16 };

/* The datasets of record 2 that a tag overrules, or that name a place. */
static const struct {
    const char *tag;
    int dataset;
    gboolean is_place;
} datasets[] = {
    {GST_TAG_TITLE, 5},
    {GST_TAG_KEYWORDS, 25},
    {NULL, 26, TRUE},
    {NULL, 27, TRUE},
    {GST_TAG_DATE_TIME, 55},
    {GST_TAG_DATE_TIME, 60},
    {GST_TAG_ARTIST, 80},
    {GST_TAG_GEO_LOCATION_CITY, 90, TRUE},
    {GST_TAG_GEO_LOCATION_SUBLOCATION, 92, TRUE},
    {NULL, 95, TRUE},
    {GST_TAG_GEO_LOCATION_COUNTRY, 100, TRUE},
    {GST_TAG_GEO_LOCATION_COUNTRY, 101, TRUE},
    {GST_TAG_COPYRIGHT, 116},
    {GST_TAG_DESCRIPTION, 120},
};

typedef struct {
    JfifBytes head; /* The signature, the id and the name. */
    guint32 id;
    JfifBytes data;
} Resource;

/* Big-endian. GstByteReader's own getters load from unaligned pointers, which C leaves undefined.
 */
static gboolean get_number(GstByteReader *reader, int bytes, guint32 *number)
{
    guint8 byte;
    for (*number = 0; bytes > 0 && gst_byte_reader_get_uint8(reader, &byte); bytes--)
        *number = *number << 8 | byte;
    return bytes == 0;
}

/* The name, with its length byte, and the data are each padded to an even size. */
static gboolean next_resource(GstByteReader *reader, Resource *resource)
{
    guint start = reader->byte;
    guint8 name_size;
    guint32 size;
    if (!gst_byte_reader_skip(reader, 4) || !get_number(reader, 2, &resource->id) ||
        !gst_byte_reader_get_uint8(reader, &name_size) ||
        !gst_byte_reader_skip(reader, name_size | 1U))
        return FALSE;
    resource->head = (JfifBytes){reader->data + start, reader->byte - start};
    if (!get_number(reader, 4, &size) ||
        !gst_byte_reader_get_data(reader, size, &resource->data.data))
        return FALSE;
    resource->data.size = size;
    (void)gst_byte_reader_skip(reader, size % 2);
    return resource->head.data[0] != 0;
}

static gboolean is_dropped(const GstJfifEdition *edition, const GstTagList *tags, int record,
                           int dataset)
{
    enum { PREVIEW_FIRST = 200, PREVIEW_LAST = 202 };
    for (size_t i = 0; record == 2 && i < G_N_ELEMENTS(datasets); i++)
        if (datasets[i].dataset == dataset)
            return (datasets[i].is_place && gst_jfif_drops_places(edition)) ||
                   (datasets[i].tag && gst_tag_list_get_tag_size(tags, datasets[i].tag));
    return record == 2 && dataset >= PREVIEW_FIRST && dataset <= PREVIEW_LAST;
}

/* A size with its top bit set counts the bytes of the real size. */
static gboolean skip_value(GstByteReader *reader)
{
    guint32 size;
    guint64 extended = 0;
    if (!get_number(reader, 2, &size))
        return FALSE;
    if (size < 0x8000)
        return gst_byte_reader_skip(reader, size) != 0;
    for (guint8 byte;
         size > 0x8000 && extended <= G_MAXUINT16 && gst_byte_reader_get_uint8(reader, &byte);
         size--)
        extended = extended << 8 | byte;
    return size == 0x8000 && gst_byte_reader_skip(reader, (guint)extended);
}

/* Whatever follows a broken dataset is left out. */
static GByteArray *edit_datasets(const GstJfifEdition *edition, const GstTagList *tags,
                                 JfifBytes source)
{
    enum { MARKER = 0x1c };
    GByteArray *kept = g_byte_array_new();
    GstByteReader reader = GST_BYTE_READER_INIT(source.data, (guint)source.size);
    for (const guint8 *head;
         gst_byte_reader_get_data(&reader, 3, &head) && head[0] == MARKER && skip_value(&reader);)
        if (!is_dropped(edition, tags, head[1], head[2]))
            g_byte_array_append(kept, head, (guint)(reader.data + reader.byte - head));
    return kept;
}

static void digest_of(guint8 digest[DIGEST_SIZE], JfifBytes bytes)
{
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_MD5);
    g_checksum_update(checksum, bytes.data, (gssize)bytes.size);
    g_checksum_get_digest(checksum, digest, &(gsize){DIGEST_SIZE});
}

/* Two kinds of thumbnail, and copies of the Exif and XMP segments. */
static gboolean is_stale(guint32 id)
{
    return id == 0x409 || id == 0x40c || (id >= 0x422 && id <= 0x424);
}

static void append_resource(GByteArray *out, const Resource *resource)
{
    guint32 size = GUINT32_TO_BE((guint32)resource->data.size);
    g_byte_array_append(out, resource->head.data, (guint)resource->head.size);
    g_byte_array_append(out, (const guint8 *)&size, sizeof size);
    g_byte_array_append(out, resource->data.data, (guint)resource->data.size);
    g_byte_array_append(out, &(guint8){0}, resource->data.size % 2);
}

/* The digest tells editors whether XMP is in step with IPTC. One that was right stays so. */
static void renew_digest(GByteArray *out, const guint8 before[DIGEST_SIZE],
                         const guint8 after[DIGEST_SIZE])
{
    GstByteReader reader = GST_BYTE_READER_INIT(out->data, out->len);
    for (Resource resource; next_resource(&reader, &resource);)
        if (resource.id == RESOURCE_DIGEST && resource.data.size == DIGEST_SIZE &&
            memcmp(resource.data.data, before, DIGEST_SIZE) == 0)
            memcpy(out->data + (resource.data.data - out->data), after, DIGEST_SIZE);
}

GBytes *gst_jfif_write_iptc(const GstJfifEdition *edition, const GstTagList *tags)
{
    JfifBytes source =
        gst_jfif_carries_source(edition) ? edition->source->photoshop : (JfifBytes){0};
    GstByteReader reader = GST_BYTE_READER_INIT(source.data, (guint)source.size);
    GByteArray *out = g_byte_array_new();
    guint8 before[DIGEST_SIZE] = {0}, after[DIGEST_SIZE] = {0};
    for (Resource resource; next_resource(&reader, &resource);) {
        g_autoptr(GByteArray) kept =
            resource.id == RESOURCE_IPTC ? edit_datasets(edition, tags, resource.data) : NULL;
        if (kept) {
            digest_of(before, resource.data);
            resource.data = (JfifBytes){kept->data, kept->len};
            digest_of(after, resource.data);
        }
        if (!is_stale(resource.id) && !(kept && kept->len == 0) &&
            out->len + resource.head.size + 4 + GST_ROUND_UP_2(resource.data.size) <=
                JFIF_MAX_PHOTOSHOP_SIZE)
            append_resource(out, &resource);
    }
    renew_digest(out, before, after);
    return g_byte_array_free_to_bytes(out);
}

/* SPDX-License-Identifier: MIT */
#include "metadata/iptc_writer.h"

#include "metadata/xmp_regions.h"

enum { DIGEST_SIZE = RESOURCE_DIGEST_SIZE, DATASET_KEYWORD = 25 };

/* The datasets of record 2 that a tag overrules. */
static const struct {
    const char *tag;
    int dataset;
} datasets[] = {
    {GST_TAG_TITLE, 5},
    {GST_TAG_KEYWORDS, DATASET_KEYWORD},
    {GST_TAG_DATE_TIME, 55},
    {GST_TAG_DATE_TIME, 60},
    {GST_TAG_ARTIST, 80},
    {GST_TAG_GEO_LOCATION_CITY, 90},
    {GST_TAG_GEO_LOCATION_SUBLOCATION, 92},
    {GST_TAG_GEO_LOCATION_COUNTRY, 100},
    {GST_TAG_GEO_LOCATION_COUNTRY, 101},
    {GST_TAG_COPYRIGHT, 116},
    {GST_TAG_DESCRIPTION, 120},
};

typedef struct {
    const GstJfifEdit *edit;
    const GstTagList *tags;
    GTree *lost_names;
} Filter;

typedef struct {
    JfifBytes head; /* The signature, the id and the name. */
    guint16 id;
    JfifBytes name, data;
} Resource;

/* The name, with its length byte, and the data are each padded to an even size. */
static gboolean next_resource(GstByteReader *reader, Resource *resource)
{
    guint start = reader->byte;
    guint8 name_size;
    guint32 size;
    if (!gst_byte_reader_skip(reader, 4) || !gst_byte_reader_get_uint16_be(reader, &resource->id) ||
        !gst_byte_reader_get_uint8(reader, &name_size) ||
        !gst_byte_reader_get_data(reader, name_size | 1U, &resource->name.data))
        return FALSE;
    resource->name.size = name_size | 1U;
    resource->head = (JfifBytes){reader->data + start, reader->byte - start};
    if (!gst_byte_reader_get_uint32_be(reader, &size) ||
        !gst_byte_reader_get_data(reader, size, &resource->data.data))
        return FALSE;
    resource->data.size = size;
    (void)gst_byte_reader_skip(reader, size % 2);
    return resource->head.data[0] != 0;
}

static gboolean keeps_dataset(const Filter *filter, int record, int dataset, JfifBytes value)
{
    for (size_t i = 0; record == 2 && i < G_N_ELEMENTS(datasets); i++)
        if (datasets[i].dataset == dataset &&
            gst_tag_list_get_tag_size(filter->tags, datasets[i].tag))
            return FALSE;
    g_autofree char *text = g_strndup((const char *)value.data, value.size);
    return gst_jfif_keeps_dataset(filter->edit, record, dataset, value) &&
           (record != 2 || dataset != DATASET_KEYWORD ||
            !gst_jfif_is_lost_name(filter->lost_names, text));
}

/* A size with its top bit set counts the bytes of the real size. */
static gboolean skip_value(GstByteReader *reader)
{
    guint16 size;
    guint64 extended = 0;
    if (!gst_byte_reader_get_uint16_be(reader, &size))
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
static GByteArray *edit_datasets(const Filter *filter, JfifBytes source)
{
    enum { MARKER = 0x1c, HEAD_SIZE = 5 };
    GByteArray *kept = g_byte_array_new();
    GstByteReader reader = gst_jfif_reader_of(source);
    for (const guint8 *head;
         gst_byte_reader_get_data(&reader, 3, &head) && head[0] == MARKER && skip_value(&reader);)
        if (keeps_dataset(filter, head[1], head[2],
                          (JfifBytes){head + HEAD_SIZE,
                                      (gsize)(reader.data + reader.byte - head) - HEAD_SIZE}))
            g_byte_array_append(kept, head, (guint)(reader.data + reader.byte - head));
    return kept;
}

static void digest_of(guint8 digest[DIGEST_SIZE], JfifBytes bytes)
{
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_MD5);
    g_checksum_update(checksum, bytes.data, (gssize)bytes.size);
    g_checksum_get_digest(checksum, digest, &(gsize){DIGEST_SIZE});
}

static void append_resource(GByteArray *out, const Resource *resource)
{
    gst_jfif_append(out, resource->head);
    gst_jfif_append_be32(out, (guint32)resource->data.size);
    gst_jfif_append(out, resource->data);
    g_byte_array_append(out, &(guint8){0}, resource->data.size % 2);
}

/* Eight bytes for each axis. */
static void swap_resolutions(GByteArray *out)
{
    guint8 *last = out->data + out->len - 16, across[8];
    memcpy(across, last, 8);
    memcpy(last, last + 8, 8);
    memcpy(last + 8, across, 8);
}

/* The digest tells editors whether XMP is in step with IPTC. It is updated only if it was right. */
static void renew_digest(GByteArray *out, const guint8 before[DIGEST_SIZE],
                         const guint8 after[DIGEST_SIZE])
{
    GstByteReader reader = GST_BYTE_READER_INIT(out->data, out->len);
    for (Resource resource; next_resource(&reader, &resource);)
        if (resource.id == RESOURCE_DIGEST && resource.data.size == DIGEST_SIZE &&
            memcmp(resource.data.data, before, DIGEST_SIZE) == 0)
            memcpy(out->data + (resource.data.data - out->data), after, DIGEST_SIZE);
}

GBytes *gst_jfif_write_iptc(const GstJfifEdit *edit, const GstTagList *tags)
{
    if (!gst_jfif_keeps(edit, GST_JFIF_ITEM_METADATA) || !edit->photo->photoshop.size)
        return g_bytes_new(NULL, 0);
    GstByteReader reader = gst_jfif_reader_of(edit->photo->photoshop);
    GByteArray *out = g_byte_array_new();
    guint8 before[DIGEST_SIZE] = {0}, after[DIGEST_SIZE] = {0};
    g_autoptr(GstJfifXmp) xmp = gst_jfif_xmp_parse(edit->photo->xmp);
    g_autoptr(GTree) lost_names = gst_jfif_xmp_move_regions(xmp, edit);
    Filter filter = {edit, tags, lost_names};
    for (Resource resource; next_resource(&reader, &resource);) {
        if (!gst_jfif_keeps_resource(edit, resource.id, resource.name, resource.data))
            continue;
        g_autoptr(GByteArray) kept =
            resource.id == RESOURCE_IPTC ? edit_datasets(&filter, resource.data) : NULL;
        if (kept) {
            digest_of(before, resource.data);
            resource.data = gst_jfif_bytes_in_array(kept);
            digest_of(after, resource.data);
        }
        if (!kept || kept->len)
            append_resource(out, &resource);
        if (resource.id == RESOURCE_RESOLUTION && resource.data.size == 16 &&
            edit->geometry.turn.swaps)
            swap_resolutions(out);
    }
    renew_digest(out, before, after);
    return g_byte_array_free_to_bytes(out);
}

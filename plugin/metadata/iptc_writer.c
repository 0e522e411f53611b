#include "metadata/iptc_writer.h"

#include "metadata/privacy.h"
#include "metadata/xmp_writer.h"

#include <gst/base/gstbytereader.h>

enum {
    RESOURCE_RESOLUTION = 0x3ed,
    RESOURCE_IPTC = 0x404,
    RESOURCE_COPYRIGHTED = 0x40a,
    RESOURCE_DIGEST = 0x425,
    DIGEST_SIZE = 16,
    DATASET_KEYWORD = 25
};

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
    const GstJfifEdition *edition;
    const GstTagList *tags;
    GHashTable *lost_names;
    gboolean keeps_thumbnails;
} Edit;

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

static gboolean keeps_dataset(const Edit *edit, int record, int dataset, JfifBytes value)
{
    enum { PREVIEW_FIRST = 200, PREVIEW_LAST = 202 };
    if (gst_jfif_drops_places(edit->edition) &&
        !gst_jfif_is_placeless_dataset(record, dataset, value))
        return FALSE;
    for (size_t i = 0; record == 2 && i < G_N_ELEMENTS(datasets); i++)
        if (datasets[i].dataset == dataset &&
            gst_tag_list_get_tag_size(edit->tags, datasets[i].tag))
            return FALSE;
    if (record == 2 && dataset >= PREVIEW_FIRST && dataset <= PREVIEW_LAST &&
        !edit->keeps_thumbnails) {
        gst_jfif_note_loss(edit->edition, "the preview in IPTC");
        return FALSE;
    }
    g_autofree char *text = g_strndup((const char *)value.data, value.size);
    return record != 2 || dataset != DATASET_KEYWORD ||
           !gst_jfif_is_lost_name(edit->lost_names, text);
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
static GByteArray *edit_datasets(const Edit *edit, JfifBytes source)
{
    enum { MARKER = 0x1c, HEAD_SIZE = 5 };
    GByteArray *kept = g_byte_array_new();
    GstByteReader reader = GST_BYTE_READER_INIT(source.data, (guint)source.size);
    for (const guint8 *head;
         gst_byte_reader_get_data(&reader, 3, &head) && head[0] == MARKER && skip_value(&reader);)
        if (keeps_dataset(edit, head[1], head[2],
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

/* Why a resource must be dropped, or NULL if it stays. */
static const char *reason_to_drop(const Edit *edit, guint32 id)
{
    gboolean moves = gst_jfif_framing_moves(&edit->edition->framing);
    if (id == 0x409 || id == 0x40c)
        return edit->keeps_thumbnails ? NULL : "Photoshop's thumbnail";
    if (id >= 0x422 && id <= 0x424)
        return "Photoshop's copy of Exif or XMP";
    return id >= 0x7d0 && id <= 0xbb7 && moves ? "Photoshop's paths" : NULL;
}

static gboolean is_placeless(const Resource *resource)
{
    guint32 id = resource->id;
    return gst_jfif_is_placeless_text(
               (JfifBytes){resource->head.data + 7, resource->head.size - 7}) &&
           (id == RESOURCE_IPTC ||
            ((id == RESOURCE_DIGEST || id == RESOURCE_RESOLUTION || id == RESOURCE_COPYRIGHTED) &&
             resource->data.size <= DIGEST_SIZE));
}

static void append_resource(GByteArray *out, const Resource *resource)
{
    guint32 size = GUINT32_TO_BE((guint32)resource->data.size);
    g_byte_array_append(out, resource->head.data, (guint)resource->head.size);
    g_byte_array_append(out, (const guint8 *)&size, sizeof size);
    g_byte_array_append(out, resource->data.data, (guint)resource->data.size);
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

GBytes *gst_jfif_write_iptc(const GstJfifEdition *edition, const GstTagList *tags)
{
    JfifBytes source =
        gst_jfif_carries_source(edition) ? edition->source->photoshop : (JfifBytes){0};
    GstByteReader reader = GST_BYTE_READER_INIT(source.data, (guint)source.size);
    GByteArray *out = g_byte_array_new();
    guint8 before[DIGEST_SIZE] = {0}, after[DIGEST_SIZE] = {0};
    g_autoptr(GstJfifXmp) xmp =
        gst_jfif_xmp_parse(source.size ? edition->source->xmp : (JfifBytes){0});
    g_autoptr(GHashTable) lost_names = gst_jfif_xmp_move_regions(xmp, edition);
    const GstJfifFraming *framing = &edition->framing;
    Edit edit = {edition, tags, lost_names, edition->shows_all && !gst_jfif_framing_moves(framing)};
    for (Resource resource; next_resource(&reader, &resource);) {
        const char *reason = reason_to_drop(&edit, resource.id);
        if (gst_jfif_drops_places(edition) && !is_placeless(&resource))
            continue;
        if (reason) {
            gst_jfif_note_loss(edition, reason);
            continue;
        }
        g_autoptr(GByteArray) kept =
            resource.id == RESOURCE_IPTC ? edit_datasets(&edit, resource.data) : NULL;
        if (kept) {
            digest_of(before, resource.data);
            resource.data = (JfifBytes){kept->data, kept->len};
            digest_of(after, resource.data);
        }
        if ((kept && kept->len == 0) ||
            out->len + resource.head.size + 4 + GST_ROUND_UP_2(resource.data.size) >
                JFIF_MAX_PHOTOSHOP_SIZE)
            continue;
        append_resource(out, &resource);
        if (resource.id == RESOURCE_RESOLUTION && resource.data.size == 16 && framing->turn &&
            framing->turn->turn.swaps)
            swap_resolutions(out);
    }
    renew_digest(out, before, after);
    return g_byte_array_free_to_bytes(out);
}

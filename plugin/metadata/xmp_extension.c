#include "metadata/xmp_extension.h"

#include "jfif/tiff.h"
#include "metadata/segment_kind.h"
#include "metadata/xmp_writer.h"

#include <string.h>

/* Each part has the id, the size of the whole and its own offset, and then its data. */
enum { TOTAL_AT = XMP_EXTENSION_ID_SIZE, OFFSET_AT = TOTAL_AT + 4, DATA_AT = OFFSET_AT + 4 };
enum { PART_SIZE = 65400 };

static guint32 number_at(JfifBytes body, gsize at)
{
    return jfif_tiff_read(&(JfifTiff){body, .big_endian = true}, at, 4);
}

gboolean gst_jfif_is_in_xmp_extension(const GstJfifXmpExtension *extension, JfifBytes body)
{
    return body.size >= DATA_AT && memcmp(body.data, extension->id, XMP_EXTENSION_ID_SIZE) == 0;
}

static gint by_offset(gconstpointer a, gconstpointer b)
{
    guint32 first = number_at(*(const JfifBytes *)a, OFFSET_AT),
            second = number_at(*(const JfifBytes *)b, OFFSET_AT);
    return (first > second) - (first < second);
}

GstJfifXmpExtension gst_jfif_join_xmp_extension(JfifBytes picture)
{
    GstJfifXmpExtension extension = {0};
    g_autoptr(GArray) parts = g_array_new(FALSE, FALSE, sizeof(JfifBytes));
    for (GstJfifSegmentWalk walk = gst_jfif_walk_segments(picture); gst_jfif_next_segment(&walk);) {
        if (walk.kind != SEGMENT_XMP_EXTENSION || walk.body.size < DATA_AT)
            continue;
        for (int i = 0; parts->len == 0 && i < XMP_EXTENSION_ID_SIZE; i++)
            extension.id[i] = g_ascii_isalnum(walk.body.data[i]) ? (char)walk.body.data[i] : '?';
        if (gst_jfif_is_in_xmp_extension(&extension, walk.body))
            g_array_append_val(parts, walk.body);
    }
    g_array_sort(parts, by_offset);
    g_autoptr(GByteArray) packet = g_byte_array_new();
    for (guint i = 0; i < parts->len; i++) {
        JfifBytes part = g_array_index(parts, JfifBytes, i);
        if (number_at(part, OFFSET_AT) == packet->len)
            g_byte_array_append(packet, part.data + DATA_AT, (guint)(part.size - DATA_AT));
    }
    if (parts->len && packet->len == number_at(g_array_index(parts, JfifBytes, 0), TOTAL_AT))
        extension.packet = g_byte_array_free_to_bytes(g_steal_pointer(&packet));
    return extension;
}

GstJfifXmpExtension gst_jfif_edit_xmp_extension(const GstJfifXmpExtension *source,
                                                const GstJfifEdition *edition)
{
    GstJfifXmpExtension edited = *source;
    edited.packet = gst_jfif_write_xmp_extension(edition, gst_jfif_bytes_in(source->packet));
    if (!g_bytes_equal(edited.packet, source->packet)) {
        g_autofree char *digest = g_compute_checksum_for_bytes(G_CHECKSUM_MD5, edited.packet),
                        *id = g_ascii_strup(digest, -1);
        g_strlcpy(edited.id, id, sizeof edited.id);
    }
    return edited;
}

void gst_jfif_append_xmp_extension(GByteArray *segments, const GstJfifXmpExtension *extension)
{
    JfifBytes packet = gst_jfif_bytes_in(extension->packet);
    for (gsize done = 0; done < packet.size; done += PART_SIZE) {
        const guint32 numbers[] = {GUINT32_TO_BE((guint32)packet.size),
                                   GUINT32_TO_BE((guint32)done)};
        g_autoptr(GByteArray) body = g_byte_array_new();
        g_byte_array_append(body, (const guint8 *)extension->id, XMP_EXTENSION_ID_SIZE);
        g_byte_array_append(body, (const guint8 *)numbers, sizeof numbers);
        g_byte_array_append(body, packet.data + done, (guint)MIN(PART_SIZE, packet.size - done));
        gst_jfif_append_body(segments, SEGMENT_XMP_EXTENSION, (JfifBytes){body->data, body->len});
    }
}

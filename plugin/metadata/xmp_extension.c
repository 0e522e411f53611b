/* SPDX-License-Identifier: MIT */
#include "metadata/xmp_extension.h"

enum { PART_SIZE = 65400 };

typedef struct {
    guint32 total, offset; /* They follow the id, and are of the packet. */
    JfifBytes data;
} Part;

static gboolean read_part(Part *part, JfifBytes body)
{
    GstByteReader reader = gst_jfif_reader_of(body);
    if (!gst_byte_reader_skip(&reader, XMP_EXTENSION_ID_SIZE) ||
        !gst_byte_reader_get_uint32_be(&reader, &part->total) ||
        !gst_byte_reader_get_uint32_be(&reader, &part->offset))
        return FALSE;
    part->data = (JfifBytes){body.data + reader.byte, body.size - reader.byte};
    return TRUE;
}

static gboolean has_id(const GstJfifXmpExtension *extension, JfifBytes body)
{
    return read_part(&(Part){0}, body) &&
           memcmp(body.data, extension->id, XMP_EXTENSION_ID_SIZE) == 0;
}

gboolean gst_jfif_is_in_xmp_extension(const GstJfifXmpExtension *extension, JfifBytes body)
{
    return extension->packet && has_id(extension, body);
}

static gint by_offset(gconstpointer a, gconstpointer b)
{
    guint32 first = ((const Part *)a)->offset, second = ((const Part *)b)->offset;
    return (first > second) - (first < second);
}

GstJfifXmpExtension gst_jfif_join_xmp_extension(JfifBytes segments)
{
    GstJfifXmpExtension extension = {0};
    g_autoptr(GArray) parts = g_array_new(FALSE, FALSE, sizeof(Part));
    for (JfifSegment segment; jfif_next_segment(&segments, &segment);) {
        const char *id = (const char *)segment.body.data;
        Part part;
        if (segment.kind != JFIF_SEGMENT_XMP_EXTENSION || !read_part(&part, segment.body))
            continue;
        for (int i = 0; parts->len == 0 && i < XMP_EXTENSION_ID_SIZE; i++)
            extension.id[i] = g_ascii_isalnum(id[i]) ? id[i] : '?';
        if (has_id(&extension, segment.body))
            g_array_append_val(parts, part);
    }
    g_array_sort(parts, by_offset);
    g_autoptr(GByteArray) packet = g_byte_array_new();
    for (guint i = 0; i < parts->len; i++)
        if (g_array_index(parts, Part, i).offset == packet->len)
            gst_jfif_append(packet, g_array_index(parts, Part, i).data);
    if (parts->len && packet->len == g_array_index(parts, Part, 0).total)
        extension.packet = g_byte_array_free_to_bytes(g_steal_pointer(&packet));
    return extension;
}

GstJfifXmpExtension gst_jfif_renew_xmp_extension(const GstJfifXmpExtension *old, GBytes *packet)
{
    GstJfifXmpExtension renewed = *old;
    renewed.packet = packet;
    if (!g_bytes_equal(packet, old->packet)) {
        g_autofree char *digest = g_compute_checksum_for_bytes(G_CHECKSUM_MD5, packet),
                        *id = g_ascii_strup(digest, -1);
        g_strlcpy(renewed.id, id, sizeof renewed.id);
    }
    return renewed;
}

void gst_jfif_append_xmp_extension(GByteArray *segments, const GstJfifXmpExtension *extension)
{
    JfifBytes packet = gst_jfif_bytes_in(extension->packet);
    for (gsize done = 0; done < packet.size; done += PART_SIZE) {
        g_autoptr(GByteArray) body = g_byte_array_new();
        gst_jfif_append(body, gst_jfif_bytes_of_text(extension->id));
        gst_jfif_append_be32(body, (guint32)packet.size);
        gst_jfif_append_be32(body, (guint32)done);
        gst_jfif_append(body, (JfifBytes){packet.data + done, MIN(PART_SIZE, packet.size - done)});
        gst_jfif_append_body(segments, JFIF_SEGMENT_XMP_EXTENSION, gst_jfif_bytes_in_array(body));
    }
}

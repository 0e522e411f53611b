#include "encoder/gain_map_writer.h"

#include "metadata/gains.h"
#include "metadata/trailer.h"
#include "metadata/xmp_writer.h"

void gst_jfif_gain_map_writer_clear(GstJfifGainMapWriter *writer)
{
    g_clear_pointer(&writer->codec, jfif_encoder_free);
    g_clear_pointer(&writer->map_segments, g_byte_array_unref);
    g_clear_pointer(&writer->segments, g_byte_array_unref);
    g_clear_pointer(&writer->xmp, g_bytes_unref);
}

static JfifBytes bytes_of_text(const char *text)
{
    return (JfifBytes){(const guint8 *)text, strlen(text)};
}

/* It may have a quarter of a frame's bytes. If it cannot fit in that, it is as small as it gets. */
static JfifStatus encode_map(GstJfifGainMapWriter *writer, const GstJfifInputColours *colours,
                             const JfifEncoderSettings *photo, const JfifEncoderInput *frame,
                             JfifMessage *message)
{
    g_autofree char *xmp = gst_jfif_gains_as_xmp(&colours->gains);
    guint64 share = (guint64)((double)photo->bits_per_second / 8 * frame->seconds);
    guint64 room = share && photo->max_frame_size ? MIN(share, photo->max_frame_size)
                                                  : share + photo->max_frame_size;
    JfifEncoderSettings settings = {photo->quality,
                                    JFIF_SUBSAMPLING_GREY,
                                    .huffman = JFIF_HUFFMAN_OPTIMAL,
                                    .max_frame_size = (room + 3) / 4,
                                    .background = photo->background,
                                    .threads = photo->threads};
    JfifEncoderInput input = {frame->image, .metadata = {.xmp = bytes_of_text(xmp)}};
    JfifEncoded encoded = {0};
    input.image.transform = colours->to_gain_map;
    JfifStatus status = jfif_encoder_encode(writer->codec, &settings, &input, &encoded, message);
    if (status == JFIF_TOO_MANY_BYTES) {
        settings.quality = 1;
        settings.max_frame_size = 0;
        status = jfif_encoder_encode(writer->codec, &settings, &input, &encoded, message);
    }
    writer->map_size = encoded.size;
    return status;
}

JfifStatus gst_jfif_gain_map_writer_encode(GstJfifGainMapWriter *writer,
                                           const GstJfifInputColours *colours,
                                           const JfifEncoderSettings *settings,
                                           JfifEncoderInput *input, JfifMessage *message)
{
    if (!writer->segments) {
        writer->map_segments = g_byte_array_new();
        writer->segments = g_byte_array_new();
        gst_jfif_append_iso_gains(writer->segments, NULL);
        gst_jfif_append_gain_map_index(writer->segments);
    }
    writer->codec = writer->codec ? writer->codec : jfif_encoder_new(jfif_cpu_detect());
    JfifStatus status = writer->codec ? encode_map(writer, colours, settings, input, message)
                                      : jfif_fail_no_memory(message);
    if (status != JFIF_OK)
        return status;
    gst_jfif_append_iso_gains(g_byte_array_set_size(writer->map_segments, 0), &colours->gains);
    gsize whole_map = writer->map_size + writer->map_segments->len;
    g_autofree char *directory = gst_jfif_gain_map_directory(whole_map);
    g_clear_pointer(&writer->xmp, g_bytes_unref);
    /* If there is no room to list it in XMP, the other two ways to find it remain. */
    writer->xmp = gst_jfif_join_xmp(input->metadata.xmp, bytes_of_text(directory));
    if (writer->xmp)
        input->metadata.xmp = gst_jfif_bytes_in(writer->xmp);
    input->extra_size = whole_map + writer->segments->len;
    return JFIF_OK;
}

/* The segments go after the picture's own APPn. Returns the size of it all. */
static gsize write_with_segments(guint8 *out, JfifEncoder *codec, gsize size,
                                 const GByteArray *segments)
{
    const guint8 *picture = out + segments->len;
    gsize opening = 2;
    jfif_encoder_write(codec, out + segments->len);
    while (opening + 4 <= size && picture[opening + 1] >> 4 == 0xe)
        opening = MIN(opening + 2 + 256U * picture[opening + 2] + picture[opening + 3], size);
    memmove(out, picture, opening);
    memcpy(out + opening, segments->data, segments->len);
    return size + segments->len;
}

void gst_jfif_gain_map_writer_write(const GstJfifGainMapWriter *writer, JfifEncoder *photo,
                                    gsize photo_size, guint8 *file)
{
    photo_size = write_with_segments(file, photo, photo_size, writer->segments);
    gst_jfif_index_gain_map(file, photo_size,
                            write_with_segments(file + photo_size, writer->codec, writer->map_size,
                                                writer->map_segments));
}

#include "encoder/gain_map_writer.h"

#include "metadata/gains.h"
#include "metadata/trailer.h"
#include "metadata/xmp_writer.h"

void gst_jfif_gain_map_writer_clear(GstJfifGainMapWriter *writer)
{
    g_clear_pointer(&writer->codec, jfif_encoder_free);
    g_clear_pointer(&writer->segments, g_byte_array_unref);
    g_clear_pointer(&writer->xmp, g_bytes_unref);
}

static JfifBytes bytes_of_text(const char *text)
{
    return (JfifBytes){(const guint8 *)text, strlen(text)};
}

/* The map may use a quarter of a frame's bytes. If it does not fit, it is coded at the lowest
 * quality. */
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
    g_autoptr(GByteArray) iso = g_byte_array_new();
    gst_jfif_append_iso_gains(iso, &colours->gains);
    JfifEncoderInput input = {frame->image, .metadata = {.xmp = bytes_of_text(xmp),
                                                         .more_segments = {iso->data, iso->len}}};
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
        writer->segments = g_byte_array_new();
        gst_jfif_append_iso_gains(writer->segments, NULL);
        gst_jfif_append_gain_map_index(writer->segments);
    }
    writer->codec = writer->codec ? writer->codec : jfif_encoder_new(jfif_cpu_detect());
    JfifStatus status = writer->codec ? encode_map(writer, colours, settings, input, message)
                                      : jfif_fail_no_memory(message);
    if (status != JFIF_OK)
        return status;
    g_autofree char *directory = gst_jfif_gain_map_directory(writer->map_size);
    g_clear_pointer(&writer->xmp, g_bytes_unref);
    /* If XMP has no room to list the map, readers can still find it by MPF and the ISO segment. */
    writer->xmp = gst_jfif_join_xmp(input->metadata.xmp, bytes_of_text(directory));
    if (writer->xmp)
        input->metadata.xmp = gst_jfif_bytes_in(writer->xmp);
    input->metadata.more_segments = (JfifBytes){writer->segments->data, writer->segments->len};
    input->extra_size = writer->map_size;
    return JFIF_OK;
}

void gst_jfif_gain_map_writer_write(const GstJfifGainMapWriter *writer, JfifEncoder *photo,
                                    gsize photo_size, guint8 *file)
{
    jfif_encoder_write(photo, file);
    jfif_encoder_write(writer->codec, file + photo_size);
    gst_jfif_index_gain_map(file, photo_size, writer->map_size);
}

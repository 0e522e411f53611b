/* SPDX-License-Identifier: MIT */
#include "encoder/gain_map_writer.h"

#include "metadata/gains.h"
#include "metadata/trailer.h"

void gst_jfif_gain_map_writer_clear(GstJfifGainMapWriter *writer)
{
    g_clear_pointer(&writer->codec, jfif_encoder_free);
}

/* The map may use a quarter of a frame's bytes. If it does not fit, it is coded at the lowest
 * quality. */
static JfifStatus encode_map(GstJfifGainMapWriter *writer, const GstJfifInputColours *colours,
                             const JfifEncoderSettings *photo, const JfifEncoderInput *frame,
                             JfifMessage *message)
{
    guint64 share = (guint64)((double)photo->bits_per_second / 8 * frame->seconds);
    guint64 room = share && photo->max_frame_size ? MIN(share, photo->max_frame_size)
                                                  : share + photo->max_frame_size;
    JfifEncoderSettings settings = {photo->quality,
                                    JFIF_SUBSAMPLING_GREY,
                                    .coding.huffman = JFIF_HUFFMAN_OPTIMAL,
                                    .max_frame_size = (room + 3) / 4,
                                    .background = photo->background,
                                    .threads = photo->threads};
    g_autoptr(GByteArray) segments = g_byte_array_new();
    gst_jfif_append_gains(segments, &colours->gains);
    JfifEncoderInput input = {frame->image, .segments = gst_jfif_bytes_in_array(segments)};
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
    writer->codec = writer->codec ? writer->codec : jfif_encoder_new(jfif_cpu_detect());
    JfifStatus status = writer->codec ? encode_map(writer, colours, settings, input, message)
                                      : jfif_fail_no_memory(message);
    input->extra_size = writer->map_size;
    return status;
}

void gst_jfif_gain_map_writer_write(const GstJfifGainMapWriter *writer, JfifEncoder *photo,
                                    gsize photo_size, guint8 *file)
{
    jfif_encoder_write(photo, file);
    jfif_encoder_write(writer->codec, file + photo_size);
    gst_jfif_index_gain_map(file, photo_size, writer->map_size);
}

/* SPDX-License-Identifier: MIT */
/* A file's bytes are cut into packets, which are then lost, repeated, reordered and corrupted. */
#include "jfif/rtp.h"
#include "fuzz/target.h"
#include "support/coding.h"

#include "base/integers.h"

static void take_frame(JfifDepacketiser *depacketiser, JfifDecoder *decoder)
{
    JfifRtpFrame frame;
    JfifMessage message;
    JfifInfo info;
    if (jfif_depacketiser_state(depacketiser) == JFIF_RTP_EMPTY ||
        jfif_depacketiser_take(depacketiser, 64, 0, &frame, &message) != JFIF_OK)
        return;
    for (int i = 0; i < frame.gaps.count; i++)
        CHECK(frame.gaps.offsets[i] <= frame.bytes.size &&
              (!i || frame.gaps.offsets[i] >= frame.gaps.offsets[i - 1]));
    JfifDecoderSettings settings = {
        .max_pixels = 40000, .max_scans = 20, .conceal_from_previous = true, .gaps = frame.gaps};
    if (jfif_decoder_read(decoder, &settings, frame.bytes, &info, &message) != JFIF_OK)
        return;
    jfif_decoder_has_wrong_size(decoder);
    JfifImage image = new_image(I420, info.width, info.height, 0);
    JfifStatus status = jfif_decoder_decode(decoder, &image, &message);
    CHECK(status == JFIF_OK || status == JFIF_DAMAGED);
    free_image(&image);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    enum { HEADER = 8, MOST = 200 };
    Random random = choices_from(data, size);
    JfifDepacketiser *depacketiser = jfif_depacketiser_new();
    JfifDecoder *decoder = jfif_decoder_new(jfif_cpu_detect());
    size_t start = one_in(&random, 2) ? 0 : size / 2,
           length = (size_t)random_int(&random, 20, MOST);
    int count = (int)((size - start) / length) + 1, type = random_int(&random, 0, 1),
        q = one_in(&random, 4) ? 255 : 50;
    int ticks = random_int(&random, 0, 1);
    bool has_extension = start && one_in(&random, 2);
    File extension = copy_file(TEXT("\xff\xd8\0\0"));
    append(&extension, (JfifBytes){data, start});
    for (int n = 0; n < 3 * count; n++) {
        int round = n / count,
            i = round && one_in(&random, 8) ? random_int(&random, 0, count - 1) : n % count;
        size_t offset = (size_t)i * length, part = min_size(length, size - start - offset);
        uint8_t bytes[HEADER + MOST] = {0,
                                        (uint8_t)(offset >> 16),
                                        (uint8_t)(offset >> 8),
                                        (uint8_t)offset,
                                        (uint8_t)type,
                                        (uint8_t)q,
                                        12,
                                        8};
        for (size_t k = 0; k < part; k++)
            bytes[HEADER + k] = data[start + offset + k];
        if (one_in(&random, 100))
            bytes[random_int(&random, 0, HEADER - 1)] = (uint8_t)random_next(&random);
        JfifPacket packet = {one_in(&random, 500),
                             (uint32_t)(round * ticks),
                             (uint16_t)(65500 + round * count + i),
                             i == count - 1,
                             {bytes, one_in(&random, 300) ? part % HEADER : HEADER + part},
                             i == 0 && has_extension ? bytes_of(extension) : (JfifBytes){0}};
        JfifPacketPlace place = jfif_depacketiser_place(depacketiser, &packet);
        if (place == JFIF_PACKET_AHEAD)
            take_frame(depacketiser, decoder);
        if (place != JFIF_PACKET_LATE)
            jfif_depacketiser_add(depacketiser, &packet);
        if (jfif_depacketiser_state(depacketiser) == JFIF_RTP_WHOLE)
            take_frame(depacketiser, decoder);
    }
    take_frame(depacketiser, decoder);
    free_file(&extension);
    jfif_decoder_free(decoder);
    jfif_depacketiser_free(depacketiser);
    return 0;
}

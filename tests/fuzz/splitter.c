/* SPDX-License-Identifier: MIT */
/* The frames of a stream must not depend on where the stream is cut. */
#include "fuzz/target.h"
#include "support/splitting.h"

#include "base/integers.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Random random = choices_from(data, size);
    File stream = copy_file((JfifBytes){data, size});
    uint64_t limit = one_in(&random, 4) ? (uint64_t)random_int(&random, 1, 2000) : 0;
    JfifSplitterSettings settings = {.max_frame_size = limit};
    settings.container_height = one_in(&random, 4) ? 2 * random_int(&random, 1, 40) : 0;
    settings.is_video = one_in(&random, 4);
    settings.pictures = one_in(&random, 4) ? (JfifPictures)random_int(&random, 1, 2) : 0;
    Split whole = split_stream(stream, size + 1, settings);
    Split pieces = split_stream(stream, (size_t)random_int(&random, 1, 40), settings);
    CHECK(whole.count == pieces.count && whole.oversized == pieces.oversized);
    for (int i = 0; i < whole.count; i++) {
        CHECK(same_bytes(bytes_of(whole.frames[i]), bytes_of(pieces.frames[i])));
        CHECK(!limit || whole.frames[i].size <= limit);
    }
    JfifSplitter *splitter = jfif_splitter_new();
    for (size_t at = 0, length; at < size; at += length) {
        length = min_size(size - at, (size_t)random_int(&random, 1, 2000));
        bool is_trailer =
            jfif_splitter_is_trailer(splitter, &settings, (JfifBytes){data + at, length}, at);
        CHECK(at > 0 || limit || !is_trailer);
    }
    jfif_splitter_free(splitter);
    free_split(&whole);
    free_split(&pieces);
    free_file(&stream);
    return 0;
}

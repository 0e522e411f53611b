/* The frames of a stream must not depend on where the stream is cut. */
#include "fuzz/target.h"
#include "support/splitting.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Random random = choices_from(data, size);
    File stream = copy_file((JfifBytes){data, size});
    uint64_t limit = one_in(&random, 4) ? (uint64_t)random_int(&random, 1, 2000) : 0;
    Split whole = split_stream(stream, size + 1, limit);
    Split pieces = split_stream(stream, (size_t)random_int(&random, 1, 40), limit);
    CHECK(whole.count == pieces.count && whole.oversized == pieces.oversized);
    for (int i = 0; i < whole.count; i++) {
        CHECK(same_bytes(bytes_of(whole.frames[i]), bytes_of(pieces.frames[i])));
        CHECK(!limit || whole.frames[i].size <= limit);
    }
    free_split(&whole);
    free_split(&pieces);
    free_file(&stream);
    return 0;
}

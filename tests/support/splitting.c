/* SPDX-License-Identifier: MIT */
#include "support/splitting.h"

#include "base/integers.h"
#include "support/check.h"

Split split_stream(File stream, size_t chunk_size, JfifSplitterSettings settings)
{
    JfifSplitter *splitter = jfif_splitter_new();
    Split result = {0};
    size_t start = 0, done = 0;
    for (size_t arrived = 0, at_end = 0;;) {
        JfifSplit split = jfif_splitter_next(
            splitter, &settings, (JfifBytes){stream.data + done, arrived - done}, at_end);
        done += split.size;
        CHECK(done <= arrived);
        if (split.action == JFIF_SPLIT_END && result.count < (int)COUNT_OF(result.frames))
            result.frames[result.count++] =
                copy_file((JfifBytes){stream.data + start, done - start});
        result.oversized += split.action == JFIF_SPLIT_OVERSIZED;
        if (split.action != JFIF_SPLIT_PART && split.action != JFIF_SPLIT_MORE)
            start = done;
        if (split.action == JFIF_SPLIT_MORE) {
            if (at_end)
                break;
            at_end = arrived == stream.size;
            arrived = min_size(arrived + chunk_size, stream.size);
        }
    }
    CHECK(done == stream.size);
    jfif_splitter_free(splitter);
    return result;
}

void free_split(Split *split)
{
    while (split->count > 0)
        free_file(&split->frames[--split->count]);
}

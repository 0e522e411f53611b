/* Finds the frames in a byte stream that is cut anywhere. It keeps no data, and takes time linear
 * in the length of the stream. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct JfifSplitter JfifSplitter;

typedef enum {
    JFIF_SPLIT_MORE,      /* Nothing can be said until more data has come. */
    JFIF_SPLIT_DISCARD,   /* The bytes belong to no frame. */
    JFIF_SPLIT_PART,      /* They are the next part of a frame. */
    JFIF_SPLIT_END,       /* They, if any, are the last part of a frame. */
    JFIF_SPLIT_DROP,      /* They and the earlier parts were a secondary picture: discard all. */
    JFIF_SPLIT_OVERSIZED, /* The frame has passed the limit: discard all likewise. */
} JfifSplitAction;

typedef struct {
    JfifSplitAction action;
    size_t size; /* Bytes that the action applies to. The next call starts after them. */
} JfifSplit;

JfifSplitter *jfif_splitter_new(void);
void jfif_splitter_free(JfifSplitter *splitter);
void jfif_splitter_reset(JfifSplitter *splitter);

/* `at_end` says that no data follows these bytes. A `max_frame_size` of 0 is no limit. */
JfifSplit jfif_splitter_next(JfifSplitter *splitter, const uint8_t *data, size_t size, bool at_end,
                             uint64_t max_frame_size);

/* SPDX-License-Identifier: MIT */
/* Finds the frames in a byte stream that is cut anywhere. It keeps no data, and takes time linear
 * in the length of the stream. */
#pragma once

#include "jfif/bytes.h"

#include <stdbool.h>

typedef struct JfifSplitter JfifSplitter;

typedef enum {
    JFIF_SPLIT_MORE,    /* Nothing can be said until more data has come. */
    JFIF_SPLIT_DISCARD, /* The bytes belong to no frame. */
    JFIF_SPLIT_PART,    /* They are the next part of a frame. */
    JFIF_SPLIT_END,     /* They are the last part of a frame, and may be empty. */
    JFIF_SPLIT_DROP, /* They and the earlier parts are a trailer or oversized: discard them all. */
    JFIF_SPLIT_OVERSIZED, /* The frame has passed the limit: discard all likewise. */
} JfifSplitAction;

typedef struct {
    JfifSplitAction action;
    size_t size; /* Bytes that the action applies to. The next call starts after them. */
} JfifSplit;

/* Which of a file's pictures are frames. */
typedef enum {
    JFIF_PICTURES_AUTO, /* All but those that are found to be a photo's trailer. */
    JFIF_PICTURES_FIRST,
    JFIF_PICTURES_ALL,
} JfifPictures;

typedef struct {
    uint64_t max_frame_size; /* 0 is no limit. */
    int container_height;    /* Pictures of half this are paired as fields. 0 if unknown. */
    JfifPictures pictures;
    bool is_video; /* Then only an MPF segment can make a trailer. */
} JfifSplitterSettings;

JfifSplitter *jfif_splitter_new(void);
void jfif_splitter_free(JfifSplitter *splitter);
void jfif_splitter_reset(JfifSplitter *splitter);

/* Says that a new input buffer starts so many bytes after the last byte that was consumed. In a
 * slideshow, buffer boundaries show where each file begins. */
void jfif_splitter_note_buffer(JfifSplitter *splitter, size_t ahead);

/* `at_end` says that no data follows these bytes. */
JfifSplit jfif_splitter_next(JfifSplitter *splitter, const JfifSplitterSettings *settings,
                             JfifBytes bytes, bool at_end);

/* For a stream that a parser has already split. `offset` is this piece's position in it. */
bool jfif_splitter_is_trailer(JfifSplitter *splitter, const JfifSplitterSettings *settings,
                              JfifBytes piece, uint64_t offset);

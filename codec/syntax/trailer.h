/* Tells the pictures of a byte stream from what cameras append to a photo: a preview, a depth map,
 * the other pictures of an MPF index, or a movie whose bytes happen to hold an SOI. */
#pragma once

#include "jfif/splitter.h"
#include "syntax/frame.h"

enum { MAX_MPF_ENTRIES = 32, OPENING_SIZE = 6 };

typedef struct {
    enum {
        MPF_NONE,
        MPF_UNREADABLE,
        MPF_INDEX,
        MPF_ATTRIBUTES, /* Of a picture that another's index lists. */
    } kind;
    uint32_t further_pictures;
    int entry_count; /* 0 if the index does not say where they are. */
    struct {
        uint64_t start, size; /* In the stream. */
    } entries[MAX_MPF_ENTRIES];
} Mpf;

/* What the splitter has seen of a picture, or of something that began like one. */
typedef struct {
    uint64_t start, size; /* In the stream. */
    bool starts_file;
    uint8_t opening[OPENING_SIZE];
    bool has_frame, has_tables, has_exif, has_eoi;
    bool has_sof_or_sos; /* Sound or not. */
    int width, height;
    Mpf mpf;
} Sighting;

/* `offset` is the payload's in the stream. */
void jfif_note_segment(Sighting *sighting, int code, JfifBytes payload, uint64_t offset);

/* `photo` is the last picture that was kept. It has no frame if there was none. */
bool jfif_is_trailer(const Sighting *photo, const Sighting *sighting,
                     const JfifSplitterSettings *settings);

/* The same for a picture that has yet to end. */
bool jfif_may_become_trailer(const Sighting *photo, const Sighting *sighting,
                             const JfifSplitterSettings *settings);

#include "jfif/splitter.h"

#include "syntax/app_parser.h"

#include <stdlib.h>

typedef enum {
    BETWEEN_FRAMES,
    IN_HEADERS,     /* Segments are skipped by length. Scans that others follow count as this. */
    IN_SOLE_SCAN,   /* Only SOI and EOI count: a length here would be a product of damage. */
    BETWEEN_FIELDS, /* A first field has ended, and its partner may follow. */
} State;

/* The little that splitting needs to know of the picture that is open. */
typedef struct {
    uint8_t opening[4];
    int frame_code, component_count;
    Polarity polarity;
    bool is_second_field;
    uint32_t mpf_pictures;
} PictureNotes;

struct JfifSplitter {
    State state;
    PictureNotes picture;
    uint64_t frame_size;
    bool oversized;
    /* Of the last whole pair, so that one lost field does not swap the rest. */
    Polarity first_polarity;
    uint32_t secondary_pictures;
};

/* How far a step got. It ends the frame, needs more data, or neither. */
typedef struct {
    size_t size;
    bool ends_frame, starved;
} Step;

JfifSplitter *jfif_splitter_new(void)
{
    return jfif_new_object(sizeof(JfifSplitter));
}

void jfif_splitter_free(JfifSplitter *splitter)
{
    free(splitter);
}

void jfif_splitter_reset(JfifSplitter *splitter)
{
    *splitter = (JfifSplitter){0};
}

/* Like jfif_find_marker(), for SOI alone. */
static size_t find_soi(JfifBytes bytes)
{
    size_t at = jfif_find_marker(bytes);
    while (at + 1 < bytes.size && bytes.data[at + 1] != MARKER_SOI)
        at += 2 + jfif_find_marker(skip_bytes(bytes, at + 2));
    return at;
}

static void begin_picture(JfifSplitter *splitter, JfifBytes from_soi, bool is_second_field)
{
    splitter->state = IN_HEADERS;
    splitter->picture = (PictureNotes){.is_second_field = is_second_field};
    memcpy(splitter->picture.opening, from_soi.data, min_size(from_soi.size, 4));
}

static Step end_picture(JfifSplitter *splitter, size_t size)
{
    const PictureNotes *picture = &splitter->picture;
    bool awaits_partner =
        picture->polarity && !picture->is_second_field &&
        (!splitter->first_polarity || picture->polarity == splitter->first_polarity);
    splitter->state = awaits_partner ? BETWEEN_FIELDS : BETWEEN_FRAMES;
    return (Step){size, .ends_frame = !awaits_partner};
}

/* Finds the polarity of the picture that starts here. False if more data is needed to tell. */
static bool peek_polarity(JfifBytes from_soi, Polarity *polarity)
{
    enum { MAX_LOOKAHEAD = 4096, SEGMENT_HEAD = 4, AVI1_HEAD = 5 };
    *polarity = POLARITY_NONE;
    for (size_t at = 2; at < MAX_LOOKAHEAD && !*polarity;) {
        if (at + SEGMENT_HEAD + AVI1_HEAD > from_soi.size)
            return false;
        const uint8_t *marker = from_soi.data + at;
        if (marker[0] != 0xff || !has_length(marker[1]) || marker[1] == MARKER_SOS)
            break;
        *polarity = jfif_avi1_polarity(marker[1], (JfifBytes){marker + SEGMENT_HEAD, AVI1_HEAD});
        at += 2 + (size_t)load_be16(marker + 2);
    }
    return true;
}

static Step step_between_fields(JfifSplitter *splitter, JfifBytes rest, bool at_end)
{
    size_t at = find_soi(rest);
    if (at + 1 >= rest.size)
        return (Step){at, .starved = true};
    Polarity polarity;
    if (!peek_polarity(skip_bytes(rest, at), &polarity) && !at_end)
        return (Step){at, .starved = true};
    if (!polarity || polarity == splitter->picture.polarity) {
        splitter->state = BETWEEN_FRAMES;
        return (Step){at, .ends_frame = true};
    }
    splitter->first_polarity = splitter->picture.polarity;
    begin_picture(splitter, skip_bytes(rest, at), true);
    return (Step){.size = at + 2};
}

/* A frame that is cut inside a segment leaves the next frame's SOI within that segment's length.
 * Free-form segments hold whole pictures by right, so there it takes more evidence: no marker
 * follows the segment, or the SOI is its last bytes, and the picture opens as this one did. */
static size_t find_intruding_picture(const PictureNotes *picture, JfifBytes segment, size_t length)
{
    bool free_form = is_free_form(segment.data[1]) && picture->opening[2] == 0xff;
    bool ends_at_marker = length < segment.size && segment.data[length] == 0xff;
    for (size_t at = free_form && ends_at_marker ? length - 2 : 2;
         at < length && at + 4 <= segment.size; at++) {
        const uint8_t *bytes = segment.data + at;
        if (bytes[0] == 0xff && bytes[1] == MARKER_SOI && bytes[2] == 0xff &&
            (free_form ? bytes[3] == picture->opening[3] : has_length(bytes[3])))
            return at;
    }
    return 0;
}

static void note_segment(JfifSplitter *splitter, int code, JfifBytes payload)
{
    PictureNotes *picture = &splitter->picture;
    if ((is_frame_start(code) || code == MARKER_DHP) && !picture->frame_code && payload.size > 5) {
        picture->frame_code = code;
        picture->component_count = payload.data[5];
    } else if (code == MARKER_SOS) {
        if (!picture->frame_code ||
            is_sole_scan(picture->frame_code, picture->component_count, payload))
            splitter->state = IN_SOLE_SCAN;
    } else if (!picture->polarity && !picture->mpf_pictures) {
        picture->polarity = jfif_avi1_polarity(code, payload);
        picture->mpf_pictures = jfif_mpf_picture_count(code, payload);
    }
}

static Step step_over_segment(JfifSplitter *splitter, JfifBytes segment, bool at_end)
{
    size_t length = segment.size < 4 ? 4 : 2 + max_size((size_t)load_be16(segment.data + 2), 2);
    if (length + 4 > segment.size && !at_end)
        return (Step){.starved = true};
    size_t intruder = find_intruding_picture(&splitter->picture, segment, length);
    if (intruder)
        return end_picture(splitter, intruder);
    if (length > segment.size)
        return (Step){segment.size, .starved = true};
    note_segment(splitter, segment.data[1], (JfifBytes){segment.data + 4, length - 4});
    return (Step){.size = length};
}

/* Tables-only data ends with a segment and EOI, and must not wait for bytes beyond that. */
static bool ends_after_segment(JfifBytes segment)
{
    size_t length = segment.size < 4 ? SIZE_MAX : 2 + (size_t)load_be16(segment.data + 2);
    return length <= segment.size && starts_with(skip_bytes(segment, length), "\xff\xd9", 2);
}

static Step step_in_picture(JfifSplitter *splitter, JfifBytes rest, bool at_end)
{
    size_t at = jfif_find_marker(rest);
    if (at + 1 >= rest.size)
        return (Step){at, .starved = true};
    int code = rest.data[at + 1];
    if (code == MARKER_EOI || code == MARKER_SOI)
        return end_picture(splitter, code == MARKER_EOI ? at + 2 : at);
    if (splitter->state == IN_SOLE_SCAN || !has_length(code))
        return (Step){.size = at + 2};
    JfifBytes segment = skip_bytes(rest, at);
    Step step = step_over_segment(splitter, segment, at_end || ends_after_segment(segment));
    step.size += at;
    return step;
}

static JfifSplitAction finish_frame(JfifSplitter *splitter)
{
    splitter->state = BETWEEN_FRAMES;
    if (splitter->picture.mpf_pictures) {
        splitter->secondary_pictures = splitter->picture.mpf_pictures - 1;
    } else if (splitter->secondary_pictures && splitter->picture.frame_code) {
        splitter->secondary_pictures--;
        return JFIF_SPLIT_DROP;
    }
    return JFIF_SPLIT_END;
}

JfifSplit jfif_splitter_next(JfifSplitter *splitter, const uint8_t *data, size_t size, bool at_end,
                             uint64_t max_frame_size)
{
    JfifBytes bytes = {data, size};
    size_t done = 0;
    if (splitter->state == BETWEEN_FRAMES) {
        size_t start = find_soi(bytes);
        if (start > 0 || (at_end && size == 1))
            return (JfifSplit){JFIF_SPLIT_DISCARD, max_size(start, 1)};
        if (size < (at_end ? 2 : 4))
            return (JfifSplit){JFIF_SPLIT_MORE, 0};
        begin_picture(splitter, bytes, false);
        splitter->frame_size = 0;
        splitter->oversized = false;
        done = 2;
    }

    Step step = {.starved = done == size};
    while (!step.ends_frame && !step.starved) {
        step = splitter->state == BETWEEN_FIELDS
                   ? step_between_fields(splitter, skip_bytes(bytes, done), at_end)
                   : step_in_picture(splitter, skip_bytes(bytes, done), at_end);
        done += step.size;
    }
    if (step.starved && at_end)
        done = size;
    JfifSplitAction action = step.ends_frame || at_end ? finish_frame(splitter)
                             : done                    ? JFIF_SPLIT_PART
                                                       : JFIF_SPLIT_MORE;
    splitter->frame_size += done;
    if (splitter->oversized)
        return (JfifSplit){action == JFIF_SPLIT_MORE ? action : JFIF_SPLIT_DISCARD, done};
    splitter->oversized = max_frame_size && splitter->frame_size > max_frame_size;
    return (JfifSplit){splitter->oversized ? JFIF_SPLIT_OVERSIZED : action, done};
}

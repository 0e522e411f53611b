#include "jfif/splitter.h"

#include "syntax/app_parser.h"
#include "syntax/trailer.h"

typedef enum {
    BETWEEN_FRAMES,
    IN_HEADERS,     /* Segments are skipped by length. Scans that others follow count as this. */
    IN_SOLE_SCAN,   /* Only SOI and EOI count: a length here would be a product of damage. */
    BETWEEN_FIELDS, /* A first field has ended, and its partner may follow. */
} State;

/* The little that splitting needs to know of the picture that is open. */
typedef struct {
    int frame_code, component_count;
    Polarity polarity;
    bool is_second_field;
} PictureNotes;

struct JfifSplitter {
    JfifSplitterSettings settings;
    State state;
    PictureNotes picture;
    Sighting sighting, photo;
    uint64_t position;         /* In the stream, of the step that is being taken. */
    uint64_t buffer_starts[3]; /* The latest first. */
    bool oversized, has_said_so;
    /* Of the last whole pair, so that one lost field does not swap the rest. */
    Polarity first_polarity;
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
    jfif_free_object(splitter);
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

void jfif_splitter_note_buffer(JfifSplitter *splitter, size_t ahead)
{
    memmove(splitter->buffer_starts + 1, splitter->buffer_starts, 2 * sizeof(uint64_t));
    splitter->buffer_starts[0] = splitter->position + ahead;
}

/* It starts a buffer, and the buffer before held a whole file or a short last read of one. A
 * preview that only happens to start one of a file's reads has a full read before it. */
static bool starts_file(const JfifSplitter *splitter)
{
    const uint64_t *starts = splitter->buffer_starts;
    return splitter->position == starts[0] &&
           (splitter->photo.start == starts[1] || starts[0] - starts[1] < starts[1] - starts[2]);
}

static void begin_picture(JfifSplitter *splitter, bool is_second_field)
{
    splitter->state = IN_HEADERS;
    splitter->picture = (PictureNotes){.is_second_field = is_second_field};
}

static void begin_frame(JfifSplitter *splitter, JfifBytes from_soi)
{
    begin_picture(splitter, false);
    splitter->oversized = splitter->has_said_so = false;
    splitter->sighting =
        (Sighting){.start = splitter->position, .starts_file = starts_file(splitter)};
    memcpy(splitter->sighting.opening, from_soi.data, min_size(from_soi.size, OPENING_SIZE));
}

static Step end_picture(JfifSplitter *splitter, size_t size)
{
    const PictureNotes *picture = &splitter->picture;
    int height = splitter->sighting.height;
    bool is_first_field =
        picture->polarity
            ? !splitter->first_polarity || picture->polarity == splitter->first_polarity
            : height && heights_agree(splitter->settings.container_height, 2 * height);
    bool awaits_partner = is_first_field && !picture->is_second_field;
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
    Polarity first = splitter->picture.polarity;
    if (first && (!polarity || polarity == first)) {
        splitter->state = BETWEEN_FRAMES;
        return (Step){at, .ends_frame = true};
    }
    splitter->first_polarity = first;
    begin_picture(splitter, true);
    return (Step){.size = at + 2};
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
    } else if (!picture->polarity) {
        picture->polarity = jfif_avi1_polarity(code, payload);
    }
}

static Step step_over_segment(JfifSplitter *splitter, JfifBytes segment, uint64_t position,
                              bool at_end)
{
    enum { HEAD = 4 };
    size_t size = segment_size(segment);
    if (size + 4 > segment.size && !at_end)
        return (Step){.starved = true};
    size_t intruder =
        jfif_find_intruding_picture((JfifBytes){splitter->sighting.opening, OPENING_SIZE}, segment);
    if (intruder)
        return end_picture(splitter, intruder);
    if (size > segment.size)
        return (Step){segment.size, .starved = true};
    JfifBytes payload = {segment.data + HEAD, size - HEAD};
    note_segment(splitter, segment.data[1], payload);
    jfif_note_segment(&splitter->sighting, segment.data[1], payload, position + HEAD);
    return (Step){.size = size};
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
    splitter->sighting.has_eoi = code == MARKER_EOI;
    if (code == MARKER_EOI || code == MARKER_SOI)
        return end_picture(splitter, code == MARKER_EOI ? at + 2 : at);
    if (splitter->state == IN_SOLE_SCAN || !has_length(code))
        return (Step){.size = at + 2};
    JfifBytes segment = skip_bytes(rest, at);
    Step step = step_over_segment(splitter, segment, splitter->position + at,
                                  at_end || ends_after_segment(segment));
    step.size += at;
    return step;
}

static JfifSplitAction finish_frame(JfifSplitter *splitter)
{
    splitter->state = BETWEEN_FRAMES;
    if (jfif_is_trailer(&splitter->photo, &splitter->sighting, &splitter->settings)) {
        Mpf *mpf = &splitter->photo.mpf;
        mpf->further_pictures -= splitter->sighting.has_frame && mpf->further_pictures;
        return JFIF_SPLIT_DROP;
    }
    if (splitter->sighting.has_frame)
        splitter->photo = splitter->sighting;
    return JFIF_SPLIT_END;
}

/* Goes on until the frame ends, which it returns, or the bytes do. */
static bool step_through(JfifSplitter *splitter, JfifBytes rest, bool at_end)
{
    Step step = {.starved = rest.size == 0};
    while (!step.ends_frame && !step.starved) {
        step = splitter->state == BETWEEN_FIELDS ? step_between_fields(splitter, rest, at_end)
                                                 : step_in_picture(splitter, rest, at_end);
        splitter->position += step.size;
        rest = skip_bytes(rest, step.size);
    }
    if (step.starved && at_end)
        splitter->position += rest.size;
    return step.ends_frame || at_end;
}

/* For the bytes of an oversized frame. That is said once, as soon as it cannot be a trailer. */
static JfifSplitAction let_go(JfifSplitter *splitter, JfifSplitAction action)
{
    bool is_news =
        !splitter->has_said_so && action != JFIF_SPLIT_DROP &&
        (action == JFIF_SPLIT_END ||
         !jfif_may_become_trailer(&splitter->photo, &splitter->sighting, &splitter->settings));
    splitter->has_said_so |= is_news;
    return is_news ? JFIF_SPLIT_OVERSIZED : JFIF_SPLIT_DROP;
}

JfifSplit jfif_splitter_next(JfifSplitter *splitter, const JfifSplitterSettings *settings,
                             JfifBytes bytes, bool at_end)
{
    uint64_t from = splitter->position;
    splitter->settings = *settings;
    if (splitter->state == BETWEEN_FRAMES) {
        size_t junk = at_end && bytes.size == 1 ? 1 : find_soi(bytes);
        splitter->position += junk;
        if (junk > 0)
            return (JfifSplit){JFIF_SPLIT_DISCARD, junk};
        if (bytes.size < (at_end ? 2 : OPENING_SIZE))
            return (JfifSplit){JFIF_SPLIT_MORE, 0};
        begin_frame(splitter, bytes);
        splitter->position += 2;
    }
    bool ends =
        step_through(splitter, skip_bytes(bytes, (size_t)(splitter->position - from)), at_end);
    size_t done = (size_t)(splitter->position - from);
    splitter->sighting.size = splitter->position - splitter->sighting.start;
    JfifSplitAction action = ends   ? finish_frame(splitter)
                             : done ? JFIF_SPLIT_PART
                                    : JFIF_SPLIT_MORE;
    splitter->oversized |=
        settings->max_frame_size && splitter->sighting.size > settings->max_frame_size;
    if (splitter->oversized && action != JFIF_SPLIT_MORE)
        action = let_go(splitter, action);
    return (JfifSplit){action, done};
}

bool jfif_splitter_is_trailer(JfifSplitter *splitter, const JfifSplitterSettings *settings,
                              JfifBytes piece, uint64_t offset)
{
    splitter->state = BETWEEN_FRAMES;
    splitter->position = offset;
    for (;;) {
        JfifSplit split = jfif_splitter_next(splitter, settings, piece, true);
        if (split.action != JFIF_SPLIT_PART && split.action != JFIF_SPLIT_DISCARD)
            return split.action == JFIF_SPLIT_DROP;
        piece = skip_bytes(piece, split.size);
    }
}

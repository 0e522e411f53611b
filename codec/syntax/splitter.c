/* SPDX-License-Identifier: MIT */
/* Finds the frames of a byte stream, and tells them from what cameras append to a photo. */
#include "jfif/splitter.h"
#include "jfif/mpf.h"
#include "syntax/app_segments.h"
#include "syntax/frame.h"

enum { MAX_MPF_ENTRIES = 32, OPENING_SIZE = 6 };

typedef struct {
    JfifMpfKind kind;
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
    bool has_frame, has_tables, has_exif, has_eoi, is_gain_map;
    bool has_sof_or_sos; /* Whether or not it was valid. */
    int width, height;
    Mpf mpf;
} Candidate;

/* `offset` is the body's in the stream. */
static void read_mpf(Mpf *mpf, JfifBytes body, uint64_t offset)
{
    JfifMpf read = jfif_mpf_read(body);
    mpf->kind = read.kind;
    mpf->further_pictures =
        read.picture_count ? read.picture_count - 1 : read.kind == JFIF_MPF_UNREADABLE;
    for (size_t i = 1; i < read.entry_count && i <= MAX_MPF_ENTRIES; i++) {
        JfifMpfEntry entry = jfif_mpf_entry(&read, i);
        mpf->entries[mpf->entry_count].size = entry.size;
        mpf->entries[mpf->entry_count++].start = offset + entry.offset;
    }
}

/* `offset` is the payload's in the stream. */
static void note_candidates_segment(Candidate *candidate, int code, JfifBytes payload,
                                    uint64_t offset)
{
    Frame frame;
    /* Random bytes often hold an SOF marker, but hardly ever a valid frame header. */
    if ((is_frame_start(code) || code == MARKER_DHP) && !candidate->has_frame &&
        jfif_parse_frame(&frame, code, payload, &(JfifMessage){{0}}) == JFIF_OK &&
        payload.size == 6 + 3 * (size_t)frame.component_count) {
        candidate->has_frame = true;
        candidate->height = frame.height;
        candidate->width = frame.width;
    }
    candidate->has_sof_or_sos |= is_frame_start(code) || code == MARKER_SOS;
    candidate->has_tables |= code == MARKER_DQT || code == MARKER_DHT || code == MARKER_DAC;
    JfifSegment segment = jfif_segment(code, payload);
    candidate->has_exif |= segment.kind == JFIF_SEGMENT_EXIF;
    candidate->is_gain_map |= jfif_describes_gain_map(segment);
    if (segment.kind == JFIF_SEGMENT_MPF && !candidate->mpf.kind)
        read_mpf(&candidate->mpf, segment.body, offset + payload.size - segment.body.size);
}

static bool is_smaller(const Candidate *candidate, const Candidate *photo)
{
    return candidate->height &&
           (int64_t)candidate->width * candidate->height < (int64_t)photo->width * photo->height;
}

/* Whether the photo's MPF index lists this picture. Editors strip or move the listed pictures and
 * leave the index stale. So two of these must hold: the offset matches, the size matches, and the
 * picture is smaller than the photo. */
static bool is_listed(const Candidate *photo, const Candidate *candidate)
{
    enum { MOST_PADDING = 3 };
    const Mpf *mpf = &photo->mpf;
    for (int i = 0; i < mpf->entry_count; i++) {
        uint64_t size = mpf->entries[i].size;
        bool is_there = mpf->entries[i].start == candidate->start && candidate->size <= size;
        bool fills_it = candidate->size <= size && size - candidate->size <= MOST_PADDING;
        if (is_there + fills_it + is_smaller(candidate, photo) >= 2)
            return true;
    }
    return false;
}

static bool is_further_picture(const Candidate *photo, const Candidate *candidate, bool is_video)
{
    const Mpf *mpf = &photo->mpf;
    /* Whatever its size and its place. macOS gives it an MPF segment with a count and no entries.
     */
    if (candidate->is_gain_map && mpf->kind && !candidate->mpf.entry_count)
        return true;
    if (candidate->mpf.kind)
        return candidate->mpf.kind == JFIF_MPF_ATTRIBUTES && mpf->kind &&
               mpf->kind != JFIF_MPF_ATTRIBUTES;
    if (mpf->entry_count)
        return is_listed(photo, candidate);
    /* The index gives no offsets. So what follows is taken for the listed pictures, unless it has
     * Exif. */
    return mpf->further_pictures && !candidate->has_exif &&
           (mpf->kind == JFIF_MPF_INDEX || !is_video);
}

/* For a candidate with no frame header. In video it is a truncated frame, and should be reported.
 */
static bool is_noise(const Candidate *photo, const Candidate *candidate)
{
    bool opens_well = candidate->opening[2] == 0xff && has_length(candidate->opening[3]);
    bool is_tables_only =
        opens_well && candidate->has_tables && !candidate->has_sof_or_sos && candidate->has_eoi;
    bool is_like_video =
        !photo->has_exif && memcmp(photo->opening, candidate->opening, OPENING_SIZE) == 0;
    return !is_tables_only && !is_like_video;
}

/* `photo` is the last picture that was kept. It has no frame if there was none. */
static bool is_trailer(const Candidate *photo, const Candidate *candidate,
                       const JfifSplitterSettings *settings)
{
    if (!photo->has_frame || candidate->starts_file)
        return false;
    if (settings->pictures == JFIF_PICTURES_FIRST)
        return true;
    if (!candidate->has_frame)
        return !settings->is_video && is_noise(photo, candidate);
    if (settings->pictures == JFIF_PICTURES_ALL)
        return false;
    bool is_preview = (photo->has_exif || photo->mpf.kind) && !candidate->has_exif &&
                      !candidate->mpf.kind && is_smaller(candidate, photo);
    return is_further_picture(photo, candidate, settings->is_video) ||
           (is_preview && !settings->is_video);
}

/* The same for a picture that has yet to end. */
static bool may_become_trailer(const Candidate *photo, const Candidate *candidate,
                               const JfifSplitterSettings *settings)
{
    return photo->mpf.kind || (photo->has_frame && !candidate->has_frame) ||
           is_trailer(photo, candidate, settings);
}

typedef enum {
    BETWEEN_FRAMES,
    /* Segments are skipped by length. This includes scans that other scans may follow. */
    IN_HEADERS,
    IN_SOLE_SCAN,   /* Only SOI and EOI count. Any other marker here comes from damage. */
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
    Candidate candidate, photo;
    uint64_t position;         /* The stream offset of the current step. */
    uint64_t buffer_starts[3]; /* The latest first. */
    bool oversized, has_said_so;
    /* The first field's polarity in the last whole pair, so that one lost field does not swap the
     * rest. */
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

/* Whether a picture starts a new file: it starts a buffer, and the previous buffer was a whole file
 * or a short final read. A preview that starts a buffer by chance follows a full-sized read. */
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
    splitter->candidate =
        (Candidate){.start = splitter->position, .starts_file = starts_file(splitter)};
    memcpy(splitter->candidate.opening, from_soi.data, min_size(from_soi.size, OPENING_SIZE));
}

static Step end_picture(JfifSplitter *splitter, size_t size)
{
    const PictureNotes *picture = &splitter->picture;
    int height = splitter->candidate.height;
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
    size_t nested_soi =
        jfif_find_nested_picture((JfifBytes){splitter->candidate.opening, OPENING_SIZE}, segment);
    if (nested_soi)
        return end_picture(splitter, nested_soi);
    if (size > segment.size)
        return (Step){segment.size, .starved = true};
    JfifBytes payload = {segment.data + HEAD, size - HEAD};
    note_segment(splitter, segment.data[1], payload);
    note_candidates_segment(&splitter->candidate, segment.data[1], payload, position + HEAD);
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
    splitter->candidate.has_eoi = code == MARKER_EOI;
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
    if (is_trailer(&splitter->photo, &splitter->candidate, &splitter->settings)) {
        Mpf *mpf = &splitter->photo.mpf;
        mpf->further_pictures -= splitter->candidate.has_frame && mpf->further_pictures;
        return JFIF_SPLIT_DROP;
    }
    if (splitter->candidate.has_frame)
        splitter->photo = splitter->candidate;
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

/* The action for the bytes of an oversized frame. It is reported once, as soon as it is known not
 * to be a trailer. */
static JfifSplitAction let_go(JfifSplitter *splitter, JfifSplitAction action)
{
    bool is_news =
        !splitter->has_said_so && action != JFIF_SPLIT_DROP &&
        (action == JFIF_SPLIT_END ||
         !may_become_trailer(&splitter->photo, &splitter->candidate, &splitter->settings));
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
    splitter->candidate.size = splitter->position - splitter->candidate.start;
    JfifSplitAction action = ends   ? finish_frame(splitter)
                             : done ? JFIF_SPLIT_PART
                                    : JFIF_SPLIT_MORE;
    splitter->oversized |=
        settings->max_frame_size && splitter->candidate.size > settings->max_frame_size;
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

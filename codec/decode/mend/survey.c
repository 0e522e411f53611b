#include "decode/mend/survey.h"

/* Without one, no packet was zeroed, and the MCUs need not be searched for it. */
static bool has_run_of_zeros(const ScanData *data)
{
    enum { WORD = sizeof(uint32_t) };
    size_t first = segment_start(data, 0),
           words = (segment_end_byte(data, data->extent.segment_count - 1) - first) / WORD;
    uint32_t found = 0, word;
    for (size_t i = 0; i < words; i++) {
        memcpy(&word, data->bytes + first + i * WORD, WORD);
        found |= word == 0;
    }
    return found;
}

/* A zeroed packet reads as one symbol over and over, which no picture has for half of a block.
 * Lanes and the serial path cut symbols into tokens differently, so only coefficients count. */
static bool is_made_of_zeros(const Token *token, const Token *end)
{
    enum { REPEATS = 30 };
    int repeats = 0;
    for (Token first = {0}; token < end && token->place < PLACES_PER_SLOT && repeats < REPEATS;
         token++) {
        int k = coefficient_at(token->place);
        if (token->value == 0 || k == 0)
            continue;
        first = repeats++ ? first : *token;
        if (token->value != first.value || k != repeats * coefficient_at(first.place))
            return false;
    }
    return repeats == REPEATS;
}

static void mark_zeros(Survey *survey, const Canvas *canvas)
{
    const Token *tokens = canvas_tokens(canvas);
    for (int index = 0; index < survey->count; index++)
        if (is_made_of_zeros(tokens + survey->ranges[index].first,
                             tokens + survey->ranges[index].end))
            survey->marks[index] = MARK_BAD;
}

static void mark_loss(void *context, const Loss *loss)
{
    Survey *survey = context;
    if (loss->first < loss->end)
        memset(survey->marks + loss->first, MARK_BAD, (size_t)(loss->end - loss->first));
}

static void mark_surplus(void *context, const Scan *scan, int64_t first_mcu, uint64_t bit)
{
    (void)scan;
    Survey *survey = context;
    memset(survey->marks + first_mcu, MARK_SURPLUS, (size_t)survey->restart_interval);
    if (survey->surplus_count < MOST_ODD_INTERVALS) {
        survey->surpluses[survey->surplus_count].first_mcu = (int)first_mcu;
        survey->surpluses[survey->surplus_count].bit = bit;
    }
    survey->surplus_count++;
}

/* An odd interval is the two ends of a gap, unless all that it lacks is the marker after it. */
static void judge_odd_intervals(Survey *survey, TokenReader *reader, const ScanSource *source,
                                const CodedScan *scan)
{
    for (int i = 0; survey->surplus_count <= MOST_ODD_INTERVALS && i < survey->surplus_count; i++) {
        uint64_t next_byte = (survey->surpluses[i].bit + 7) / 8 * 8;
        bool is_sound =
            jfif_count_surplus(reader, source, scan, next_byte) == survey->restart_interval;
        memset(survey->marks + survey->surpluses[i].first_mcu, is_sound ? MARK_NONE : MARK_BAD,
               (size_t)survey->restart_interval);
    }
}

bool jfif_survey_scan(Survey *survey, Canvas *canvas, TokenReader *reader, const ScanSource *source,
                      const CodedScan *scan, const JfifThreads *threads)
{
    const Grid *grid = &canvas->grid;
    int interval = scan->header.restart_interval < grid->mcus ? scan->header.restart_interval : 0;
    int room = interval ? grid->mcus : grid->mcus + grid->mcus / 4 + 16;
    size_t slots = (size_t)grid->slot_count, size = (size_t)room;
    survey->ranges = jfif_scratch_zeroed(&survey->memory, size,
                                         sizeof(TokenRange) + slots * sizeof(int16_t) + 1);
    if (!survey->ranges)
        return false;
    survey->levels = (int16_t *)(survey->ranges + size);
    survey->marks = (uint8_t *)(survey->levels + size * slots);
    survey->restart_interval = interval;
    survey->grid = *grid;
    survey->count = room;
    survey->surplus_count = 0;

    TokenSource from = jfif_token_source(
        reader, source, scan, (LossListener){mark_loss, survey, interval ? mark_surplus : NULL});
    Intervals *intervals = &from.cursor.intervals;
    from.threads = *threads;
    from.restart_interval = interval;
    from.cursor.reads_past_faults = !interval;
    if (!interval)
        intervals->mcu_count = intervals->length = intervals->end = room;
    if (!jfif_transcribe(&(Transcript){room, canvas, survey->ranges, survey->levels, survey->marks},
                         &reader->window, &from))
        return false;
    survey->ends_cleanly = intervals->data.extent.closed &&
                           (interval || reader->window.source.cursor.ran_out_between_mcus);
    if (has_run_of_zeros(&intervals->data))
        mark_zeros(survey, canvas);
    judge_odd_intervals(survey, reader, source, scan);
    while (survey->count > 0 && survey->marks[survey->count - 1] == MARK_BAD)
        survey->count--;
    jfif_add_up_levels(survey->levels, canvas, survey->count, interval, true);
    return true;
}

static void note_count(void *context, const Loss *loss)
{
    *(int64_t *)context = loss->first;
}

int jfif_count_surplus(TokenReader *reader, const ScanSource *source, const CodedScan *scan,
                       uint64_t bit)
{
    ScanData data = scan_data(source->data, &scan->extent);
    int segment = 0;
    while (segment_end_bit(&data, segment) < bit)
        segment++;
    data.extent.segment_count = segment + 1;
    if (is_all_zero(data.bytes + bit / 8 + 1,
                    segment_end_byte(&data, segment) - (size_t)(bit / 8) - 1) &&
        segment_end_bit(&data, segment) - bit > 24)
        return 0;
    const TokenMachine *machine =
        jfif_token_source(reader, source, scan, (LossListener){0}).machine;
    int64_t count = 0, most = scan_mcus(source->frame, &scan->header) + 16;
    Cursor cursor = {
        {data, source->frame, &scan->header, most, most, {note_count, &count}, segment, 0, most},
        bit};
    Token tokens[256];
    while (cursor.intervals.first < most)
        jfif_read_tokens(machine, &cursor, UINT64_MAX, tokens, COUNT_OF(tokens));
    return cursor.ran_out_between_mcus ? (int)count : 0;
}

void jfif_place_fragment(Canvas *canvas, const Survey *survey, const Fragment *fragment)
{
    const Grid *grid = &canvas->grid;
    ptrdiff_t first = max_int(fragment->first, -fragment->shift), slots = grid->slot_count;
    ptrdiff_t end = min_int(fragment->end, grid->mcus - fragment->shift);
    while (first < end) {
        const uint8_t *bad = memchr(survey->marks + first, MARK_BAD, (size_t)(end - first));
        ptrdiff_t count = (bad ? bad - survey->marks : end) - first,
                  position = first + fragment->shift;
        int16_t *levels = canvas->levels + position * slots;
        memcpy(canvas->ranges + position, survey->ranges + first,
               (size_t)count * sizeof(TokenRange));
        memset(canvas->is_known + position, true, (size_t)count);
        memcpy(levels, survey->levels + first * slots, (size_t)(count * slots) * sizeof *levels);
        for (int slot = 0; slot < slots; slot++) {
            int offset = fragment->offsets[grid->part_of[slot]];
            for (ptrdiff_t at = slot; offset && at < count * slots; at += slots)
                levels[at] = (int16_t)(levels[at] + offset);
        }
        first += count + 1;
    }
}

#include "decode/mend/survey.h"

#include "base/assert.h"

static void prepare_machine(Survey *survey, const Grid *grid, const CodedScan *scan)
{
    const BlockDecoders *decoders[MAX_MACHINE_SLOTS];
    int slots = grid->slot_count;
    for (unsigned place = 0;
         survey->machine.slot_count != slots && place < (unsigned)slots * PLACES_PER_SLOT;
         place++) {
        bool is_dc = (place % PLACES_PER_SLOT & ~(unsigned)BLOCK_ENDED) == 1;
        survey->roles[place].dc_slot = (uint8_t)(is_dc ? (int)(place / PLACES_PER_SLOT) : slots);
        survey->roles[place].ends_mcu = place_ends_mcu(place, slots);
        survey->is_landmark[place] = is_dc || survey->roles[place].ends_mcu;
    }
    for (int slot = 0; slot < slots; slot++)
        decoders[slot] =
            jfif_decoders_for_part(survey->decoders, scan->huffman, grid->part_of[slot]);
    jfif_token_machine_build(&survey->machine, decoders, slots);
    survey->grid = *grid;
}

/* Copies tokens, and notes where MCUs end and blocks begin. Most tokens do neither, so those that
 * do are first picked out, without a branch. DC differences are left in place of the levels. The
 * value of a token that only ends an MCU goes to the next one's first, until its own replaces it.
 */
static void take_some(Survey *survey, Canvas *canvas, const Token *from, uint32_t count,
                      ptrdiff_t *mcu)
{
    uint32_t *landmarks = survey->landmarks, found = 0, first = (uint32_t)canvas->token_count;
    memcpy(canvas_tokens(canvas) + first, from, count * sizeof *from);
    canvas->token_count += count;
#pragma GCC unroll 4
    for (uint32_t i = 0; i < count; i++) {
        landmarks[found] = i;
        found += survey->is_landmark[from[i].place];
    }
    ptrdiff_t slots = survey->grid.slot_count, index = *mcu;
    for (uint32_t i = 0; i < found; i++) {
        Token token = from[landmarks[i]];
        unsigned dc_slot = survey->roles[token.place].dc_slot,
                 ends_mcu = survey->roles[token.place].ends_mcu;
        survey->levels[index * slots + dc_slot] = token.value;
        survey->ranges[index].end = first + landmarks[i] + 1;
        index += ends_mcu;
    }
    *mcu = index;
}

static bool take_span(Survey *survey, Canvas *canvas, const Span *span)
{
    ptrdiff_t mcu = (ptrdiff_t)span->first_mcu;
    if (!jfif_canvas_room(canvas, span->count))
        return false;
    for (size_t done = 0; done < span->count; done += TOKENS_AT_A_TIME)
        take_some(survey, canvas, span->tokens + done,
                  (uint32_t)min_size(TOKENS_AT_A_TIME, span->count - done), &mcu);
    return true;
}

static bool take_tokens(Survey *survey, Canvas *canvas, const TokenSource *source,
                        const JfifThreads *threads)
{
    TokenWindow *window = &survey->window;
    if (!jfif_token_window_start(window, source))
        return false;
    while (!jfif_is_stopped(threads)) {
        if (window->group_count > 0)
            jfif_token_window_run_group(window, 0);
        if (!jfif_token_window_advance(window))
            return true;
        for (int i = 0; i < window->span_count; i++)
            if (!take_span(survey, canvas, &window->spans[i]))
                return false;
    }
    return false;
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

/* A zeroed packet reads as one symbol over and over, which no picture has for half of a block. */
static bool is_made_of_zeros(const Token *tokens, size_t count)
{
    enum { REPEATS = 30 };
    if (count < REPEATS + 2 || tokens[1].value == 0)
        return false;
    for (int i = 2; i <= REPEATS; i++)
        if (tokens[i].value != tokens[1].value ||
            tokens[i].place - tokens[i - 1].place != tokens[2].place - tokens[1].place)
            return false;
    return true;
}

/* Completes the ranges and marks, and adds up the levels. */
static void finish_mcus(Survey *survey, const Canvas *canvas, int room)
{
    const Grid *grid = &survey->grid;
    const Token *tokens = canvas_tokens(canvas);
    int end = room;
    while (end > 0 && survey->marks[end - 1] == MARK_BAD)
        end--;
    survey->count = end;
    for (int index = 0; index < end; index++) {
        TokenRange *range = &survey->ranges[index];
        range->first = index ? range[-1].end : 0;
        ASSERT(range->first < range->end && range->end <= canvas->token_count);
        if (tokens[range->end - 1].place == PLACE_LOST ||
            is_made_of_zeros(tokens + range->first, range->end - range->first))
            survey->marks[index] = MARK_BAD;
    }
    for (int p = 0; p < grid->part_count; p++) {
        int16_t *levels = survey->levels + grid->parts[p].first_slot;
        int blocks = grid->parts[p].h * grid->parts[p].v, step = canvas->steps[p][0];
        uint32_t level = 0;
        int until_restart = 0;
        for (int index = 0; index < end; index++, levels += grid->slot_count, until_restart--) {
            if (until_restart == 0)
                level = 0,
                until_restart = survey->restart_interval ? survey->restart_interval : end;
            for (int i = 0; i < blocks; i++)
                levels[i] = (int16_t)(level += (uint32_t)(levels[i] * step));
        }
    }
}

/* An odd interval is the two ends of a gap, unless all that it lacks is the marker after it. */
static void judge_odd_intervals(Survey *survey, const ScanSource *source, const CodedScan *scan)
{
    for (int i = 0; survey->surplus_count <= MOST_ODD_INTERVALS && i < survey->surplus_count; i++) {
        uint64_t next_byte = (survey->surpluses[i].bit + 7) / 8 * 8;
        bool is_sound = jfif_count_surplus(survey, &survey->grid, source, scan, next_byte) ==
                        survey->restart_interval;
        memset(survey->marks + survey->surpluses[i].first_mcu, is_sound ? MARK_NONE : MARK_BAD,
               (size_t)survey->restart_interval);
    }
}

bool jfif_survey_scan(Survey *survey, Canvas *canvas, const ScanSource *source,
                      const CodedScan *scan, const JfifThreads *threads)
{
    const Grid *grid = &canvas->grid;
    int interval = scan->header.restart_interval < grid->mcus ? scan->header.restart_interval : 0;
    int room = interval ? grid->mcus : grid->mcus + grid->mcus / 4 + 16;
    size_t slots = (size_t)grid->slot_count, size = (size_t)room + 1;
    survey->ranges = jfif_scratch_zeroed(&survey->memory, size,
                                         sizeof(TokenRange) + slots * sizeof(int16_t) + 1);
    if (!survey->ranges)
        return false;
    survey->levels = (int16_t *)(survey->ranges + size);
    survey->marks = (uint8_t *)(survey->levels + size * slots);
    survey->restart_interval = interval;
    survey->surplus_count = 0;
    prepare_machine(survey, grid, scan);

    ScanData data = scan_data(source->data, &scan->extent);
    TokenSource from = {&survey->machine,
                        source->kernels,
                        {.count = 1, .bytes_per_lane = threads->bytes_per_lane},
                        interval};
    from.cursor = (Cursor){
        jfif_first_interval(data, source->frame, &scan->header,
                            (LossListener){mark_loss, survey, interval ? mark_surplus : NULL}),
        segment_start(&data, 0) * 8, .reads_past_faults = !interval};
    if (!interval)
        from.cursor.intervals.mcu_count = from.cursor.intervals.length = from.cursor.intervals.end =
            room;
    if (!take_tokens(survey, canvas, &from, threads))
        return false;
    survey->ends_cleanly =
        data.extent.closed && (interval || survey->window.source.cursor.ran_out_between_mcus);
    judge_odd_intervals(survey, source, scan);
    finish_mcus(survey, canvas, room);
    return true;
}

void jfif_survey_free(Survey *survey)
{
    jfif_token_window_free(&survey->window);
    jfif_scratch_free(&survey->memory);
}

static void note_count(void *context, const Loss *loss)
{
    *(int64_t *)context = loss->first;
}

int jfif_count_surplus(Survey *survey, const Grid *grid, const ScanSource *source,
                       const CodedScan *scan, uint64_t bit)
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
    prepare_machine(survey, grid, scan);
    int64_t count = 0, most = grid->mcus + 16;
    Cursor cursor = {
        {data, source->frame, &scan->header, most, most, {note_count, &count}, segment, 0, most},
        bit};
    Token tokens[256];
    while (cursor.intervals.first < most)
        jfif_read_tokens(&survey->machine, &cursor, UINT64_MAX, tokens, COUNT_OF(tokens));
    return cursor.ran_out_between_mcus ? (int)count : 0;
}

void jfif_place_fragment(Canvas *canvas, const Survey *survey, const Fragment *fragment)
{
    const Grid *grid = &canvas->grid;
    int end = min_int(fragment->end, grid->mcus - fragment->shift);
    for (int index = max_int(fragment->first, -fragment->shift); index < end; index++) {
        ptrdiff_t position = index + fragment->shift;
        if (survey->marks[index] == MARK_BAD)
            continue;
        canvas->ranges[position] = survey->ranges[index];
        canvas->is_known[position] = true;
        for (int slot = 0; slot < grid->slot_count; slot++)
            canvas->levels[position * grid->slot_count + slot] =
                (int16_t)(survey_levels(survey, index)[slot] +
                          fragment->offsets[grid->part_of[slot]]);
    }
}

#include "decode/mend/survey.h"

#include "base/assert.h"

static void prepare_machine(Survey *survey, const Grid *grid, const CodedScan *scan)
{
    const BlockDecoders *decoders[MAX_MACHINE_SLOTS];
    int slots = grid->slot_count;
    for (int slot = 0; slot < slots; slot++)
        decoders[slot] =
            jfif_decoders_for_part(survey->decoders, scan->huffman, grid->part_of[slot]);
    jfif_token_machine_build(&survey->machine, decoders, slots);
    survey->grid = *grid;
}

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
    for (int index = 0; index < survey->room; index++)
        if (is_made_of_zeros(tokens + survey->ranges[index].first,
                             tokens + survey->ranges[index].end))
            survey->marks[index] = MARK_BAD;
}

/* Takes tokens among which no MCU is lost, so that each block has a DC. Their differences are left
 * in place of the levels. An MCU starts at its first DC: if a long code has tokens before that, all
 * they do in the MCU before is zero a DC that the level then replaces. */
static void take_blocks(Survey *survey, Canvas *canvas, const Token *tokens, const Token *end,
                        const Kernels *kernels)
{
    enum { CHUNK = 1024 };
    uint32_t starts[CHUNK + FIND_DC_SLACK];
    size_t slots = (size_t)survey->grid.slot_count;
    memcpy(canvas_tokens(canvas) + canvas->token_count, tokens,
           (size_t)(end - tokens) * sizeof *tokens);
    for (size_t count; tokens < end; tokens += count, canvas->token_count += count) {
        count = min_size((size_t)(end - tokens), CHUNK);
        size_t found = kernels->find_dc(starts, tokens, count, 0);
        size_t block = survey->block_count, mcu = (block + slots - 1) / slots;
        survey->block_count += found;
        ASSERT(survey->block_count <= (size_t)survey->room * slots);
        int16_t *levels = survey->levels + block;
        for (size_t i = 0; i < found; i++)
            levels[i] = tokens[starts[i]].value;
        for (size_t i = mcu * slots - block; i < found; i += slots)
            survey->ranges[mcu++].first = (uint32_t)canvas->token_count + starts[i];
    }
}

/* Takes a run of the tokens that give up an MCU. Only the first of those MCUs may have others. */
static void take_losses(Survey *survey, Canvas *canvas, size_t count)
{
    Token *tokens = canvas_tokens(canvas);
    size_t slots = (size_t)survey->grid.slot_count, at = canvas->token_count;
    bool is_begun = at > 0 && !place_ends_mcu(tokens[at - 1].place, (int)slots);
    size_t mcu = (survey->block_count - is_begun) / slots;
    ASSERT(mcu + count <= (size_t)survey->room);
    for (size_t i = 0; i < count; i++)
        tokens[at + i] = (Token){PLACE_LOST, 0};
    for (size_t i = is_begun; i < count; i++)
        survey->ranges[mcu + i].first = (uint32_t)(at + i);
    memset(survey->marks + mcu, MARK_BAD, count);
    canvas->token_count += count;
    survey->block_count = (mcu + count) * slots;
}

static bool take_span(Survey *survey, Canvas *canvas, const Span *span, const Kernels *kernels)
{
    if (!jfif_canvas_room(canvas, span->count))
        return false;
    const Token *first = span->tokens, *end = first + span->count;
    /* Only the serial path loses MCUs. */
    for (const Token *token = span->checkpoints ? end : first; token < end; token++) {
        if (token->place == PLACE_LOST) {
            take_blocks(survey, canvas, first, token, kernels);
            for (first = token + 1; first < end && first->place == PLACE_LOST;)
                first++;
            take_losses(survey, canvas, (size_t)(first - token));
            token = first - 1;
        }
    }
    take_blocks(survey, canvas, first, end, kernels);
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
            if (!take_span(survey, canvas, &window->spans[i], source->kernels))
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

static void close_ranges(Survey *survey, const Canvas *canvas)
{
    ASSERT(survey->block_count == (size_t)survey->room * (size_t)survey->grid.slot_count);
    survey->ranges[survey->room].first = (uint32_t)canvas->token_count;
    for (int index = 0; index < survey->room; index++)
        survey->ranges[index].end = survey->ranges[index + 1].first;
}

/* Counts the MCUs, and adds up their levels. */
static void finish_mcus(Survey *survey, const Canvas *canvas)
{
    const Grid *grid = &survey->grid;
    int end = survey->room, slots = grid->slot_count;
    while (end > 0 && survey->marks[end - 1] == MARK_BAD)
        end--;
    survey->count = end;
    int interval = survey->restart_interval ? survey->restart_interval : end;
    for (int p = 0; p < grid->part_count; p++) {
        int blocks = grid->parts[p].h * grid->parts[p].v, step = canvas->steps[p][0];
        for (int first = 0; first < end; first += interval) {
            int16_t *levels = survey->levels + (ptrdiff_t)first * slots + grid->parts[p].first_slot;
            int mcus = min_int(interval, end - first);
            int16_t level = 0;
            if (blocks == 1)
                undo_prediction(levels, mcus, slots, 1, step, &level);
            else
                undo_prediction(levels, mcus, slots, blocks, step, &level);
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
    survey->room = room;
    survey->block_count = 0;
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
    close_ranges(survey, canvas);
    if (has_run_of_zeros(&data))
        mark_zeros(survey, canvas);
    judge_odd_intervals(survey, source, scan);
    finish_mcus(survey, canvas);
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

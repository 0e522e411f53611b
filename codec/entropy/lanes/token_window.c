/* SPDX-License-Identifier: MIT */
#include "entropy/lanes/token_window.h"

#include "base/assert.h"

/* Sizes in bytes of coded data. */
enum {
    USUAL_LANE_SIZE = 10 << 10, /* Keeps a window's tokens in the core's own cache. */
    /* A lane is not worth starting if it is this many times smaller than that. */
    LANE_SIZE_RANGE = 48,
    LANE_OVERLAP = 64, /* About how far the next lane reads before it synchronises. */
};

enum { USUAL_BRIDGE_ROOM = 128 << 10 }; /* In tokens, for each thread. */
enum { FIRST_REST = 4, LONGEST_REST = 32 };

static size_t lane_size(const JfifThreads *threads)
{
    return threads->bytes_per_lane ? (size_t)threads->bytes_per_lane : USUAL_LANE_SIZE;
}

static size_t bridge_room(const JfifThreads *threads)
{
    return (size_t)threads->count *
           (USUAL_BRIDGE_ROOM * min_size(lane_size(threads), USUAL_LANE_SIZE) / USUAL_LANE_SIZE);
}

/* With threads, two windows' groups are live at once, in a set each. A frame that fits in both sets
 * together, as most of video does, is one window instead. Each thread then writes the same part of
 * every frame, and need not take the output's cache lines from another core. */
static size_t groups_in_set(const JfifThreads *threads)
{
    enum { MOST_FOR_EACH = 3, MOST_IN_ALL = 24 };
    int each = threads->count > 1 ? clamp_int(MOST_IN_ALL / threads->count, 1, MOST_FOR_EACH) : 1;
    return (size_t)threads->count * (size_t)each;
}

static DcTotals totals_after(const TokenWindow *window, DcTotals totals, const Token *tokens,
                             size_t count)
{
    if (window->source.seeks)
        window->source.kernels->entropy.sum_dc(tokens, count, window->source.slot_ends,
                                               totals.below_slot);
    return totals;
}

static DcTotals combine_totals(DcTotals a, int sign, DcTotals b)
{
    for (int i = 0; i < MAX_COMPONENTS; i++)
        a.below_slot[i] = (uint16_t)(a.below_slot[i] + sign * b.below_slot[i]);
    return a;
}

static void position_lanes(TokenWindow *window, uint64_t size)
{
    const Cursor *cursor = &window->source.cursor;
    int lanes = window->group_count * LANE_COUNT;
    for (int i = 0; i < lanes; i++) {
        Lane *lane = &window->groups[i / LANE_COUNT].lanes[i % LANE_COUNT];
        uint64_t lane_bits = size * 8 / (uint64_t)lanes;
        lane->start_bit = cursor->bit + (uint64_t)i * lane_bits;
        lane->goal_bit = lane->start_bit + lane_bits + (uint64_t)LANE_OVERLAP * 8;
        lane->start_position = i == 0 ? cursor->position : 0;
    }
}

/* Windows are made equal in size, so that the last is not too small to share among threads. */
static void plan_window(TokenWindow *window)
{
    const Cursor *cursor = &window->source.cursor;
    const ScanData *data = &cursor->intervals.data;
    size_t end = segment_end_byte(data, data->extent.segment_count - 1);
    size_t left = end - min_size(end, (size_t)(cursor->bit / 8)),
           threads = (size_t)window->source.threads.count;
    size_t lane = lane_size(&window->source.threads),
           least_lane = max_size(lane / LANE_SIZE_RANGE, 1);
    size_t set = groups_in_set(&window->source.threads), both = min_size(2 * set, JFIF_MAX_THREADS);
    bool is_first = !window->groups,
         were_both_used = !is_first && (size_t)window->group_count > set;
    size_t most = threads > 1 && is_first && left < both * LANE_COUNT * lane ? both : set;
    size_t windows = left / (most * LANE_COUNT * lane) + 1, size = left / windows;
    size_t groups = min_size((size / (threads * LANE_COUNT * lane) + 1) * threads, most);
    window->stop_bit = windows > 1 ? cursor->bit + size * 8 : UINT64_MAX;

    bool is_losing = cursor->mcu < cursor->intervals.first ||
                     cursor->intervals.first == cursor->intervals.mcu_count;
    window->group_count =
        is_losing || were_both_used ? 0 : (int)min_size(groups, size / (LANE_COUNT * least_lane));
    if (window->group_count > 0 && window->windows_to_rest > 0) {
        window->windows_to_rest--;
        window->group_count = 0;
    }
    LaneGroup *first_set = window->group_memory.data;
    window->groups = threads > 1 && window->groups == first_set ? first_set + set : first_set;
    position_lanes(window, size);
}

bool jfif_token_window_start(TokenWindow *window, const TokenSource *source)
{
    size_t sets = source->threads.count > 1 ? 2 : 1;
    if (!jfif_scratch_reserve(&window->group_memory, sets * groups_in_set(&source->threads),
                              sizeof(LaneGroup)) ||
        !jfif_scratch_reserve(&window->bridge, bridge_room(&source->threads), sizeof(Token)))
        return false;
    window->source = *source;
    window->span_count = 0;
    window->groups = NULL;
    window->dc_at_end = window->dc_at_next_restart = (DcTotals){0};
    plan_window(window);
    return true;
}

void jfif_token_window_free(TokenWindow *window)
{
    jfif_scratch_free(&window->group_memory);
    jfif_scratch_free(&window->bridge);
}

void jfif_token_window_run_group(TokenWindow *window, int index)
{
    const TokenSource *source = &window->source;
    LaneGroup *group = &window->groups[index];
    jfif_run_lanes(group, source->machine, &source->cursor.intervals.data, source->restart_interval,
                   source->kernels);
    for (int l = 0; l < LANE_COUNT; l++)
        window->lane_totals[index][l] = totals_after(window, (DcTotals){0}, group->tokens[l],
                                                     group->lanes[l].result.token_count);
}

/* A bridge: the tokens that the serial reader makes between two lanes. */
typedef struct {
    Token *next, *end;
    bool is_last_span;
} Bridge;

/* At most a bridge and a lane's tokens for each lane, and a last bridge. */
static void add_span(TokenWindow *window, Span span)
{
    ASSERT(window->span_count < MAX_SPANS);
    window->spans[window->span_count++] = span;
}

/* False if the window can take no more. */
static bool extend_bridge(TokenWindow *window, Bridge *bridge, uint64_t stop_bit)
{
    Cursor *cursor = &window->source.cursor;
    if (!bridge->is_last_span)
        add_span(window, (Span){bridge->next, 0, cursor->mcu, window->dc_at_end, NULL});
    bridge->is_last_span = true;
    size_t count = jfif_read_tokens(window->source.machine, cursor, stop_bit, bridge->next,
                                    (size_t)(bridge->end - bridge->next));
    window->dc_at_end = totals_after(window, window->dc_at_end, bridge->next, count);
    window->spans[window->span_count - 1].count += count;
    bridge->next += count;
    return bridge->next < bridge->end && cursor->mcu < cursor->intervals.mcu_count;
}

/* Moves the cursor to the end of the lane, if the serial reader would get there without a fault. A
 * lane counts MCUs from its own start: if it had 3 at the checkpoint, where the cursor has 250,
 * then its 40 at the end are 287. Any restart markers that it passed must agree with that count. */
static bool adopt_lane(const TokenMachine *machine, Cursor *cursor, const Lane *lane,
                       int checkpoint)
{
    const LaneResult *result = &lane->result;
    uint32_t start = settled(machine, lane->checkpoints[checkpoint].state);
    if (cursor->bit != lane->start_bit + lane->checkpoints[checkpoint].bit ||
        cursor->position != (uint16_t)start ||
        is_within_symbol((uint16_t)lane->checkpoints[checkpoint].state))
        return false;

    uint32_t end = settled(machine, result->end_state);
    int64_t to_true_mcu = cursor->mcu - start / ONE_MCU;
    Cursor moved = {cursor->intervals, result->end_bit, (uint16_t)end, end / ONE_MCU + to_true_mcu,
                    cursor->reads_past_faults};
    Intervals *intervals = &moved.intervals;
    int restarts = result->end_segment - intervals->segment;
    if (restarts > 0) {
        if (intervals->data.segments[intervals->segment].marker !=
            expected_restart_marker(intervals))
            return false;
        jfif_skip_intervals(intervals, restarts);
        if (intervals->first != result->mcus_at_restart + to_true_mcu ||
            intervals->first == intervals->mcu_count)
            return false;
    }
    if (moved.mcu + (moved.position != 0) > intervals->end)
        return false;
    if (checkpoint < result->padded_checkpoints && intervals->listener.note_padding)
        intervals->listener.note_padding(intervals->listener.context, cursor->bit);
    *cursor = moved;
    return true;
}

/* Takes a position or a state so many slots further on, and so perhaps into the next MCU. */
static uint32_t rotated(uint32_t state, uint32_t step, uint32_t period)
{
    return state + step + ((uint16_t)state + step >= period ? ONE_MCU - period : 0);
}

/* If all slots have the same tables, as in most RGB pictures, nothing tells a lane that it has the
 * wrong slot. Its tokens are right all the same, once they are renumbered. */
static void renumber_slots(TokenWindow *window, int index, int checkpoint)
{
    const TokenMachine *machine = window->source.machine;
    const Cursor *cursor = &window->source.cursor;
    LaneGroup *group = &window->groups[index / LANE_COUNT];
    Lane *lane = &group->lanes[index % LANE_COUNT];
    Token *tokens = group->tokens[index % LANE_COUNT];
    uint16_t period = (uint16_t)(machine->slot_count * POSITIONS_PER_SLOT),
             own = (uint16_t)settled(machine, lane->checkpoints[checkpoint].state),
             step = (uint16_t)((cursor->position + period - own) % period);
    if (!machine->has_one_table || step == 0 || step % POSITIONS_PER_SLOT ||
        cursor->bit != lane->start_bit + lane->checkpoints[checkpoint].bit ||
        lane->result.mcus_at_restart >= 0)
        return;
    for (size_t i = 0, count = lane->result.token_count; i < count; i++) {
        int16_t position = (int16_t)(tokens[i].position + step);
        tokens[i] = (Token){(uint16_t)(position < (int16_t)period ? position : position - period),
                            tokens[i].value};
    }
    for (int i = checkpoint; i < lane->result.checkpoint_count; i++)
        lane->checkpoints[i].state = rotated(lane->checkpoints[i].state, step, period);
    lane->result.end_state = rotated(lane->result.end_state, step, period);
    window->lane_totals[index / LANE_COUNT][index % LANE_COUNT] =
        totals_after(window, (DcTotals){0}, tokens, lane->result.token_count);
}

/* Reads serially until it matches one of the lane's checkpoints, and takes the lane's tokens from
 * there. Each try has a cost, so after many misses it skips checkpoints. */
static bool join_lane(TokenWindow *window, Bridge *bridge, int index)
{
    const LaneGroup *group = &window->groups[index / LANE_COUNT];
    const Lane *lane = &group->lanes[index % LANE_COUNT];
    const Token *tokens = group->tokens[index % LANE_COUNT];
    Cursor *cursor = &window->source.cursor;
    int misses = 0;
    for (int i = lane->result.first_checkpoint; i < lane->result.checkpoint_count;
         i += 1 + misses / 8) {
        uint64_t bit = lane->start_bit + lane->checkpoints[i].bit;
        if (bit < cursor->bit)
            continue;
        if (!extend_bridge(window, bridge, bit))
            return false;
        int64_t first_mcu = cursor->mcu;
        renumber_slots(window, index, i);
        if (!adopt_lane(window->source.machine, cursor, lane, i)) {
            misses++;
            continue;
        }
        size_t skipped = (size_t)i * CHECKPOINT_SPACING;
        ASSERT(skipped < lane->result.token_count && lane->result.token_count <= LANE_ROOM);
        add_span(window, (Span){tokens + skipped, lane->result.token_count - skipped, first_mcu,
                                window->dc_at_end, lane->checkpoints + i});
        DcTotals whole = window->lane_totals[index / LANE_COUNT][index % LANE_COUNT];
        DcTotals taken =
            combine_totals(whole, -1, totals_after(window, (DcTotals){0}, tokens, skipped));
        window->dc_at_end = combine_totals(window->dc_at_end, 1, taken);
        bridge->is_last_span = false;
        break;
    }
    return true;
}

/* In periodic data, lanes may never synchronise. They are then switched off for 4 windows, and for
 * 8, 16 or 32 if they fail again. */
static void review_lanes(TokenWindow *window)
{
    size_t bridged = 0, total = 0;
    for (const Span *span = window->spans; span < window->spans + window->span_count; span++) {
        total += span->count;
        bridged += span->checkpoints ? 0 : span->count;
    }
    /* If the serial reader had to read 70% of the window or more, the lanes cost more than they
     * saved. */
    bool repaid = 10 * bridged < 7 * total;
    window->next_rest = repaid ? 0 : clamp_int(2 * window->next_rest, FIRST_REST, LONGEST_REST);
    window->windows_to_rest = window->next_rest;
}

enum { FIRST_STRIDE = 1024 };
_Static_assert(LANE_CHECKPOINTS <= 2 * FIRST_STRIDE, "the search must reach every checkpoint");

static TokenPosition find_mcu(const TokenWindow *window, int64_t mcu, DcTotals *totals)
{
    const TokenMachine *machine = window->source.machine;
    const Span *span = window->spans;
    while (span + 1 < window->spans + window->span_count && span[1].first_mcu < mcu)
        span++;
    size_t index = 0;
    int64_t reached = span->first_mcu;
    if (span->checkpoints) {
        int64_t to_true_mcu = reached - settled(machine, span->checkpoints->state) / ONE_MCU;
        /* A binary search of the checkpoints. */
        for (size_t stride = FIRST_STRIDE; stride > 0; stride /= 2) {
            size_t next = index + stride * CHECKPOINT_SPACING;
            if (next >= span->count)
                continue;
            uint32_t state = settled(machine, span->checkpoints[next / CHECKPOINT_SPACING].state);
            if (state / ONE_MCU + to_true_mcu < mcu) {
                index = next;
                reached = state / ONE_MCU + to_true_mcu;
            }
        }
    }
    while (reached < mcu)
        reached += settled(machine, span->tokens[index++].position) / ONE_MCU;
    ASSERT(index <= span->count && reached == mcu);
    *totals = totals_after(window, span->dc_before, span->tokens, index);
    return (TokenPosition){span, index};
}

/* The totals at the start of the restart interval that holds this MCU. */
static DcTotals totals_at_restart(const TokenWindow *window, int64_t mcu)
{
    DcTotals totals = window->dc_at_restart;
    int64_t restart = mcu - mcu % window->source.cursor.intervals.length;
    if (restart > window->spans[0].first_mcu)
        find_mcu(window, restart, &totals);
    return totals;
}

TokenPosition jfif_seek_mcu(const TokenWindow *window, int64_t mcu,
                            int16_t predictors[MAX_COMPONENTS])
{
    DcTotals totals;
    TokenPosition position = find_mcu(window, mcu, &totals);
    totals = combine_totals(totals, -1, totals_at_restart(window, mcu));
    for (int part = 0; part < MAX_COMPONENTS; part++)
        predictors[part] =
            (int16_t)(totals.below_slot[part] - (part ? totals.below_slot[part - 1] : 0));
    return position;
}

bool jfif_token_window_advance(TokenWindow *window)
{
    const Cursor *cursor = &window->source.cursor;
    if (cursor->mcu >= cursor->intervals.mcu_count)
        return false;
    window->dc_at_restart = window->dc_at_next_restart;
    window->span_count = 0;

    Token *room = window->bridge.data;
    Bridge bridge = {room, room + bridge_room(&window->source.threads), false};
    bool has_room = true;
    for (int i = 0; i < window->group_count * LANE_COUNT && has_room; i++)
        has_room = join_lane(window, &bridge, i);
    if (has_room)
        extend_bridge(window, &bridge, window->stop_bit);
    /* A fault that ends the window early does not count against the lanes. */
    bool ends_in_loss = bridge.next > room && bridge.next[-1].position == POSITION_LOST;
    if (window->group_count > 0 && !ends_in_loss)
        review_lanes(window);
    /* On one thread, the lanes overwrite these spans before the next call. */
    if (window->source.seeks && window->span_count > 0)
        window->dc_at_next_restart = totals_at_restart(window, cursor->mcu);
    plan_window(window);
    return true;
}

/* Lanes rely on a run of ones being no code, as T.81 C.2 promises. */
bool jfif_lanes_suit(const Frame *frame, const CodedScan *scan)
{
    const Scan *header = &scan->header;
    bool suits = frame->process != PROCESS_PROGRESSIVE && !frame->arithmetic;
    int slots = 0;
    for (int p = 0; p < header->part_count; p++) {
        slots += part_sampling(frame, header, p).h * part_sampling(frame, header, p).v;
        for (TableKind kind = TABLE_DC; suits && kind <= TABLE_AC; kind++)
            suits = !scan_uses_tables(frame, header, kind) ||
                    jfif_huffman_room(&scan->huffman[p][kind]) > 0;
    }
    return suits && slots <= MAX_MACHINE_SLOTS;
}

TokenSource jfif_token_source(TokenReader *reader, const ScanSource *from, const CodedScan *scan,
                              LossListener listener)
{
    const Scan *header = &scan->header;
    ScanData data = scan_data(from->data, &scan->extent);
    TokenSource source = {
        .machine = &reader->machine,
        .kernels = from->kernels,
        .threads.count = 1,
        .restart_interval = header->restart_interval,
        .cursor.bit = segment_start(&data, 0) * 8,
        .cursor.intervals = jfif_first_interval(data, from->frame, header, listener),
    };
    const BlockDecoders *of_slot[MAX_MACHINE_SLOTS];
    int slots = 0;
    for (int p = 0; p < header->part_count; p++) {
        const Component *component = &from->frame->components[header->parts[p].component];
        const BlockDecoders *decoders = jfif_decoders_for_part(
            reader->decoders, scan->huffman, p, from->frame->process == PROCESS_LOSSLESS);
        source.slot_ends[p] = slots + (header->part_count > 1 ? component->h * component->v : 1);
        ASSERT(source.slot_ends[p] <= MAX_MACHINE_SLOTS);
        while (slots < source.slot_ends[p])
            of_slot[slots++] = decoders;
    }
    jfif_token_machine_build(&reader->machine, of_slot, slots);
    return source;
}

#include "decode/mend/traces.h"

#include <stdlib.h>

static void free_frame_traces(FrameTraces *frame)
{
    jfif_scratch_free(&frame->levels);
    jfif_scratch_free(&frame->block_memory);
}

void jfif_traces_free(Traces *traces)
{
    free_frame_traces(&traces->now);
    free_frame_traces(&traces->before);
}

RowLevels *jfif_trace_levels(Traces *traces, int first_row, int rows)
{
    FrameTraces *now = &traces->now;
    now->first_row = first_row;
    now->blocks = (BlockTraces){0};
    RowLevels *levels = jfif_scratch_zeroed(&now->levels, (size_t)rows, sizeof *levels);
    now->rows = levels && jfif_scratch_grow(&traces->before.levels, (size_t)rows, sizeof *levels)
                    ? rows
                    : 0;
    return now->rows ? levels : NULL;
}

bool jfif_trace_blocks(Traces *traces, size_t blocks_in_row, BlockTraces *blocks)
{
    FrameTraces *now = &traces->now, *before = &traces->before;
    size_t rows = (size_t)now->rows, row_size = sizeof(Bookmark) + blocks_in_row * sizeof(int16_t);
    /* The next frame's room too, so that only a stream's first frame allocates. */
    if (before->block_memory.capacity / row_size < rows) {
        before->blocks = (BlockTraces){0};
        if (!jfif_scratch_reserve(&before->block_memory, rows, row_size))
            return false;
    }
    Bookmark *bookmarks = jfif_scratch_reserve(&now->block_memory, rows, row_size);
    if (bookmarks)
        *blocks = now->blocks = (BlockTraces){(int16_t *)(bookmarks + rows), bookmarks};
    return bookmarks;
}

void jfif_traces_advance(Traces *traces, bool was_sound)
{
    if (was_sound) {
        FrameTraces spare = traces->before;
        traces->before = traces->now;
        traces->now = spare;
    }
    traces->now.rows = 0;
    traces->now.blocks = (BlockTraces){0};
}

static int64_t change_in(const Traces *traces, int c, int row)
{
    const RowLevels *now = traces->now.levels.data, *before = traces->before.levels.data;
    return now[row].of[c] - before[row].of[c];
}

/* The step may start within a row, so it is measured across one. It must stand out from the other
 * rows' steps, and last. */
static int stepped_row_of(const Traces *traces, int c, int64_t least)
{
    int rows = traces->now.rows, best = 0;
    int64_t step = 0, others = 0, above = 0, below = 0;
    for (int row = 1; row + 1 < rows; row++) {
        int64_t across = change_in(traces, c, row + 1) - change_in(traces, c, row - 1);
        others += llabs(across);
        if (llabs(across) > llabs(step))
            step = across, best = row;
    }
    if (llabs(step) < least || llabs(step) * rows < 6 * (others - 2 * llabs(step)))
        return 0;
    for (int row = 0; row < rows; row++)
        *(row < best ? &above : &below) += row == best ? 0 : change_in(traces, c, row);
    int64_t lasting = below / max_int(rows - 1 - best, 1) - above / max_int(best, 1);
    return 2 * llabs(lasting - step) < llabs(step) ? best : 0;
}

/* The sum over a row of MCUs, if each of its samples changes by one of the 256 levels. */
static int64_t one_level(const Frame *frame, int c)
{
    return (int64_t)8 * mcus_across(frame) * frame->components[c].h * frame->components[c].v;
}

/* Damage leaves the rows above it alone. A cut to a scene with a horizon does not. */
static bool is_same_scene_above(const Traces *traces, const Frame *frame, int end)
{
    enum { MOST_MEAN_CHANGE = 8 };
    int64_t change = 0;
    for (int row = 0; row < end; row++)
        change += llabs(change_in(traces, 0, row));
    return change <= MOST_MEAN_CHANGE * one_level(frame, 0) * end;
}

int jfif_find_stepped_row(const Traces *traces, const Frame *frame)
{
    enum { LEAST_STEP = 2 };
    int row = 0;
    bool are_alike = traces->now.rows == traces->before.rows &&
                     traces->now.first_row == traces->before.first_row;
    for (int c = 0; !row && are_alike && c < frame->component_count; c++)
        row = stepped_row_of(traces, c, LEAST_STEP * one_level(frame, c));
    /* The row before it may hold the step's start. */
    return row && is_same_scene_above(traces, frame, row - 1) ? traces->now.first_row + row : 0;
}

/* FNV-1a */
static uint64_t hash_of(const uint8_t *bytes, size_t size)
{
    uint64_t hash = 0xcbf29ce484222325;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ bytes[i]) * 0x100000001b3;
    return hash;
}

bool jfif_trace_ending(Traces *traces, const FrameData *frame)
{
    enum { HASHED_SIZE = 48 };
    ScanData data = scan_data(frame->data, &frame->scans[frame->scan_count - 1].extent);
    size_t end = segment_end_byte(&data, data.extent.segment_count - 1),
           size = min_size(end - data.extent.start, HASHED_SIZE);
    memmove(traces->hashes + 1, traces->hashes, sizeof traces->hashes - sizeof traces->hashes[0]);
    traces->hashes[0].start = hash_of(data.bytes + data.extent.start, size);
    traces->hashes[0].end = hash_of(data.bytes + end - size, size);
    bool is_old = false, is_own = false;
    for (int i = 1; i < KEPT_ENDINGS; i++) {
        bool ends_alike = traces->hashes[i].end == traces->hashes[0].end;
        is_old |= ends_alike;
        is_own |= ends_alike && traces->hashes[i].start == traces->hashes[0].start;
    }
    return is_old && !is_own && traces->hashes[2].end &&
           traces->hashes[1].end != traces->hashes[2].end;
}

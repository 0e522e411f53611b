#include "decode/mend/recall.h"

#include "base/assert.h"
#include "base/parallel.h"
#include "decode/mend/transcript.h"

/* The frame was sound when it was drawn, so it must be now. */
static void hear_of_loss(void *context, const Loss *loss)
{
    (void)context;
    ASSERT(!loss->fault);
}

static bool read_whole(const Recall *recall)
{
    Canvas *canvas = recall->canvas;
    if (!jfif_transcribe(
            &(Transcript){0, canvas->grid.mcus, canvas, canvas->ranges, canvas->levels},
            recall->window, &recall->source))
        return false;
    jfif_add_up_levels(canvas->levels, canvas, canvas->grid.mcus, recall->source.restart_interval);
    return true;
}

static void dequantise_levels(Canvas *canvas, const int16_t *dcs)
{
    /* A whole number of MCUs and of vectors, so that one plain loop serves every sampling. */
    enum { RUN_MCUS = 16 };
    const Grid *grid = &canvas->grid;
    size_t run = (size_t)grid->slot_count * RUN_MCUS,
           blocks = (size_t)grid->mcus * (size_t)grid->slot_count;
    uint16_t steps[MAX_MACHINE_SLOTS * RUN_MCUS];
    for (size_t i = 0; i < run; i++)
        steps[i] = canvas->steps[grid->part_of[i % (size_t)grid->slot_count]][0];
    int16_t *levels = canvas->levels;
    for (size_t first = 0; first < blocks; first += run)
        for (size_t i = 0, count = min_size(run, blocks - first); i < count; i++)
            levels[first + i] = (int16_t)(dcs[first + i] * steps[i]);
}

bool jfif_recall_start(Recall *recall, Canvas *canvas, const FrameData *frame, int scan,
                       BlockTraces traces, TokenReader *reader, const Kernels *kernels,
                       const JfifThreads *threads)
{
    Grid grid;
    if (!jfif_grid_init(&grid, frame->frame, &frame->scans[scan].header) ||
        !jfif_canvas_start(canvas, &grid, frame, scan))
        return false;
    *recall = (Recall){canvas, &reader->window,
                       jfif_token_source(reader, &(ScanSource){frame->frame, frame->data, kernels},
                                         &frame->scans[scan], (LossListener){hear_of_loss}),
                       traces.bookmarks};
    recall->source.threads = *threads;
    memset(canvas->is_known, true, (size_t)grid.mcus);
    if (!traces.dcs)
        return read_whole(recall);
    dequantise_levels(canvas, traces.dcs);
    return true;
}

static bool read_rows(const Recall *recall, int top, int bottom)
{
    Canvas *canvas = recall->canvas;
    const Grid *grid = &canvas->grid;
    TokenSource source = recall->source;
    if (top > 0)
        jfif_move_to_bookmark(&source.cursor, recall->bookmarks[top - 1]);
    if (bottom < grid->rows) {
        source.goal_mcu = (int64_t)bottom * grid->columns;
        source.goal_bit = recall->bookmarks[bottom - 1].bit;
    }
    size_t mcus = (size_t)(bottom - top) * (size_t)grid->columns;
    source.threads = jfif_threads_for(
        &source.threads, mcus * (size_t)(grid->parts[0].h * grid->parts[0].v) * BLOCK_SIZE);
    return jfif_transcribe(
        &(Transcript){top * grid->columns, bottom * grid->columns, canvas, canvas->ranges},
        recall->window, &source);
}

static bool is_read(const Recall *recall, int row)
{
    return recall->canvas->ranges[(ptrdiff_t)row * recall->canvas->grid.columns].end > 0;
}

/* Where lanes did not serve, many rows have one bookmark. They are read together, so only once. */
static bool shares_bookmark_above(const Recall *recall, int row)
{
    return row > 1 && row < recall->canvas->grid.rows &&
           recall->bookmarks[row - 1].bit == recall->bookmarks[row - 2].bit;
}

void jfif_recall_rows(Recall *recall, int top, int bottom)
{
    if (!recall->bookmarks)
        return;
    bottom = min_int(bottom, recall->canvas->grid.rows);
    for (int row = max_int(top, 0); row < bottom && !recall->failed; row++) {
        if (is_read(recall, row))
            continue;
        int first = row;
        while (shares_bookmark_above(recall, first))
            first--;
        while (shares_bookmark_above(recall, row + 1) ||
               (row + 1 < bottom && !is_read(recall, row + 1)))
            row++;
        recall->failed = !read_rows(recall, first, row + 1);
    }
}

#include "decode/mend/transcript.h"

#include "base/assert.h"
#include "base/parallel.h"

/* Where the tokens of a span go next. */
typedef struct {
    size_t token, block;
    unsigned place; /* Settled, after the token before. */
} Pen;

typedef struct {
    const Transcript *to;
    TokenWindow *window;
    size_t slots;
    int task_count;
    Pen pens[MAX_SPANS + 1]; /* At the start of each span, and at the end of the last. */
} Writing;

static ALWAYS_INLINE void start_mcu(const Transcript *to, size_t mcu, size_t token)
{
    if (mcu < (size_t)to->mcus)
        to->ranges[mcu].first = (uint32_t)token;
    if (mcu > 0 && mcu <= (size_t)to->mcus)
        to->ranges[mcu - 1].end = (uint32_t)token;
}

static unsigned place_after(const Writing *writing, const Token *token)
{
    return (uint16_t)settled(writing->window->source.machine, token->place);
}

/* Takes tokens among which no MCU is lost, so that each block has a DC. An MCU starts at its first
 * DC: if a long code has tokens before that, all they do in the MCU before is zero a DC that the
 * level then replaces. */
static void take_blocks(const Writing *writing, Pen *pen, const Token *tokens, const Token *end)
{
    enum { CHUNK = 1024 };
    uint32_t starts[CHUNK + FIND_DC_SLACK];
    const Transcript to = *writing->to;
    size_t slots = writing->slots;
    if (tokens < end)
        pen->place = place_after(writing, end - 1);
    for (size_t count, found; tokens < end;
         tokens += count, pen->token += count, pen->block += found) {
        count = min_size((size_t)(end - tokens), CHUNK);
        found = writing->window->source.kernels->find_dc(starts, tokens, count, 0);
        if (to.differences) {
            ASSERT(pen->block + found <= (size_t)to.mcus * slots);
            for (size_t i = 0; i < found; i++)
                to.differences[pen->block + i] = tokens[starts[i]].value;
        }
        if (!to.canvas)
            continue;
        size_t mcu = (pen->block + slots - 1) / slots;
        for (size_t i = mcu * slots - pen->block; i < found; i += slots)
            start_mcu(&to, mcu++, pen->token + starts[i]);
    }
}

/* Takes a run of the tokens that give up an MCU. Only the first of those MCUs may have others. */
static void take_losses(const Writing *writing, Pen *pen, size_t count)
{
    const Transcript *to = writing->to;
    bool is_begun = pen->place != 0;
    size_t mcu = (pen->block - is_begun) / writing->slots;
    for (size_t i = is_begun; to->canvas && i < count; i++)
        start_mcu(to, mcu + i, pen->token + i);
    if (to->marks) {
        ASSERT(mcu + count <= (size_t)to->mcus);
        memset(to->marks + mcu, MARK_BAD, count);
    }
    *pen = (Pen){pen->token + count, (mcu + count) * writing->slots};
}

static void take_span(const Writing *writing, Pen pen, const Span *span)
{
    const Token *first = span->tokens, *end = first + span->count;
    if (writing->to->canvas)
        memcpy(canvas_tokens(writing->to->canvas) + pen.token, first, span->count * sizeof *first);
    /* Only the serial path loses MCUs. */
    for (const Token *token = span->checkpoints ? end : first; token < end; token++) {
        if (token->place == PLACE_LOST) {
            take_blocks(writing, &pen, first, token);
            for (first = token + 1; first < end && first->place == PLACE_LOST;)
                first++;
            take_losses(writing, &pen, (size_t)(first - token));
            token = first - 1;
        }
    }
    take_blocks(writing, &pen, first, end);
}

/* A task takes an equal share of the tokens, which is about what its own lanes left in its cache.
 * It does so first, since a lone thread's lanes then replace them. */
static void run_task(void *context, int task, int worker)
{
    (void)worker;
    const Writing *writing = context;
    TokenWindow *window = writing->window;
    const Pen *pens = writing->pens;
    size_t share = (pens[window->span_count].token - pens->token) / (size_t)writing->task_count + 1;
    for (int i = 0; i < window->span_count && (writing->to->canvas || writing->to->differences);
         i++)
        if ((pens[i].token - pens->token + window->spans[i].count / 2) / share == (size_t)task)
            take_span(writing, pens[i], &window->spans[i]);
    if (task < window->group_count)
        jfif_token_window_run_group(window, task);
}

/* Goes on from where the last window ended, and makes room for the tokens. */
static bool set_pens(Writing *writing, Pen *pen)
{
    const TokenWindow *window = writing->window;
    for (int i = 0; i < window->span_count; i++) {
        const Span *span = &window->spans[i];
        pen->block = (size_t)span->first_mcu * writing->slots +
                     (size_t)div_ceil((int)pen->place, PLACES_PER_SLOT);
        writing->pens[i] = *pen;
        pen->token += span->count;
        if (span->count > 0)
            pen->place = place_after(writing, &span->tokens[span->count - 1]);
    }
    writing->pens[window->span_count] = *pen;
    Canvas *canvas = writing->to->canvas;
    if (!canvas)
        return true;
    if (!jfif_canvas_room(canvas, pen->token - canvas->token_count))
        return false;
    canvas->token_count = pen->token;
    return true;
}

bool jfif_transcribe(const Transcript *transcript, TokenWindow *window, const TokenSource *source)
{
    if (!jfif_token_window_start(window, source))
        return false;
    Writing writing;
    writing.to = transcript;
    writing.window = window;
    writing.slots = (size_t)source->machine->slot_count;
    Pen pen = {transcript->canvas ? transcript->canvas->token_count : 0};
    int groups_before = 1;
    do {
        if (!set_pens(&writing, &pen))
            return false;
        writing.task_count = max_int(groups_before, window->group_count);
        groups_before = max_int(window->group_count, 1);
        jfif_parallel_for(&source->threads, writing.task_count, run_task, &writing);
    } while (!jfif_is_stopped(&source->threads) && jfif_token_window_advance(window));
    if (transcript->canvas && pen.place == 0)
        start_mcu(transcript, (size_t)window->source.cursor.mcu, pen.token);
    return !jfif_is_stopped(&source->threads);
}

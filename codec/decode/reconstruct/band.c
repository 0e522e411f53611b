#include "decode/reconstruct/band.h"

#include "base/assert.h"

bool jfif_batch_suits(const Frame *frame, const Scan *scan)
{
    int slots = 0;
    for (int p = 0; p < scan->part_count; p++) {
        const Component *component = &frame->components[scan->parts[p].component];
        if (component->h != 1 && component->h != frame->max_h)
            return false;
        slots += component->h * component->v;
    }
    return slots <= MAX_MACHINE_SLOTS;
}

void jfif_batch_layout_init(BatchLayout *layout, const Frame *frame, const Scan *scan)
{
    layout->scan = scan;
    layout->mcu_step = frame->max_h * BLOCK_SIZE;
    layout->batch_mcus = BATCH_COLUMNS / frame->max_h;
    layout->columns = mcus_across(frame);
    int slot = 0, row = 0;
    for (int p = 0; p < scan->part_count; p++) {
        const Component *component = &frame->components[scan->parts[p].component];
        for (int y = 0; y < component->v; y++, row++) {
            for (int x = 0; x < component->h; x++, slot++) {
                layout->slots[slot].offset = row * BATCH_ROW_SIZE + x * BLOCK_SIZE;
                layout->slots[slot].part = p;
            }
        }
    }
    layout->slot_count = slot;

    /* An EOB is a zero, and may as well go to the last coefficient. */
    for (int place = 1; place < slot * PLACES_PER_SLOT; place++) {
        int k = clamp_int(place % PLACES_PER_SLOT, 1, BLOCK_SIZE) - 1;
        layout->places[place].offset =
            (uint16_t)(layout->slots[place / PLACES_PER_SLOT].offset + zigzag_to_idct_index(k));
        layout->places[place].step =
            place_ends_mcu((unsigned)place, slot) ? (uint16_t)layout->mcu_step : 0;
    }
}

/* Returns the number of tokens used, which is all of them unless the batch reaches `end`. */
static size_t scatter(Band *band, const Token *tokens, size_t count, ptrdiff_t end)
{
    enum { ROUND = 4 };
    const Placing *places = band->layout->places;
    int16_t *mcu = band->blocks + band->fill, *const full = band->blocks + end;
    const Token *token = tokens;
    /* All of a round's loads come before its stores, so that none has to wait for an address. */
    for (size_t rounds = count / ROUND; rounds > 0; rounds--, token += ROUND) {
        int16_t *targets[ROUND], values[ROUND], *next = mcu;
        UNROLL
        for (int i = 0; i < ROUND; i++) {
            targets[i] = next + places[token[i].place].offset;
            values[i] = token[i].value;
            next += places[token[i].place].step;
        }
        if (next >= full)
            break;
        UNROLL
        for (int i = 0; i < ROUND; i++)
            *targets[i] = values[i];
        mcu = next;
    }
    for (; token < tokens + count && mcu < full; token++) {
        mcu[places[token->place].offset] = token->value;
        mcu += places[token->place].step;
    }
    band->fill = mcu - band->blocks;
    return (size_t)(token - tokens);
}

static void undo_dc_prediction(Band *band, int mcus)
{
    const BatchLayout *layout = band->layout;
    int interval = layout->scan->restart_interval;
    int first_restart = interval ? (int)((interval - band->mcu % interval) % interval) : mcus;
    for (int slot = 0; slot < layout->slot_count;) {
        int part = layout->slots[slot].part, first_slot = slot, restart = first_restart;
        while (slot < layout->slot_count && layout->slots[slot].part == part)
            slot++;
        int predictor = band->predictors[part];
        for (int mcu = 0; mcu < mcus; mcu++) {
            predictor = mcu == restart ? 0 : predictor;
            restart += mcu == restart ? interval : 0;
            for (int s = first_slot; s < slot; s++) {
                int16_t *dc = &band->blocks[mcu * layout->mcu_step + layout->slots[s].offset];
                predictor += *dc;
                *dc = (int16_t)predictor;
            }
        }
        band->predictors[part] = (int16_t)predictor;
    }
}

static void put_batch(Band *band, int mcus)
{
    const BatchLayout *layout = band->layout;
    const Frame *frame = &band->writer.plan->frame->header;
    int strip = (int)(band->mcu / layout->columns), column = (int)(band->mcu % layout->columns);
    int16_t *blocks = band->blocks;
    undo_dc_prediction(band, mcus);
    for (int p = 0; p < layout->scan->part_count; p++) {
        int c = layout->scan->parts[p].component, h = frame->components[c].h,
            v = frame->components[c].v;
        for (int y = 0; y < v; y++, blocks += BATCH_ROW_SIZE)
            jfif_put_blocks(&band->writer, c, strip * v + y, column * h, mcus * h, blocks,
                            layout->mcu_step / h);
    }
    if (column + mcus == layout->columns)
        jfif_finish_strip(&band->writer, strip);
    band->mcu += mcus;
    band->fill = 0;
}

void jfif_run_band(Band *band, const TokenWindow *window, TokenPosition position, int64_t end)
{
    const BatchLayout *layout = band->layout;
    const Span *span = position.span;
    size_t used = position.index;
    while (band->mcu < end && span < window->spans + window->span_count &&
           !jfif_is_stopped(&window->source.threads)) {
        int mcus =
            min_int(layout->batch_mcus, layout->columns - (int)(band->mcu % layout->columns));
        ptrdiff_t full = (ptrdiff_t)mcus * layout->mcu_step;
        used += scatter(band, span->tokens + used, span->count - used, full);
        ASSERT(band->fill <= full);
        if (band->fill == full) {
            put_batch(band, mcus);
        } else {
            span++;
            used = 0;
        }
    }
}

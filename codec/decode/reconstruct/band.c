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

static void find_placings(BatchLayout *layout)
{
    for (int place = 1; place < layout->slot_count * PLACES_PER_SLOT; place++) {
        int k = clamp_int(coefficient_at((unsigned)place), 0, BLOCK_SIZE - 1);
        layout->offsets[place] =
            (uint16_t)(layout->slots[place / PLACES_PER_SLOT].offset + zigzag_to_idct_index(k));
        layout->steps[place] =
            place_ends_mcu((unsigned)place, layout->slot_count) ? (uint16_t)layout->mcu_step : 0;
    }
}

void jfif_batch_layout_init(BatchLayout *layout, const Frame *frame, const Scan *scan)
{
    bool is_unchanged = layout->mcu_step == frame->max_h * BLOCK_SIZE;
    layout->scan = scan;
    layout->mcu_step = frame->max_h * BLOCK_SIZE;
    layout->batch_mcus = BATCH_COLUMNS / frame->max_h;
    layout->columns = mcus_across(frame);
    int slot = 0, row = 0;
    for (int p = 0; p < scan->part_count; p++) {
        const Component *component = &frame->components[scan->parts[p].component];
        for (int y = 0; y < component->v; y++, row++) {
            for (int x = 0; x < component->h; x++, slot++) {
                int offset = row * BATCH_ROW_SIZE + x * BLOCK_SIZE;
                is_unchanged &= layout->slots[slot].offset == offset;
                layout->slots[slot].offset = offset;
                layout->slots[slot].part = p;
            }
        }
    }
    is_unchanged &= layout->slot_count == slot;
    layout->slot_count = slot;
    if (!is_unchanged)
        find_placings(layout);
}

/* Returns the number of tokens used, which is all of them unless the batch reaches `end`. */
static size_t scatter(Band *band, const Token *tokens, size_t count, ptrdiff_t end)
{
    enum { ROUND = 4 };
    const uint16_t *offsets = band->layout->offsets, *steps = band->layout->steps;
    OPAQUE(steps); /* Or it is reached from `offsets`, with an addition for every token. */
    const Token *token = tokens;
    int16_t *mcu = band->blocks + band->fill, *const full = band->blocks + end;
    /* Even if each of its tokens ends an MCU, a round that starts before this stays in the batch.
     */
    ptrdiff_t margin = (ptrdiff_t)(ROUND - 1) * band->layout->mcu_step;
    const int16_t *safe = band->blocks + (end > margin ? end - margin : 0);
    /* All of a round's loads come before its stores, so that none has to wait for an address. */
    for (const Token *last = tokens + count / ROUND * ROUND; token < last && mcu < safe;
         token += ROUND) {
        int16_t *targets[ROUND], values[ROUND];
        UNROLL
        for (int i = 0; i < ROUND; i++) {
            targets[i] = mcu + offsets[token[i].place];
            values[i] = token[i].value;
            mcu += steps[token[i].place];
        }
        UNROLL
        for (int i = 0; i < ROUND; i++)
            *targets[i] = values[i];
    }
    for (; token < tokens + count && mcu < full; token++) {
        mcu[offsets[token->place]] = token->value;
        mcu += steps[token->place];
    }
    band->fill = mcu - band->blocks;
    return (size_t)(token - tokens);
}

/* Of MCUs that do not show, only the DCs matter. From the start of an MCU, this scatters those of
 * at most `mcus`, as far as the span also holds the next one's first DC. Returns how many that is.
 * The span must be a lane's, which has no lost MCUs, and so a DC for every block. */
static int scatter_dcs(Band *band, const Span *span, size_t *used, int mcus)
{
    enum { CHUNK = 256 };
    const BatchLayout *layout = band->layout;
    const Kernels *kernels = band->writer.plan->rendering->kernels;
    uint32_t indices[BATCH_COLUMNS * MAX_MACHINE_SLOTS + CHUNK + FIND_DC_SLACK];
    int found = 0, slots = layout->slot_count;
    ASSERT(span->checkpoints && slots > 0 && mcus <= layout->batch_mcus);
    for (size_t at = *used; at < span->count && found <= mcus * slots; at += CHUNK)
        found += (int)kernels->find_dc(indices + found, span->tokens + at,
                                       min_size(span->count - at, CHUNK), (uint32_t)at);
    if (found <= slots)
        return 0;
    mcus = min_int(mcus, (found - 1) / slots);
    const uint32_t *index = indices;
    for (int mcu = 0; mcu < mcus; mcu++)
        for (int slot = 0; slot < slots; slot++)
            band->blocks[mcu * layout->mcu_step + layout->slots[slot].offset] =
                span->tokens[*index++].value;
    *used = *index;
    return mcus;
}

/* For a part with h x v blocks in an MCU. Returns the last DC. */
static ALWAYS_INLINE int16_t add_up_dcs(int16_t *blocks, ptrdiff_t mcu_step, int mcus, int h, int v,
                                        int16_t dc)
{
    for (; mcus > 0; mcus--, blocks += mcu_step) {
        for (ptrdiff_t y = 0; y < v; y++) {
            for (ptrdiff_t x = 0; x < h; x++) {
                int16_t *block = blocks + y * BATCH_ROW_SIZE + x * BLOCK_SIZE;
                *block = dc = (int16_t)(dc + *block);
            }
        }
    }
    return dc;
}

/* For some MCUs of one restart interval, from this one of the batch on. */
static void undo_dc_prediction(Band *band, int first, int mcus)
{
    const Scan *scan = band->layout->scan;
    ptrdiff_t step = band->layout->mcu_step;
    int16_t *blocks = band->blocks + first * step;
    for (int p = 0; p < scan->part_count; p++) {
        const Component *component =
            &band->writer.plan->frame->header.components[scan->parts[p].component];
        int h = component->h, v = component->v;
        int16_t dc = band->predictors[p];
        /* Constants unroll the usual samplings. */
        band->predictors[p] = h == 1 && v == 1   ? add_up_dcs(blocks, step, mcus, 1, 1, dc)
                              : h == 2 && v == 1 ? add_up_dcs(blocks, step, mcus, 2, 1, dc)
                              : h == 2 && v == 2 ? add_up_dcs(blocks, step, mcus, 2, 2, dc)
                                                 : add_up_dcs(blocks, step, mcus, h, v, dc);
        blocks += (ptrdiff_t)v * BATCH_ROW_SIZE;
    }
}

static void undo_dc_predictions(Band *band, int mcus)
{
    int interval = band->layout->scan->restart_interval;
    int first = interval ? min_int((interval - band->mcu % interval) % interval, mcus) : mcus;
    undo_dc_prediction(band, 0, first);
    for (; first < mcus; first += interval) {
        memset(band->predictors, 0, sizeof band->predictors);
        undo_dc_prediction(band, first, min_int(interval, mcus - first));
    }
}

static void put_batch(Band *band, int mcus)
{
    const BatchLayout *layout = band->layout;
    const Frame *frame = &band->writer.plan->frame->header;
    int strip = band->mcu / layout->columns, column = band->mcu % layout->columns;
    int16_t *blocks = band->blocks;
    undo_dc_predictions(band, mcus);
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

void jfif_run_band(Band *band, const TokenWindow *window, TokenPosition position, int end)
{
    const BatchLayout *layout = band->layout;
    const StripPlan *plan = band->writer.plan;
    const int left = plan->first_mcu_column, right = min_int(plan->end_mcu_column, layout->columns);
    const Span *span = position.span;
    size_t used = position.index;
    while (band->mcu < end && span < window->spans + window->span_count &&
           !jfif_is_stopped(&window->source.threads)) {
        int column = band->mcu % layout->columns;
        int edge = column < left ? left : column < right ? right : layout->columns;
        int mcus = min_int(layout->batch_mcus, edge - column);
        if ((column < left || column >= right) && span->checkpoints) {
            /* A span may start within an MCU, and so any that meets its ends is taken whole. */
            int skimmed = used > 0 ? scatter_dcs(band, span, &used, mcus) : 0;
            if (skimmed > 0) {
                put_batch(band, skimmed);
                continue;
            }
            mcus = (int)(band->fill / layout->mcu_step) + 1;
        }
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

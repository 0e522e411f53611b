#include "decode/reconstruct/dc_prediction.h"

/* Some MCUs of one restart interval. */
typedef struct {
    int16_t *blocks;
    int16_t *copies; /* If set, it receives their DCs, in the scan's order. */
    int mcus;
} DcRun;

static ALWAYS_INLINE uint16_t add_up_dc(int16_t *dc, int *predictor, int *sum)
{
    *predictor = *dc = (int16_t)(*predictor + *dc);
    *sum += *predictor;
    return (uint16_t)*predictor;
}

/* For a part with h x v blocks in an MCU. */
static ALWAYS_INLINE void add_up_part(Band *band, DcRun run, int part, int h, int v)
{
    ptrdiff_t step = band->layout->mcu_step, slots = band->layout->slot_count;
    int predictor = band->predictors[part], sum = band->dc_sums[part];
    for (ptrdiff_t mcu = 0; mcu < run.mcus; mcu++, run.blocks += step) {
        for (ptrdiff_t y = 0; y < v; y++) {
            for (ptrdiff_t x = 0; x < h; x++) {
                add_up_dc(run.blocks + y * BATCH_ROW_SIZE + x * BLOCK_SIZE, &predictor, &sum);
                if (run.copies)
                    run.copies[mcu * slots + y * h + x] = (int16_t)predictor;
            }
        }
    }
    band->predictors[part] = (int16_t)predictor;
    band->dc_sums[part] = sum;
}

/* 4:2:2, where v is 1, and 4:2:0, where it is 2. One loop takes all three parts, and copies the DCs
 * four at a time. In 4:2:0, slots 0 to 3 are luma, two in each of the batch's first two rows, and
 * fill packed[0] from its low end. Slots 4 and 5 start the next two rows, and go in packed[1]. */
static ALWAYS_INLINE void add_up_camera_parts(Band *band, DcRun run, int v, bool copies)
{
    int slots = 2 * v + 2, predictors[3], sums[3];
    for (int p = 0; p < 3; p++)
        predictors[p] = band->predictors[p], sums[p] = band->dc_sums[p];
    for (ptrdiff_t mcu = 0; mcu < run.mcus; mcu++, run.blocks += (ptrdiff_t)2 * BLOCK_SIZE) {
        uint64_t packed[2] = {0};
        UNROLL
        for (int slot = 0; slot < slots; slot++) {
            int p = max_int(slot + 1 - 2 * v, 0);
            int offset = p ? (v + p - 1) * BATCH_ROW_SIZE
                           : slot / 2 * BATCH_ROW_SIZE + slot % 2 * BLOCK_SIZE;
            packed[slot / 4] |= (uint64_t)add_up_dc(run.blocks + offset, &predictors[p], &sums[p])
                                << slot % 4 * 16;
        }
        if (copies)
            memcpy(run.copies + mcu * slots, packed, (size_t)slots * sizeof *run.copies);
    }
    for (int p = 0; p < 3; p++)
        band->predictors[p] = (int16_t)predictors[p], band->dc_sums[p] = sums[p];
}

static void add_up_any_parts(Band *band, DcRun run)
{
    const Scan *scan = band->layout->scan;
    for (int p = 0; p < scan->part_count; p++) {
        const Component *component =
            &band->writer.plan->frame->header.components[scan->parts[p].component];
        int h = component->h, v = component->v;
        if (h * v == 1)
            add_up_part(band, run, p, 1, 1);
        else
            add_up_part(band, run, p, h, v);
        run.blocks += (ptrdiff_t)v * BATCH_ROW_SIZE;
        run.copies = run.copies ? run.copies + (ptrdiff_t)h * v : NULL;
    }
}

/* For some MCUs of one restart interval, from this one of the batch on. */
static void undo_dc_prediction(Band *band, int strip, int first, int mcus)
{
    const BatchLayout *layout = band->layout;
    DcRun run = {band->blocks + (ptrdiff_t)first * layout->mcu_step, NULL, mcus};
    if (traces_blocks(band, strip))
        run.copies = band->block_traces.dcs + (ptrdiff_t)(band->mcu + first) * layout->slot_count;
    if (layout->camera_rows == 1 && run.copies)
        add_up_camera_parts(band, run, 1, true);
    else if (layout->camera_rows == 1)
        add_up_camera_parts(band, run, 1, false);
    else if (layout->camera_rows == 2 && run.copies)
        add_up_camera_parts(band, run, 2, true);
    else if (layout->camera_rows == 2)
        add_up_camera_parts(band, run, 2, false);
    else
        add_up_any_parts(band, run);
}

void jfif_undo_dc_predictions(Band *band, int strip, int mcus)
{
    int interval = band->layout->scan->restart_interval;
    int first = interval ? min_int((interval - band->mcu % interval) % interval, mcus) : mcus;
    undo_dc_prediction(band, strip, 0, first);
    for (; first < mcus; first += interval) {
        memset(band->predictors, 0, sizeof band->predictors);
        undo_dc_prediction(band, strip, first, min_int(interval, mcus - first));
    }
}

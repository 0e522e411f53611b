/* SPDX-License-Identifier: MIT */
#include "encode/quantise/rounding.h"

#include "base/assert.h"
#include "dsp/kernels.h"

#include <math.h>

/* DC correction. Quantising away detail darkens a block, because sRGB is not linear: levels of 50
 * and 150 look, from afar, like 112. So a change in the contrast of R, G or B shifts a block's
 * brightness and colour. To second order, a channel of mean m that loses variance v needs a lift of
 * (LIGHT_POWER - 1) x v / (2 x (m + LIGHT_OFFSET)). The lift is added to the DC coefficients, where
 * it costs no bits. */

enum { MAX_LIT_BLOCKS = 64 };

/* It divides by the RMS level and not the mean, so that stars on black do not lift the whole sky.
 */
static inline float lift_for(float lost_squares, float mean, float squares)
{
    float level = (mean + fabsf(mean)) / 2 + LIGHT_OFFSET;
    return (LIGHT_POWER - 1) / 2 * SQUARES_TO_VARIANCE * lost_squares /
           sqrtf(level * level + squares * SQUARES_TO_VARIANCE);
}

/* Gives the lift in levels that each block of the run needs, for Y, Cb and Cr. */
static void lifts_for_chroma(float lifts[3][MAX_LIT_BLOCKS], const ChromaRun *run,
                             const Kernels *kernels)
{
    /* The decoder blurs chroma as it doubles it, and its errors too. */
    const float share = 0.75F;
    LostSquares sums[MAX_LIT_BLOCKS];
    int count = run->count;
    ASSERT(count <= MAX_LIT_BLOCKS);
    kernels->perceptual.find_lost_squares(sums, run);
    for (ptrdiff_t i = 0; i < count; i++) {
        lifts[0][i] = run->guide[i * BLOCK_SIZE] * DC_TO_LEVEL + 128;
        lifts[1][i] = run->exact[0][i * BLOCK_SIZE] * DC_TO_LEVEL;
        lifts[2][i] = run->exact[1][i * BLOCK_SIZE] * DC_TO_LEVEL;
    }
    for (int i = 0; i < count; i++) {
        float y = lifts[0][i], cb = lifts[1][i], cr = lifts[2][i];
        float red = share * lift_for(sums[i].lost[0], y + CR_TO_RED * cr, sums[i].of_guide);
        float green = share * lift_for(sums[i].lost[1], y - CB_FROM_GREEN * cb - CR_FROM_GREEN * cr,
                                       sums[i].of_guide);
        float blue = share * lift_for(sums[i].lost[2], y + CB_TO_BLUE * cb, sums[i].of_guide);
        lifts[0][i] = 0.299F * red + 0.587F * green + 0.114F * blue;
        lifts[1][i] = (blue - lifts[0][i]) * (1 / CB_TO_BLUE);
        lifts[2][i] = (red - lifts[0][i]) * (1 / CR_TO_RED);
    }
}

/* Adds the lift for luma's own lost detail. `squares` are the sums of squares before quantisation,
 * and `kept` those after. */
static void add_lifts_for_luma(float *restrict lifts, const float *means, const int32_t *squares,
                               const int32_t *kept, int count)
{
    for (int i = 0; i < count; i++)
        lifts[i] += lift_for((float)squares[i] - (float)kept[i] * (1 << 2 * FDCT_FRACTION_BITS),
                             means[i] + 128, (float)squares[i]);
}

enum { RUN_BLOCKS = MAX_LIT_BLOCKS };
_Static_assert((int)RUN_BLOCKS <= MAX_DC_CHOICES, "the trellis must take a whole run");

static double gain_at(const RoundingRules *rules, const Tuning *tuning, int c, int k)
{
    int u = c > 0 && rules->sharpens_across ? zigzag_to_row_order[k] % 8 : 0;
    int v = c > 0 && rules->sharpens_down ? zigzag_to_row_order[k] / 8 : 0;
    return 1 + tuning->chroma_sharpening * (u * u + v * v) / 49;
}

/* Near quality 100 the steps reach 1 and cannot shrink, so lambda is reduced instead. */
static double fading(const QuantTables *tables)
{
    const double finest_steps_log_scale = -1.8;
    return exp(2 * fmin(tables->log_scale - finest_steps_log_scale, 0));
}

static double price_at(const QuantTables *tables, int c, int k)
{
    const Tuning *tuning = tables->tuning;
    double usual = k == 0  ? tuning->dc_prices[c > 0]
                   : c > 0 ? tuning->chroma_price
                           : jfif_curve_at(tuning->luma_prices, FEW_KNOTS, k);

    return exp(usual + tuning->price_response * tables->fitted_log_scale) * fading(tables);
}

void jfif_rounding_init(Rounding *rounding, const RoundingRules *rules, const QuantTables *tables)
{
    rounding->rules = *rules;
    for (int c = 0; c < rules->frame->component_count; c++) {
        const uint16_t *steps = tables->slots[rules->frame->components[c].quant_table].steps;
        ComponentRounding *own = &rounding->components[c];
        own->dc_step = steps[0];
        own->trellis.undershoot = (float)(tables->tuning->undershoot * fading(tables));
        for (int k = 0; k < BLOCK_SIZE; k++) {
            double step = fmax(steps[k] / gain_at(rules, tables->tuning, c, k), 1),
                   unit = step * (1 << FDCT_FRACTION_BITS), price = price_at(tables, c, k);
            double delay = rules->uses_trellis ? fmax(own->trellis.undershoot, 0) : price;
            /* For a step of 1 the reciprocal, 2^16, does not fit. 2^16 - 1 with a bias of one more
             * gives the same result. */
            own->quantiser.reciprocal[k] = (uint16_t)fmin(ceil(65536 / step), UINT16_MAX);
            own->quantiser.half_step[k] = (uint16_t)(unit / 2 + (step == 1));
            own->quantiser.delays[k] =
                (uint16_t)fmin(delay * unit * (1 << (16 - LAMBDA_BITS)), UINT16_MAX);
            own->trellis.to_steps[k] = (float)(1 / unit);
            own->trellis.weights[k] = (float)(1 / price);
            own->sharpened_steps[k] = (float)unit;
            own->ac_steps[k] = k ? steps[k] : 0;
        }
        if (rules->uses_trellis) {
            jfif_trellis_price_dc(&own->trellis, &jfif_standard_huffman[TABLE_DC][c > 0]);
            jfif_trellis_price_band(&own->trellis, &jfif_standard_huffman[TABLE_AC][c > 0], 1,
                                    BLOCK_SIZE - 1, false);
        }
    }
}

/* Bits that a later scan refines are priced as if this scan coded them. */
void jfif_rounding_learn(Rounding *rounding, const ScanInput *input)
{
    Scan scan = *input->scan;
    SymbolCounts counts;
    ScanTables tables;
    if (scan.high_bit)
        return;
    scan.low_bit = 0;
    jfif_count_huffman_scan(
        &(ScanInput){input->coefficients, &scan, input->kernels, input->threads}, 1, &counts);
    jfif_optimal_tables(&tables, &counts);
    for (const ScanPart *part = scan.parts; part < scan.parts + scan.part_count; part++) {
        Trellis *trellis = &rounding->components[part->component].trellis;
        if (scan.first == 0)
            jfif_trellis_price_dc(trellis, &tables.of[TABLE_DC][part->dc_table]);
        if (scan.last > 0)
            jfif_trellis_price_band(trellis, &tables.of[TABLE_AC][part->ac_table],
                                    max_int(scan.first, 1), scan.last, scan.first > 0);
    }
}

/* Neighbouring blocks of one component that are being quantised. */
typedef struct {
    const ComponentRounding *how;
    const uint16_t *lambdas;
    int count;
    int16_t *quantised;
    int32_t kept[RUN_BLOCKS]; /* The sums of squares of the quantised AC coefficients. */
} BlockRun;

static void round_ac(const RoundingRules *rules, BlockRun *run, const int16_t *spectrum)
{
    const Kernels *kernels = rules->kernels;
    uint16_t usual[RUN_BLOCKS];
    for (int i = 0; i < RUN_BLOCKS; i++)
        usual[i] = 1 << LAMBDA_BITS;
    kernels->perceptual.quantise(run->quantised, spectrum, &run->how->quantiser,
                                 rules->uses_trellis ? usual : run->lambdas, run->count);
    for (ptrdiff_t i = 0; rules->uses_trellis && i < run->count; i++)
        jfif_trellis_prune(&run->how->trellis, kernels, run->quantised + i * BLOCK_SIZE,
                           spectrum + i * BLOCK_SIZE, run->lambdas[i]);
    kernels->perceptual.sum_squares(run->kept, run->quantised, run->how->ac_steps, run->count);
}

/* Unlike floorf(), this needs no SSE4 to vectorise. */
static inline int round_down(float value)
{
    enum { BEYOND_ANY_DC = 2048 };
    return (int)(value + BEYOND_ANY_DC) - BEYOND_ANY_DC;
}

/* A decoder rounds a flat block to a whole level, so this aims at the nearest whole level, and not
 * at the exact mean. With a step of 0.75 levels, a mean of 2.55 is nearest to 3 steps, which decode
 * as 2. But 4 steps decode as 3, which is closer. */
static void round_dc(const BlockRun *run, const float *levels)
{
    int16_t values[RUN_BLOCKS];
    int count = run->count;
    float to_steps = 8.0F / (float)run->how->dc_step, snaps = run->how->dc_step < 8;
    for (int i = 0; i < count; i++) {
        float whole = (float)round_down(levels[i] + 0.5F) - 1.0F / 16,
              share = snaps * (float)(run->kept[i] == 0);
        values[i] =
            (int16_t)round_down((levels[i] + share * (whole - levels[i])) * to_steps + 0.5F);
    }
    for (ptrdiff_t i = 0; i < count; i++)
        run->quantised[i * BLOCK_SIZE] = values[i];
}

/* The same by the trellis, which may round the other way to shorten a difference. */
static void choose_dc(const BlockRun *run, const float *levels, const int16_t *before)
{
    DcChoice choices[RUN_BLOCKS];
    int step = run->how->dc_step;
    float to_steps = 8.0F / (float)step;
    for (ptrdiff_t i = 0; i < run->count; i++) {
        int nearest = run->quantised[i * BLOCK_SIZE];
        float weight = run->how->trellis.weights[0] * (1 << LAMBDA_BITS) / run->lambdas[i];
        choices[i].lower = min_int(nearest - ((float)nearest > levels[i] * to_steps), 1022);
        choices[i].lower = max_int(choices[i].lower, -1024);
        for (int up = 0; up < 2; up++) {
            int eighths = (choices[i].lower + up) * step;
            float shown = run->kept[i] ? (float)eighths / 8 : (float)((eighths + 4) >> 3),
                  error = (shown - levels[i]) * to_steps;
            choices[i].errors[up] = weight * error * error;
        }
    }
    jfif_trellis_choose_dc(&run->how->trellis, choices, run->count, before);
    for (ptrdiff_t i = 0; i < run->count; i++)
        run->quantised[i * BLOCK_SIZE] = (int16_t)choices[i].lower;
}

/* `levels` is what each block's mean should be. */
static void finish_run(const RoundingRules *rules, const BlockRun *run, float *levels, int16_t *out,
                       bool starts_row)
{
    for (int i = 0, count = run->count; i < count; i++) {
        levels[i] = levels[i] > -128 ? levels[i] : -128;
        levels[i] = levels[i] < 127 ? levels[i] : 127;
    }
    round_dc(run, levels);
    if (rules->uses_trellis)
        choose_dc(run, levels, starts_row ? NULL : out - BLOCK_SIZE);
    if (out != run->quantised)
        memcpy(out, run->quantised, (size_t)run->count * BLOCK_SIZE * sizeof *out);
}

/* Also gives the lift that each MCU's luma needs as a result. */
static void round_chroma(const Rounding *rounding, const Coefficients *spectrum,
                         const Coefficients *to, McuSpan span, float lifts[3][RUN_BLOCKS])
{
    const RoundingRules *rules = &rounding->rules;
    const BlockMap *map = &rules->masking->chroma;
    _Alignas(64) int16_t quantised[2][RUN_BLOCKS * BLOCK_SIZE];
    BlockRun runs[2];
    ChromaRun pairs = {unit_in(rules->guide, 0, span.column, span.row), .count = span.count};
    for (int i = 0; i < 2; i++) {
        runs[i] = (BlockRun){&rounding->components[1 + i],
                             map->lambdas + map_index(map, span.column, span.row), span.count,
                             quantised[i]};
        pairs.exact[i] = unit_in(spectrum, 1 + i, span.column, span.row);
        pairs.quantised[i] = quantised[i];
        pairs.steps[i] = runs[i].how->sharpened_steps;
        round_ac(rules, &runs[i], pairs.exact[i]);
    }
    if (rules->keeps_light)
        lifts_for_chroma(lifts, &pairs, rules->kernels);
    for (int i = 0; i < 2; i++) {
        float levels[RUN_BLOCKS];
        for (ptrdiff_t x = 0; x < runs[i].count; x++)
            levels[x] = pairs.exact[i][x * BLOCK_SIZE] * DC_TO_LEVEL + lifts[1 + i][x];
        finish_run(rules, &runs[i], levels, unit_in(to, 1 + i, span.column, span.row),
                   span.column == 0);
    }
}

static void round_luma(const Rounding *rounding, const Coefficients *spectrum,
                       const Coefficients *to, McuSpan span, const float *lifts)
{
    const RoundingRules *rules = &rounding->rules;
    const BlockMap *map = &rules->masking->luma;
    _Alignas(64) int16_t spare[RUN_BLOCKS * BLOCK_SIZE];
    BlockArea area = sampled_blocks(rules->frame, 0, span);
    int shift = lowest_bit((uint64_t)rules->frame->max_h);
    for (int row = area.top; row < area.bottom; row++) {
        ptrdiff_t at = map_index(map, area.left, row);
        int16_t *out = unit_in(to, 0, area.left, row);
        BlockRun run = {rounding->components, map->lambdas + at, area.right - area.left,
                        rules->uses_trellis ? spare : out};
        float levels[RUN_BLOCKS];
        round_ac(rules, &run, unit_in(spectrum, 0, area.left, row));
        for (int x = 0; x < run.count; x++)
            levels[x] = map->means[at + x] + lifts[x >> shift];
        if (rules->keeps_light)
            add_lifts_for_luma(levels, map->means + at, map->squares + at, run.kept, run.count);
        finish_run(rules, &run, levels, out, span.column == 0);
    }
}

void jfif_round_mcus(const Rounding *rounding, const Coefficients *spectrum, const Coefficients *to,
                     McuSpan span)
{
    const Frame *frame = rounding->rules.frame;
    for (int done = 0, most = RUN_BLOCKS / frame->max_h; done < span.count; done += most) {
        McuSpan part = {span.row, span.column + done, min_int(most, span.count - done)};
        float lifts[3][RUN_BLOCKS] = {0};
        if (frame->component_count > 1)
            round_chroma(rounding, spectrum, to, part, lifts);
        round_luma(rounding, spectrum, to, part, lifts[0]);
    }
}

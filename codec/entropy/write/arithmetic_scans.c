/* SPDX-License-Identifier: MIT */
/* Arithmetic-coded scans of every process (T.81 D.1). */
#include "entropy/arithmetic_states.h"
#include "entropy/write/scan_writer.h"

typedef struct {
    uint32_t interval, code; /* A and C */
    int shifts_to_byte;      /* CT */
    ByteBuffer *out;
    size_t start; /* Where the restart interval begins in the output. */
} BinaryCoder;

/* The bytes are not stuffed yet, so a carry simply ripples back through them. */
static void put_byte(ByteBuffer *out, size_t start, uint32_t byte_and_carry)
{
    for (size_t at = out->size; byte_and_carry > 0xff && at > start; at--)
        if (++buffer_data(out)[at - 1] != 0)
            break;
    jfif_buffer_put8(out, (int)byte_and_carry);
}

static ALWAYS_INLINE void shift_code(BinaryCoder *coder, int shift)
{
    for (; shift >= coder->shifts_to_byte; coder->shifts_to_byte = 8) {
        shift -= coder->shifts_to_byte;
        coder->code <<= coder->shifts_to_byte;
        put_byte(coder->out, coder->start, coder->code >> 19);
        coder->code &= 0x7ffff;
    }
    coder->code <<= shift;
    coder->shifts_to_byte -= shift;
}

static ALWAYS_INLINE bool decide(BinaryCoder *coder, Bin *bin, bool decision)
{
    const BinState *state = &jfif_bin_states[*bin];
    bool surprise = decision != (*bin & 1);
    uint32_t lower = coder->interval - state->estimate;
    if (!surprise && lower >= 0x8000) {
        coder->interval = lower;
        return decision;
    }
    bool in_upper = surprise != (lower < state->estimate);
    uint32_t interval = in_upper ? state->estimate : lower;
    int shift = __builtin_clz(interval) - 16;
    *bin = state->after[surprise];
    coder->code += in_upper ? lower : 0;
    coder->interval = interval << shift;
    shift_code(coder, shift);
    return decision;
}

#define ENCODING true
#include "entropy/arithmetic_model.h"

static BinaryCoder start_interval(ArithmeticModel *model, ByteBuffer *out)
{
    reset_model(model);
    return (BinaryCoder){.interval = 0x10000, .shifts_to_byte = 11, .out = out, .start = out->size};
}

/* D.1.8 */
static void finish_interval(BinaryCoder coder)
{
    uint32_t roundest = (coder.code + coder.interval - 1) & 0xffff0000;
    coder.code = roundest < coder.code ? roundest + 0x8000 : roundest;
    shift_code(&coder, coder.shifts_to_byte + 8);
    while (coder.out->size > coder.start && buffer_data(coder.out)[coder.out->size - 1] == 0)
        coder.out->size--;
}

bool jfif_write_arithmetic_scan(const ScanInput *input, Scratch *memory, CodedBits *coded)
{
    ArithmeticModel model = {.scan = input->scan,
                             .above_stride = above_stride(&input->coefficients->frame)};
    model.above = jfif_scratch_reserve(memory, MAX_COMPONENTS, model.above_stride);
    if (!model.above)
        return false;
    for (int part = 0; part < MAX_COMPONENTS; part++) {
        model.conditioning[part][TABLE_DC] = DEFAULT_DC_CONDITIONING;
        model.conditioning[part][TABLE_AC] = DEFAULT_AC_CONDITIONING;
    }
    UnitCoder coder = {.binary = start_interval(&model, &coded->bytes),
                       .model = &model,
                       .kernels = input->kernels,
                       .prediction_mask = dc_prediction_mask(&input->coefficients->frame)};
    RunWalk walk;
    for (start_walk(&walk, 1); next_run(&walk, input, MAX_DIMENSION);) {
        if (walk.after_restart) {
            finish_interval(coder.binary);
            jfif_coded_bits_restart(coded);
            coder.binary = start_interval(&model, &coded->bytes);
        }
        uint8_t left[MAX_SLOTS] = {0};
        for (int mcu = 0; mcu < walk.run.mcus;)
            mcu += code_mcus(&coder, &walk.run, mcu, left);
    }
    finish_interval(coder.binary);
    return true;
}

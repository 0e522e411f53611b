/* SPDX-License-Identifier: MIT */
/* Arithmetic-coded scans of every process (T.81 D.2). */
#include "entropy/read/frame_reader.h"

enum { REGISTER_SHIFT = 47, FILL_BYTES = 4 };

/* An encoder drops final zero bytes, so zeros follow the data (T.81 D.1.8). */
static ALWAYS_INLINE void fill(ArithmeticDecoder *decoder)
{
    uint64_t bytes = 0;
    if (LIKELY(decoder->next < decoder->end)) {
        size_t missing = FILL_BYTES - min_size(decoder->end - decoder->next, FILL_BYTES);
        bytes = load_be64(decoder->bytes + decoder->next) >> (32 + 8 * missing) << 8 * missing;
    }
    decoder->next += FILL_BYTES;
    decoder->spare_bits += 8 * FILL_BYTES;
    decoder->code |= bytes << (REGISTER_SHIFT - decoder->spare_bits);
}

static ALWAYS_INLINE bool decide(ArithmeticDecoder *decoder, Bin *bin, bool ignored)
{
    (void)ignored;
    decoder->decisions++;
    const BinState *state = &jfif_bin_states[*bin];
    bool likely = *bin & 1;
    uint64_t estimate = (uint64_t)state->estimate << REGISTER_SHIFT;
    uint64_t lower = decoder->interval - estimate;
    bool in_upper = decoder->code >= lower;
    if (!in_upper && lower >> (REGISTER_SHIFT + 15)) {
        decoder->interval = lower;
        return likely;
    }
    bool surprise = in_upper != (lower < estimate);
    uint64_t interval = in_upper ? estimate : lower;
    int shift = __builtin_clzll(interval) - 1;
    *bin = state->after[surprise];
    decoder->interval = interval << shift;
    decoder->code = (decoder->code - (in_upper ? lower : 0)) << shift;
    decoder->spare_bits -= shift;
    if (UNLIKELY(decoder->spare_bits < 0))
        fill(decoder);
    return likely != surprise;
}

typedef ArithmeticDecoder BinaryCoder;
#define ENCODING false
#include "entropy/arithmetic_model.h"

void jfif_start_arithmetic_interval(ScanReader *reader)
{
    const ScanData *data = &reader->intervals.data;
    int segment = reader->intervals.segment;
    reader->arithmetic.decoder = (ArithmeticDecoder){
        .interval = 0x10000ULL << REGISTER_SHIFT,
        .spare_bits = -16,
        .bytes = data->bytes,
        .next = segment_start(data, segment),
        .end = segment_end_byte(data, segment),
    };
    fill(&reader->arithmetic.decoder);
    reset_model(&reader->arithmetic.model);
}

Fault jfif_read_arithmetic_run(ScanReader *reader, const McuRun *run, int *done)
{
    const ScanData *data = &reader->intervals.data;
    UnitCoder coder = {.binary = reader->arithmetic.decoder,
                       .model = &reader->arithmetic.model,
                       .kernels = reader->kernels,
                       .prediction_mask = dc_prediction_mask(reader->frame)};
    /* An arithmetic decoder normally reads past the data's end. That is a fault only if no marker
     * ends the scan. */
    bool is_cut = !data->extent.closed && is_last_segment(data, reader->intervals.segment);
    size_t limit = is_cut ? coder.binary.end + 2 * (size_t)FILL_BYTES : SIZE_MAX;
    uint8_t left[MAX_SLOTS] = {0};
    int mcu = 0;
    coder.binary.decisions = 0;
    for (int count; mcu < run->mcus; mcu += count) {
        count = code_mcus(&coder, run, mcu, left);
        if (UNLIKELY(coder.invalid || coder.binary.next > limit))
            break;
    }
    uint64_t usual = (uint64_t)(mcu * run->slot_count)
                     << (reader->frame->process == PROCESS_SEQUENTIAL);
    if (coder.binary.decisions > usual)
        reader->arithmetic.extra_decisions += coder.binary.decisions - usual;
    reader->arithmetic.decoder = coder.binary;
    *done = mcu;
    if (mcu == run->mcus)
        return FAULT_NONE;
    return coder.binary.next > limit ? FAULT_SHORT_DATA : FAULT_INVALID_CODE;
}

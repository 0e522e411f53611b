/* The table of kernels, filled kernel by kernel. Every tier gives the same bits as plain C. Unless
 * a comment allows it, a kernel touches nothing beyond the counts it is given, and its input and
 * output do not overlap. */
#pragma once

#include "dsp/curves.h"
#include "dsp/dct.h"
#include "dsp/perceptual.h"
#include "dsp/rows.h"
#include "dsp/symbols.h"
#include "jfif/host.h"

enum { UNSTUFF_SLACK = 64, FIND_DC_SLACK = 16 };

typedef struct {
    size_t read, written;
} Copied;

typedef struct {
    bool has_bit_instructions; /* The WITH_BIT_INSTRUCTIONS build of a scalar loop may run. */
    bool has_fast_pdep;        /* That build may also use pdep and pext. */

    /* Copies bytes, turning FF 00 into FF, up to the first FF that no 00 follows. May write
     * UNSTUFF_SLACK bytes too many. */
    Copied (*unstuff)(uint8_t *out, const uint8_t *in, size_t size);
    /* The reverse. Returns the end of the output. */
    uint8_t *(*stuff)(uint8_t *out, const uint8_t *in, size_t size);
    size_t (*count_ff)(const uint8_t *bytes, size_t size);

    void (*idct)(const IdctRun *run);        /* To 8 x 8 samples. */
    void (*idct_scaled)(const IdctRun *run); /* To fewer. */
    void (*fdct)(const FdctRun *run);
    /* May work in place. */
    void (*finish_blocks)(int16_t *out, const int16_t *in, const Reciprocals *reciprocals,
                          int count);

    /* Bit k is set if the magnitude of coefficient k is over the threshold. */
    uint64_t (*mask_above)(const int16_t *block, int threshold);
    /* For blocks that lie `stride` coefficients apart: bit k of each mask is set if the magnitude
     * of coefficient k has any of the bits. */
    void (*find_masks)(uint64_t *masks, const int16_t *blocks, ptrdiff_t stride, uint16_t bits,
                       int count);
    /* Moves the coefficients that the masks name away from 0, by `step`. */
    void (*correct_blocks)(int16_t *blocks, ptrdiff_t stride, const uint64_t *masks, int step,
                           int count);
    /* From zigzag order to IDCT order, leaving the input zeroed. */
    void (*unzigzag)(int16_t *out, int16_t *in, int count);

    /* Takes blocks that lie `in_stride` coefficients apart, and puts them side by side. */
    void (*turn_blocks)(int16_t *out, const int16_t *in, ptrdiff_t in_stride, const BlockTurn *turn,
                        int count);
    /* Works in place, on blocks that are within the range. */
    void (*change_steps)(int16_t *blocks, const StepChange *change, int count);

    /* May work in place. Each block has its own lambda, of at most 2^15. */
    void (*quantise)(int16_t *out, const int16_t *in, const Quantiser *quantiser,
                     const uint16_t *lambdas, int count);
    /* For each block, the sum of (value x factor)^2. For the DCT of 8-bit samples it is at most
     * 2^28. */
    void (*sum_squares)(int32_t *sums, const int16_t *blocks, const uint16_t *factors, int count);
    void (*find_lost_squares)(LostSquares *out, const ChromaRun *run);

    /* Adds to sums[c] the DC differences of slots below slot_ends[c], modulo 2^16. */
    void (*sum_dc)(const Token *tokens, size_t count, const int slot_ends[4], uint16_t sums[4]);
    /* Lists `first` plus the index of each token that holds a DC difference, and returns how many
     * there are. May write FIND_DC_SLACK too many. */
    size_t (*find_dc)(uint32_t *indices, const Token *tokens, size_t count, uint32_t first);
    /* Lists the symbols of at most MAX_LISTED_BLOCKS blocks, and returns how many there are. */
    size_t (*list_symbols)(SymbolList *list, const McuRun *run);
    /* May overwrite the list beyond `count`. */
    void (*write_symbols)(BitWriter *writer, SymbolList *list, size_t count, const CodeBook *book);

    /* [n] splits pixels of n = 2, 3 or 4 samples into n rows, or merges them. */
    void (*split[5])(uint8_t *const *rows, const uint8_t *pixels, int count);
    void (*merge[5])(uint8_t *pixels, const uint8_t *const *rows, int count);
    /* The same for pairs of pixels in 4:2:2, such as Y0 Cb Y1 Cr. Luma is at place 0 or 1. */
    void (*split_pairs)(uint8_t *const rows[3], const uint8_t *pixels, int luma_place, int pairs);
    void (*merge_pairs)(uint8_t *pixels, const uint8_t *const rows[3], int luma_place, int pairs);
    /* The mean of two rows; and the same for two channels, interleaved. Both round as the filters
     * do. */
    void (*mean)(uint8_t *out, const uint8_t *upper, const uint8_t *lower, int count);
    void (*merge_means)(uint8_t *pixels, const uint8_t *const upper[2],
                        const uint8_t *const lower[2], int count);
    /* Makes 1 to 3 rows out of three. */
    void (*mix)(uint8_t *const *out, const Mix *mixes, int outputs, const uint8_t *const *in,
                int count);
    /* The OR of (each 64-bit word XOR the pattern). The size is a multiple of 4, and a final 32
     * bits are compared with the pattern's low half. */
    uint64_t (*differing_bits)(const uint8_t *bytes, size_t size, uint64_t pattern);
    /* Blends pixels of four bytes over a pixel. Their alpha is byte 0 or 3. */
    void (*blend_over)(uint8_t *out, const uint8_t *pixels, const uint8_t background[4],
                       int alpha_place, int count);
    void (*place)(const Placing *how);
    /* a x b / 255, rounded: applies the K of CMYK. */
    void (*multiply)(uint8_t *out, const uint8_t *a, const uint8_t *b, int count);
    void (*blend)(int16_t *sums, const uint8_t *upper, const uint8_t *lower, int lower_weight,
                  int count);
    /* `count` is the number of outputs. The sums must be readable for two places beyond each end.
     */
    void (*filter_keep)(uint8_t *out, const int16_t *sums, const RowFilter *filter, int count);
    void (*filter_halve)(uint8_t *out, const int16_t *sums, const RowFilter *filter, int count);
    void (*filter_double)(uint8_t *out, const int16_t *sums, const RowFilter *filter, int count);

    void (*to_rgb)(uint8_t *pixels, const uint8_t *const rows[3], const ToRgb *how, int count);
    /* Also upsamples chroma, which is centred between each two pixels. */
    void (*double_to_rgb)(uint8_t *pixels, const uint8_t *luma, const int16_t *const sums[2],
                          const ToRgb *how, int count);
    HalveRows halve_from_rgb;
    HalveRows halve_in_light; /* Averages chroma in linear light. */

    /* The sums are half as wide as luma. */
    void (*change_luma)(uint8_t *out, const uint8_t *luma, const int16_t *const sums[2],
                        const LumaChange *how, int count);
    void (*change_chroma)(uint8_t *const out[2], const int16_t *const sums[2],
                          const ChromaChange *how, int count);

    /* Row kernels for samples of any depth. Pixels have 1, 2 or 4 samples, with `shift` zero bits
     * below each. With 1 they may work in place. filter_any() writes whole periods. */
    void (*split_wide)(uint8_t *const *rows, const uint8_t *pixels, int samples, int shift,
                       int count);
    void (*merge_wide)(uint8_t *pixels, const uint8_t *const *rows, int samples, int shift,
                       int count);
    void (*mix_deep)(uint8_t *const *out, const DeepMix *how, const uint8_t *const in[3],
                     int count);
    void (*blend_any)(int32_t *sums, const uint8_t *upper, const uint8_t *lower, int lower_weight,
                      bool wide, int count);
    void (*filter_any)(uint8_t *out, const int32_t *sums, const AnyFilter *filter, bool wide,
                       int count);

    /* The colour stage. All but merge_signals() take multiples of LIGHT_BATCH. split_signals()
     * takes 3 or 4 channels from pixels of four bytes. */
    void (*split_signals)(int16_t *const rows[4], const uint8_t *pixels, int channels, int count);
    void (*merge_signals)(uint8_t *pixels, const int16_t *const rows[3], PixelLayout layout,
                          int count);
    void (*to_light)(float *out, const int16_t *signals, const LightCurve *curve, int count);
    void (*from_light)(int16_t *signals, const float *light, const Curve *curve, int count);
    /* These work in place. */
    void (*mix_light)(float *const rows[3], const LightMix *how, int count);
    void (*scale_light)(float *const rows[3], const LightGain *how, int count);
    /* (light + offsets[0]) x gain + offsets[1] */
    void (*boost_light)(float *light, const float *gains, const float offsets[2], int count);
    void (*interpolate)(int16_t *const rows[4], const ColourTable *table, int count);
} Kernels;

extern const Kernels jfif_kernels_c;

/* Plain C, overridden by each tier in turn up to this one, which jfif_cpu_supported() must allow.
 */
Kernels jfif_kernels(JfifCpu cpu);

/* Each sets the kernels that its tier does better than the one before, and leaves the rest. */
void jfif_use_sse4_kernels(Kernels *kernels);
void jfif_use_avx2_kernels(Kernels *kernels);
void jfif_use_avx512_kernels(Kernels *kernels);
void jfif_use_neon_kernels(Kernels *kernels);

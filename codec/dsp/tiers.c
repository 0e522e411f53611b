/* SPDX-License-Identifier: MIT */
#include "dsp/kernels.h"

#include "dsp/deep_loops.h"
#include "dsp/perceptual_loops.h"
#include "dsp/plain/blocks.h"
#include "dsp/plain/colour.h"
#include "dsp/plain/curves.h"
#include "dsp/plain/deblocking.h"
#include "dsp/plain/rows.h"
#include "dsp/plain/symbols.h"
#include "dsp/prediction_loops.h"
#include "dsp/table_loops.h"
#include "dsp/wide_dct_loops.h"

const Kernels jfif_kernels_c = {
    .entropy = {unstuff, stuff, count_ff, sum_dc, find_dc, list_symbols, list_symbols,
                list_differences, write_symbols},
    .dct = {idct, idct_scaled, fdct, finish_blocks, unzigzag, idct_wide, fdct_wide},
    .blocks = {mask_above, find_masks, correct_blocks, turn_blocks, change_steps},
    .deblocking = {add_noise, remove_noise},
    .perceptual = {quantise, sum_squares, find_lost_squares},
    .prediction = {subtract_prediction, add_prediction},
    .packing = {{NULL, NULL, split2, split3, split4},
                {NULL, NULL, merge2, merge3, merge4},
                split_pairs,
                merge_pairs,
                split_wide,
                merge_wide,
                differing_bits,
                flatten,
                turn},
    .resampling = {mean, merge_means, weigh_rows, filter_keep, filter_halve, filter_double,
                   weigh_any_rows, filter_any},
    .colour = {mix, mix_deep, multiply, to_rgb, double_to_rgb, halve_from_rgb, halve_in_light,
               change_luma, change_chroma},
    .light = {split_signals, merge_signals, to_light, from_light, mix_light, scale_light,
              boost_light, interpolate},
};

Kernels jfif_kernels(JfifCpu cpu)
{
    Kernels kernels = jfif_kernels_c;
#if defined(__x86_64__)
    if (cpu >= JFIF_CPU_SSE4)
        jfif_use_sse4_kernels(&kernels);
    if (cpu >= JFIF_CPU_AVX2)
        jfif_use_avx2_kernels(&kernels);
    if (cpu >= JFIF_CPU_AVX512)
        jfif_use_avx512_kernels(&kernels);
#elif defined(JFIF_HAS_NEON_TIER)
    if (cpu == JFIF_CPU_NEON)
        jfif_use_neon_kernels(&kernels);
#else
    (void)cpu;
#endif
    return kernels;
}

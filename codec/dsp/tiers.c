#include "dsp/kernels.h"

#include "dsp/deep_loops.h"
#include "dsp/perceptual_loops.h"
#include "dsp/plain/blocks.h"
#include "dsp/plain/colour.h"
#include "dsp/plain/curves.h"
#include "dsp/plain/rows.h"
#include "dsp/plain/symbols.h"
#include "dsp/table_loops.h"

const Kernels jfif_kernels_c = {
    .unstuff = unstuff,
    .stuff = stuff,
    .count_ff = count_ff,
    .idct = idct,
    .idct_scaled = idct_scaled,
    .fdct = fdct,
    .finish_blocks = finish_blocks,
    .quantise = quantise,
    .sum_squares = sum_squares,
    .find_lost_squares = find_lost_squares,
    .halve_in_light = halve_in_light,
    .mask_above = mask_above,
    .find_masks = find_masks,
    .correct_blocks = correct_blocks,
    .unzigzag = unzigzag,
    .turn_blocks = turn_blocks,
    .change_steps = change_steps,
    .sum_dc = sum_dc,
    .find_dc = find_dc,
    .list_symbols = list_symbols,
    .write_symbols = write_symbols,
    .split = {NULL, NULL, split2, split3, split4},
    .merge = {NULL, NULL, merge2, merge3, merge4},
    .split_pairs = split_pairs,
    .merge_pairs = merge_pairs,
    .mean = mean,
    .merge_means = merge_means,
    .mix = mix,
    .differing_bits = differing_bits,
    .blend_over = blend_over,
    .place = place,
    .multiply = multiply,
    .blend = blend,
    .filter_keep = filter_keep,
    .filter_halve = filter_halve,
    .filter_double = filter_double,
    .to_rgb = to_rgb,
    .double_to_rgb = double_to_rgb,
    .halve_from_rgb = halve_from_rgb,
    .change_luma = change_luma,
    .change_chroma = change_chroma,
    .split_signals = split_signals,
    .merge_signals = merge_signals,
    .to_light = to_light,
    .from_light = from_light,
    .mix_light = mix_light,
    .scale_light = scale_light,
    .boost_light = boost_light,
    .interpolate = interpolate,
    .mix_deep = mix_deep,
    .blend_any = blend_any,
    .filter_any = filter_any,
    .split_wide = split_wide,
    .merge_wide = merge_wide,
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

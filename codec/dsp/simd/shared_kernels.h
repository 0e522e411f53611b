/* The kernels that every tier builds from its operations. */
#pragma once

#include "dsp/deep_loops.h"
#include "dsp/perceptual_loops.h"
#include "dsp/simd/bytes.h"
#include "dsp/simd/colour.h"
#include "dsp/simd/curves.h"
#include "dsp/simd/fdct.h"
#include "dsp/simd/idct_scaled.h"
#include "dsp/simd/light.h"
#include "dsp/simd/list_symbols.h"
#include "dsp/simd/placing.h"
#include "dsp/simd/rows.h"
#include "dsp/simd/tokens.h"
#include "dsp/simd/turning.h"
#include "dsp/table_loops.h"

static void use_shared_kernels(Kernels *kernels)
{
    kernels->unstuff = unstuff;
    kernels->stuff = stuff;
    kernels->count_ff = count_ff;
    kernels->idct_scaled = idct_scaled;
    kernels->fdct = fdct;
    kernels->finish_blocks = finish_blocks;
    kernels->quantise = quantise;
    kernels->sum_squares = sum_squares;
    kernels->find_lost_squares = find_lost_squares;
    kernels->halve_in_light = halve_in_light;
    kernels->mask_above = mask_above;
    kernels->find_masks = find_masks;
    kernels->correct_blocks = correct_blocks;
    kernels->unzigzag = unzigzag;
    kernels->turn_blocks = turn_blocks;
    kernels->change_steps = change_steps;
    kernels->sum_dc = sum_dc;
    kernels->find_dc = find_dc;
    kernels->list_symbols = list_symbols;
    kernels->differing_bits = differing_bits;
    kernels->blend_over = blend_over;
    kernels->place = place;
    kernels->split_signals = split_signals;
    kernels->merge_signals = merge_signals;
    kernels->to_light = to_light;
    kernels->from_light = from_light;
    kernels->mix_light = mix_light;
    kernels->scale_light = scale_light;
    kernels->boost_light = boost_light;
    kernels->interpolate = interpolate;
    kernels->mix_deep = mix_deep;
    kernels->blend_any = blend_any;
    kernels->filter_any = filter_any;
    kernels->split_wide = split_wide;
    kernels->merge_wide = merge_wide;
    use_row_kernels(kernels);
    use_colour_kernels(kernels);
}

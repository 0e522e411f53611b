/* SPDX-License-Identifier: MIT */
/* The kernels that every tier builds from its operations. */
#pragma once

#include "dsp/deep_loops.h"
#include "dsp/perceptual_loops.h"
#include "dsp/prediction_loops.h"
#include "dsp/simd/bytes.h"
#include "dsp/simd/colour.h"
#include "dsp/simd/curves.h"
#include "dsp/simd/deblocking.h"
#include "dsp/simd/fdct.h"
#include "dsp/simd/idct_scaled.h"
#include "dsp/simd/light.h"
#include "dsp/simd/list_symbols.h"
#include "dsp/simd/row_turns.h"
#include "dsp/simd/rows.h"
#include "dsp/simd/tokens.h"
#include "dsp/simd/turning.h"
#include "dsp/table_loops.h"
#include "dsp/wide_dct_loops.h"

static void use_shared_kernels(Kernels *kernels)
{
    kernels->entropy.unstuff = unstuff;
    kernels->entropy.stuff = stuff;
    kernels->entropy.count_ff = count_ff;
    kernels->dct.idct_scaled = idct_scaled;
    kernels->dct.fdct = fdct;
    kernels->dct.idct_wide = idct_wide;
    kernels->dct.fdct_wide = fdct_wide;
    kernels->deblocking = (DeblockingKernels){add_noise, remove_noise};
    kernels->prediction = (PredictionKernels){subtract_prediction, add_prediction};
    kernels->dct.finish_blocks = finish_blocks;
    kernels->perceptual.quantise = quantise;
    kernels->perceptual.sum_squares = sum_squares;
    kernels->perceptual.find_lost_squares = find_lost_squares;
    kernels->colour.halve_in_light = halve_in_light;
    kernels->blocks.mask_above = mask_above;
    kernels->blocks.find_masks = find_masks;
    kernels->blocks.correct_blocks = correct_blocks;
    kernels->dct.unzigzag = unzigzag;
    kernels->blocks.turn_blocks = turn_blocks;
    kernels->blocks.change_steps = change_steps;
    kernels->entropy.sum_dc = sum_dc;
    kernels->entropy.find_dc = find_dc;
    kernels->entropy.list_symbols = list_symbols;
    kernels->entropy.list_wide_symbols = list_wide_symbols;
    kernels->entropy.list_differences = list_differences;
    kernels->packing.differing_bits = differing_bits;
    kernels->packing.flatten = flatten;
    kernels->packing.turn = turn;
    kernels->light.split_signals = split_signals;
    kernels->light.merge_signals = merge_signals;
    kernels->light.to_light = to_light;
    kernels->light.from_light = from_light;
    kernels->light.mix_light = mix_light;
    kernels->light.scale_light = scale_light;
    kernels->light.boost_light = boost_light;
    kernels->light.interpolate = interpolate;
    kernels->colour.mix_deep = mix_deep;
    kernels->resampling.weigh_any_rows = weigh_any_rows;
    kernels->resampling.filter_any = filter_any;
    kernels->packing.split_wide = split_wide;
    kernels->packing.merge_wide = merge_wide;
    use_row_kernels(kernels);
    use_colour_kernels(kernels);
}

/* The kernels that every tier builds from its operations. */
#pragma once

#include "dsp/perceptual_loops.h"
#include "dsp/simd/bytes.h"
#include "dsp/simd/colour.h"
#include "dsp/simd/fdct.h"
#include "dsp/simd/idct_scaled.h"
#include "dsp/simd/light.h"
#include "dsp/simd/list_symbols.h"
#include "dsp/simd/placing.h"
#include "dsp/simd/rows.h"
#include "dsp/simd/tokens.h"
#include "dsp/simd/turning.h"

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
    kernels->unzigzag = unzigzag;
    kernels->turn_blocks = turn_blocks;
    kernels->change_steps = change_steps;
    kernels->sum_dc = sum_dc;
    kernels->find_dc = find_dc;
    kernels->list_symbols = list_symbols;
    kernels->differing_bits = differing_bits;
    kernels->blend_over = blend_over;
    kernels->place = place;
    use_row_kernels(kernels);
    use_colour_kernels(kernels);
}

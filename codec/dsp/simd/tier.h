/* Builds every kernel, and their table, from the operations that a tier has defined. */
#pragma once

#include "dsp/simd/bytes.h"
#include "dsp/simd/fdct.h"
#include "dsp/simd/idct.h"
#include "dsp/simd/rows.h"
#include "dsp/simd/symbols.h"
#include "dsp/simd/tokens.h"

#include "dsp/kernel_table.h"

/* SPDX-License-Identifier: MIT */
/* Files made straight from coefficients, and read back to them. */
#pragma once

#include "encode/code/coding.h"
#include "support/coding.h"

/* Any DCT process and sampling, with one, three or four components. */
Frame random_frame(Random *random);
/* Any steps, and values out to the ends of their range. */
void fill_at_random(Coefficients *coefficients, Random *random);
File code_as_file(const Coefficients *coefficients, const Coding *coding);

/* The same with any frame and any coding. */
File random_blocks_file(Coefficients *coefficients, Random *random);

/* The file must be sound. */
void read_coefficients(Coefficients *coefficients, File file);

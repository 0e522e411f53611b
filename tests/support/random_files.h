/* SPDX-License-Identifier: MIT */
/* Seeded settings and files, for property tests and fuzzers. */
#pragma once

#include "support/coding.h"

/* Any settings that can go together, for an image of this layout. */
JfifEncoderSettings random_settings(Random *random, Layout layout);

/* The seed picks the sampling and the pattern in turn. */
File random_baseline(Random *random, int seed, int width, int height);

/* SPDX-License-Identifier: MIT */
/* The exact transfer functions. The kernels use piecewise parabolas that are fitted to them. */
#pragma once

#include "jfif/colour.h"

enum { PQ_PEAK = 10000, HLG_PEAK = 1000 }; /* In cd/m2. */

/* The system gamma of an HLG display with that peak. */
#define HLG_GAMMA 1.2

/* The luminance in cd/m2 that a linear value of 1 stands for. */
double jfif_full_light(JfifTransfer transfer);

/* Both run from 0 to 1. HLG's light is the scene's. */
double jfif_light_of_signal(const JfifColourSpace *space, int c, double signal);
double jfif_signal_of_light(const JfifColourSpace *space, double light);

/* From cd/m2 in content with this peak, to cd/m2 up to JFIF_SDR_WHITE. */
double jfif_tone_map(double light, double peak);

/* The curves of the standards, exactly. The kernels follow parabolas that are fitted to them. */
#pragma once

#include "jfif/colour.h"

enum { PQ_PEAK = 10000, HLG_PEAK = 1000 }; /* In cd/m2. */

/* Of the HLG display that has that peak: it shows the scene's luminance to this power. */
#define HLG_GAMMA 1.2

/* What a light of 1 is, in cd/m2. */
double jfif_full_light(JfifTransfer transfer);

/* Both run from 0 to 1. HLG's light is the scene's. */
double jfif_light_of_signal(const JfifColourSpace *space, int c, double signal);
double jfif_signal_of_light(const JfifColourSpace *space, double light);

/* From cd/m2 in content with this peak, to cd/m2 up to JFIF_SDR_WHITE. */
double jfif_tone_map(double light, double peak);

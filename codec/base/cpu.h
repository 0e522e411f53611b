/* SPDX-License-Identifier: MIT */
/* What a tier does not say about an x86 CPU. */
#pragma once

#include <stdbool.h>

/* The CPU must have BMI2. */
bool jfif_is_pdep_fast(void);

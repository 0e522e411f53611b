/* The coder for every frame that the sequential one does not take. Threads each take a scan. */
#pragma once

#include "encode/output.h"
#include "entropy/units.h"

bool jfif_code_general(const Plan *plan, const Frame *frame, const Units *units, Output *output);

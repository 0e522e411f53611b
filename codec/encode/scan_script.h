/* Which scans a frame is sent in. */
#pragma once

#include "encode/plan.h"
#include "entropy/units.h"

enum { MAX_SCRIPT_SCANS = 24 };

typedef struct {
    Scan scans[MAX_SCRIPT_SCANS];
    int count;
} ScanScript;

void jfif_choose_scans(ScanScript *script, const Plan *plan, const Frame *frame,
                       const Units *units);

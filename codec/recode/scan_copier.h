/* Writes a picture's frames again from what the parser kept: the same scans, each after the tables
 * that it needs, and nothing that no decoder would read. */
#pragma once

#include "recode/plan.h"

/* All that comes between the application segments and EOI. */
void jfif_copy_scans(ByteBuffer *out, const RecodingPlan *plan, const PictureBlocks *checked);

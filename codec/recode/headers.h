/* SPDX-License-Identifier: MIT */
/* Writes a recoded picture's segments. Scans that are kept are each written after the tables that
 * they need, and unused tables are dropped. */
#pragma once

#include "recode/plan.h"

/* SOI and the application segments. `source` is what the frame's own segments said. Only the
 * picture with an `index` of 0 gets the input's metadata. */
void jfif_write_opening(ByteBuffer *out, const RecodingPlan *plan, const VideoFrame *frame,
                        int index, const AppSegments *source, const JfifRecoderInput *input);

/* Writes the tables, which are by component, and gives the frame's components their slots. */
void jfif_write_quant_tables(ByteBuffer *out, Frame *frame, const QuantTable *tables);

/* All that comes between the application segments and EOI. */
void jfif_copy_scans(ByteBuffer *out, const RecodingPlan *plan, const PictureBlocks *checked);

/* Fills the MCUs of a canvas that are still unknown from the frame before. */
#pragma once

#include "decode/mend/local_motion.h"

/* Where nothing has moved, tokens are copied, and nothing is drawn.
 * False if memory runs out or the threads are stopped. */
bool jfif_fill_canvas(Canvas *canvas, const Drawing *before, const MotionField *field,
                      const JfifThreads *threads);

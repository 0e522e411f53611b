/* Makes a canvas of a sound frame's scan. Mending compares all of its levels, but draws only a few
 * rows. So if the traces have the levels, a row's tokens are read only when it is asked for. */
#pragma once

#include "decode/mend/canvas.h"
#include "decode/mend/traces.h"
#include "entropy/lanes/token_reader.h"

typedef struct {
    Canvas *canvas;
    TokenWindow *window;
    TokenSource source;
    const Bookmark *bookmarks; /* NULL if every row has been read. */
    bool
        failed; /* Memory ran out, or the threads were stopped. Some rows then lack their tokens. */
} Recall;

/* The reader is the recall's for as long as rows are asked for. False if it has failed. */
bool jfif_recall_start(Recall *recall, Canvas *canvas, const FrameData *frame, int scan,
                       BlockTraces traces, TokenReader *reader, const Kernels *kernels,
                       const JfifThreads *threads);

/* Reads those of these rows of MCUs that exist, and have not been read. A zeroed recall has none.
 */
void jfif_recall_rows(Recall *recall, int top, int bottom);

/* Reads a scan on all threads, and keeps what is asked for: the tokens, where
 * each MCU's are, and the DC differences. */
#pragma once

#include "decode/mend/canvas.h"
#include "entropy/lanes/token_window.h"

typedef enum {
    MARK_NONE,
    MARK_SURPLUS, /* Its restart interval has data left over, as many others do. */
    MARK_BAD,     /* It could not be read, or is made of zeros. */
} Mark;

/* Any of the pointers may be NULL. */
typedef struct {
    int mcus;       /* That the arrays have room for. */
    Canvas *canvas; /* The tokens are added to its own. It goes with `ranges`. */
    TokenRange *ranges;
    int16_t *differences; /* By block. Those that are lost are left as they were. */
    uint8_t *marks;       /* An MCU that is lost gets MARK_BAD. */
} Transcript;

/* False if memory runs out or the
 * threads are stopped. */
bool jfif_transcribe(const Transcript *transcript, TokenWindow *window, const TokenSource *source);

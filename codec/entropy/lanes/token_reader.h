/* The tables and the memory for reading scans as tokens. A decoder has one, so that each reading
 * finds them built and in cache. */
#pragma once

#include "entropy/lanes/token_window.h"
#include "entropy/read/scan_reader.h"

typedef struct {
    BlockDecoders decoders[MAX_COMPONENTS];
    TokenMachine machine;
    TokenWindow window;
} TokenReader; /* It must start out zeroed. */

/* Builds the machine for a scan, and gives a source for one thread at the start of it. */
TokenSource jfif_token_source(TokenReader *reader, const ScanSource *from, const CodedScan *scan,
                              LossListener listener);

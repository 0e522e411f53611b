/* SPDX-License-Identifier: MIT */
/* The picture files that other codecs read and write. */
#pragma once

#include "jfif/image.h"

void write_ppm(const char *name, const JfifImage *image);

/* Grey or RGB, at 8 bits if it has up to 8, and otherwise at 16. It lasts as long as the test. */
JfifImage *read_pnm(const char *name);

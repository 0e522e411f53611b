/* Runs the sequential driver by itself, with its lanes or without. */
#pragma once

#include "decode/sequential.h"
#include "support/files.h"

/* The file must have a sound header. */
void parse_picture(Picture *picture, File file);

/* On one thread. Returns the first fault in the data. */
Fault render_sequential(SequentialDriver *driver, const Picture *picture, const JfifImage *output);

/* Makes lanes sit out every window from now on, or none. */
void rest_lanes(SequentialDriver *driver, bool rest);

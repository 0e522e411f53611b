/* SPDX-License-Identifier: MIT */
/* Starts real threads for every batch of jobs. */
#pragma once

#include "jfif/host.h"

JfifThreads test_threads(int count);

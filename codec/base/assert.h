/* SPDX-License-Identifier: MIT */
/* Invariants that memory safety rests on. They are checked in builds with the tests or the fuzzers,
 * and nowhere else, since the codec never aborts in a user's process. */
#pragma once

#if defined(JFIF_CHECKS_INVARIANTS)
#undef NDEBUG
#include <assert.h>
#define ASSERT(condition) assert(condition)
#else
#define ASSERT(condition) ((void)sizeof(!(condition)))
#endif

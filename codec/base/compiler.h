/* SPDX-License-Identifier: MIT */
/* Hints to the compiler. */
#pragma once

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define COLD __attribute__((cold, noinline))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
/* For loops whose count is a constant once they are inlined. */
#if defined(__clang__)
#define UNROLL _Pragma("clang loop unroll(full)")
#else
#define UNROLL _Pragma("GCC unroll 64")
#endif
/* For a short loop that should be vectorised, which gcc gives up on once it has unrolled it. */
#if defined(__clang__)
#define KEEP_ROLLED
#else
#define KEEP_ROLLED _Pragma("GCC unroll 1")
#endif
/* For a loop with no dependency between iterations, even where its arrays alias. */
#if defined(__clang__)
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define INDEPENDENT _Pragma("GCC ivdep")
#endif
/* Scalar loops that depend on fast shifts are compiled twice: with these instructions, and without.
 */
#if defined(__x86_64__)
#define WITH_BIT_INSTRUCTIONS __attribute__((target("bmi,bmi2,lzcnt,movbe,popcnt")))
#else
#define WITH_BIT_INSTRUCTIONS
#endif
/* An optimisation barrier: the compiler must keep the value in a register, as it is. */
#define OPAQUE(variable) __asm__("" : "+r"(variable))
/* Keeps an array in memory, from where its elements are cheapest to broadcast. */
#define IN_MEMORY(array) __asm__("" : "+m"(array))

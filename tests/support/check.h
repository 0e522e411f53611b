/* SPDX-License-Identifier: MIT */
/* A small test harness with TAP output. It needs only libc, so the codec's tests run anywhere. */
#pragma once

/* Defines a test. The program runs those whose file's name holds its argument, or all. */
#define TEST(name)                                                                                 \
    static void name(void);                                                                        \
    __attribute__((constructor)) static void register_##name(void)                                 \
    {                                                                                              \
        register_test(__FILE__, #name, name);                                                      \
    }                                                                                              \
    static void name(void)

#define CHECK(condition) ((condition) ? (void)0 : fail_check(__FILE__, __LINE__, #condition))

void register_test(const char *file, const char *name, void (*test)(void));
_Noreturn void fail_check(const char *file, int line, const char *condition);

/* Says what the test is doing now, for the report if a check fails. */
void note(const char *format, ...) __attribute__((format(printf, 1, 2)));

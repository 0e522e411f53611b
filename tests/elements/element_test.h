/* SPDX-License-Identifier: MIT */
/* Defines tests that gst-check runs, each in a process and a folder of its own. */
#pragma once

#include <gst/check/gstcheck.h>
#include <stdbool.h>

#define ELEMENT_TEST(name)                                                                         \
    static void name##_body(void);                                                                 \
    GST_START_TEST(name)                                                                           \
    {                                                                                              \
        name##_body();                                                                             \
    }                                                                                              \
    GST_END_TEST                                                                                   \
    static void add_##name(TCase *test_case)                                                       \
    {                                                                                              \
        tcase_add_test(test_case, name);                                                           \
    }                                                                                              \
    __attribute__((constructor)) static void register_##name(void)                                 \
    {                                                                                              \
        register_element_test(__FILE__, add_##name);                                               \
    }                                                                                              \
    static void name##_body(void)

void register_element_test(const char *file, void (*add)(TCase *test_case));

/* For a test that cannot avoid a leak in another project. */
extern bool ignore_leaks;

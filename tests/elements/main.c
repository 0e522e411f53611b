/* SPDX-License-Identifier: MIT */
/* Runs the tests of the files whose names hold the argument, or all. */
#include "elements/camera.h"
#include "elements/element_test.h"
#include "elements/folder.h"
#include "elements/stock.h"

GST_PLUGIN_STATIC_DECLARE(jfif);

static bool in_main;
bool ignore_leaks;

#if defined(__SANITIZE_ADDRESS__)
#include <sanitizer/lsan_interface.h>

/* GLib lets go of its first table of quarks on purpose, and nothing made before main() is ours. */
void on_allocation(const void *memory, size_t size) __asm__("__sanitizer_malloc_hook");
void on_allocation(const void *memory, size_t size)
{
    (void)size;
    if (!in_main)
        __lsan_ignore_object(memory);
}

int leak_check_is_off(void) __asm__("__lsan_is_turned_off");
int leak_check_is_off(void)
{
    return ignore_leaks;
}
#endif

static struct {
    const char *file;
    void (*add)(TCase *test_case);
} tests[400];
static size_t test_count;

void register_element_test(const char *file, void (*add)(TCase *test_case))
{
    CHECK(test_count < G_N_ELEMENTS(tests));
    tests[test_count].file = file;
    tests[test_count++].add = add;
}

int main(int argc, char **argv)
{
    in_main = true;
    gst_check_init(&argc, &argv);
    GST_PLUGIN_STATIC_REGISTER(jfif);
    register_camera();
    borrow_stock_elements();
    Suite *suite = suite_create("jfif");
    TCase *test_case = tcase_create("elements");
    suite_add_tcase(suite, test_case);
    tcase_set_timeout(test_case, 300);
    tcase_add_checked_fixture(test_case, enter_test_folder, leave_test_folder);
    for (size_t i = 0; i < test_count; i++)
        if (argc < 2 || strstr(tests[i].file, argv[1]))
            tests[i].add(test_case);
    return gst_check_run_suite(suite, "jfif", __FILE__);
}

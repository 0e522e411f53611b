/* SPDX-License-Identifier: MIT */
/* Runs each test in a process of its own, so that a crash fails only that test. */
#include "support/check.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static struct {
    const char *file, *name;
    void (*run)(void);
} tests[200];
static int test_count;

void register_test(const char *file, const char *name, void (*test)(void))
{
    CHECK(test_count < (int)(sizeof tests / sizeof *tests));
    tests[test_count].file = file;
    tests[test_count].name = name;
    tests[test_count++].run = test;
}

int main(int argc, char **argv)
{
    int ran = 0, failed = 0;
    for (int i = 0; i < test_count; i++) {
        if (argc > 1 && !strstr(tests[i].file, argv[1]) && strcmp(tests[i].name, argv[1]) != 0)
            continue;
        (void)fflush(stdout);
        pid_t child = fork();
        if (child == 0) {
            tests[i].run();
            return EXIT_SUCCESS;
        }
        int status = -1;
        waitpid(child, &status, 0);
        failed += status != 0;
        printf("%s %d %s\n", status ? "not ok" : "ok", ++ran, tests[i].name);
    }
    printf("1..%d\n", ran);
    return failed || !ran;
}

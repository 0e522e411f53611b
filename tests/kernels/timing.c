/* SPDX-License-Identifier: MIT */
/* Times every kernel on every tier that this CPU runs. */
#include "kernels/cases.h"
#include "support/clock.h"

#include <math.h>
#include <stdio.h>

static double best_time(const KernelCase *kernel, JfifCpu cpu)
{
    enum { ROUNDS = 40, CALLS = 20 };
    static Workspace space;
    static Scribbles scribbles;
    Kernels kernels = jfif_kernels(cpu);
    double best = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        prepare_case(&space, &scribbles, &(Random){1}, true);
        double start = milliseconds();
        for (int call = 0; call < CALLS; call++)
            kernel->run(&kernels, &space, &scribbles);
        best = fmin(best, (milliseconds() - start) * 1e6 / CALLS);
    }
    return best;
}

int main(void)
{
    printf("Nanoseconds for %d samples or %d blocks, and the speed against plain C\n", MAX_COUNT,
           MAX_BLOCKS);
    for (size_t i = 0; i < kernel_case_count; i++) {
        double plain = best_time(&kernel_cases[i], JFIF_CPU_C);
        printf("%-14s c %6.0f", kernel_cases[i].name, plain);
        for (JfifCpu cpu = JFIF_CPU_C + 1; cpu < JFIF_CPU_COUNT; cpu++) {
            if (jfif_cpu_supported(cpu)) {
                double time = best_time(&kernel_cases[i], cpu);
                printf("   %s %6.0f %5.1fx", jfif_cpu_name(cpu), time, plain / time);
            }
        }
        printf("\n");
    }
    return 0;
}

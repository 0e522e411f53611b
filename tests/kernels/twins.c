#include "kernels/cases.h"
#include "support/check.h"

#include <stdio.h>

static void run_case(const KernelCase *kernel, JfifCpu cpu, uint64_t seed, Workspace *space)
{
    static Scribbles scribbles;
    prepare_case(space, &scribbles, &(Random){seed}, seed == 0);
    Kernels kernels = jfif_kernels(cpu);
    kernel->run(&kernels, space, &scribbles);
    if (kernel->keep)
        kernel->keep(space, &scribbles);
}

TEST(every_kernel_agrees_with_its_c_twin)
{
    static Workspace expected, found;
    for (JfifCpu cpu = JFIF_CPU_C + 1; cpu < JFIF_CPU_COUNT; cpu++) {
        if (!jfif_cpu_supported(cpu))
            printf("ok # SKIP the %s kernels, which this CPU cannot run\n", jfif_cpu_name(cpu));
        for (size_t i = 0; jfif_cpu_supported(cpu) && i < kernel_case_count; i++) {
            for (uint64_t seed = 0; seed < 150; seed++) {
                note("%s on %s, seed %d", kernel_cases[i].name, jfif_cpu_name(cpu), (int)seed);
                run_case(&kernel_cases[i], JFIF_CPU_C, seed, &expected);
                run_case(&kernel_cases[i], cpu, seed, &found);
                CHECK(memcmp((const char *)&expected, (const char *)&found, sizeof found) == 0);
            }
        }
    }
}

/* SPDX-License-Identifier: MIT */
#include "kernels/cases.h"
#include "support/check.h"

#include <stdio.h>

typedef struct {
    Workspace space;
    Scribbles scribbles;
} Input;

static void run_case(const KernelCase *kernel, const Kernels *kernels, const Input *input,
                     Workspace *space)
{
    static Scribbles scribbles;
    memcpy(space, &input->space, sizeof *space);
    scribbles = input->scribbles;
    kernel->run(kernels, space, &scribbles);
    if (kernel->keep)
        kernel->keep(space, &scribbles);
}

static void compare_tier(JfifCpu cpu)
{
    static Input input;
    static Workspace expected, found;
    const Kernels plain = jfif_kernels(JFIF_CPU_C), tier = jfif_kernels(cpu);
    for (uint64_t seed = 0; seed < 300; seed++) {
        prepare_case(&input.space, &input.scribbles, &(Random){seed}, seed == 0);
        for (size_t i = 0; i < kernel_case_count; i++) {
            note("%s on %s, seed %d", kernel_cases[i].name, jfif_cpu_name(cpu), (int)seed);
            run_case(&kernel_cases[i], &plain, &input, &expected);
            run_case(&kernel_cases[i], &tier, &input, &found);
            CHECK(memcmp((const char *)&expected, (const char *)&found, sizeof found) == 0);
        }
    }
}

TEST(every_kernel_agrees_with_its_c_twin)
{
    for (JfifCpu cpu = JFIF_CPU_C + 1; cpu < JFIF_CPU_COUNT; cpu++) {
        if (jfif_cpu_supported(cpu))
            compare_tier(cpu);
        else
            printf("ok # SKIP the %s kernels, which this CPU cannot run\n", jfif_cpu_name(cpu));
    }
}

/* SPDX-License-Identifier: MIT */
/* Prints the CPU tier that the codec would run, or with an argument, whether it would use pdep. */
#include "dsp/kernels.h"

#include <stdio.h>

int main(int argc, char **argv)
{
    (void)argv;
    JfifCpu cpu = jfif_cpu_detect();
    return puts(argc < 2 ? jfif_cpu_name(cpu) : jfif_kernels(cpu).has_fast_pdep ? "yes" : "no") < 0;
}

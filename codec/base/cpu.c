#include "jfif/host.h"

#include <stdlib.h>
#include <string.h>

const char *jfif_cpu_name(JfifCpu cpu)
{
    static const char *const names[JFIF_CPU_COUNT] = {"c", "neon", "avx2", "avx512"};
    return names[cpu];
}

bool jfif_cpu_supported(JfifCpu cpu)
{
#if defined(__x86_64__)
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
    if (cpu == JFIF_CPU_AVX2)
        return avx2;
    if (cpu == JFIF_CPU_AVX512)
        return avx2 && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
               __builtin_cpu_supports("avx512vbmi") && __builtin_cpu_supports("avx512vbmi2");
#elif defined(__aarch64__)
    if (cpu == JFIF_CPU_NEON)
        return true;
#endif
    return cpu == JFIF_CPU_C;
}

JfifCpu jfif_cpu_detect(void)
{
    const char *cap = getenv("JFIF_CPU");
    JfifCpu best = JFIF_CPU_C;
    for (JfifCpu cpu = JFIF_CPU_C; cpu < JFIF_CPU_COUNT; cpu++) {
        if (jfif_cpu_supported(cpu))
            best = cpu;
        if (cap && strcmp(cap, jfif_cpu_name(cpu)) == 0)
            break;
    }
    return best;
}

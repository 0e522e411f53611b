#include "jfif/host.h"

#include <stdlib.h>
#include <string.h>

#if defined(__x86_64__)
#include <cpuid.h>
#elif defined(__arm__) && defined(JFIF_HAS_NEON_TIER)
#include <sys/auxv.h>
#endif

const char *jfif_cpu_name(JfifCpu cpu)
{
    static const char *const names[JFIF_CPU_COUNT] = {"c", "neon", "sse4", "avx2", "avx512"};
    return names[cpu];
}

#if defined(__x86_64__)
/* For the features that older compilers have no name for. */
static bool has_cpuid_bit(unsigned leaf, unsigned bit)
{
    unsigned eax, ebx, ecx, edx;
    return __get_cpuid(leaf, &eax, &ebx, &ecx, &edx) && ecx & bit;
}

/* Every feature that codec/meson.build turns on for a tier, and those that its flags imply. A
 * virtual machine can hide any one of them. */
static bool runs_sse4(void)
{
    return __builtin_cpu_supports("sse3") && __builtin_cpu_supports("ssse3") &&
           __builtin_cpu_supports("sse4.1");
}

static bool runs_avx2(void)
{
    return runs_sse4() && __builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("avx") &&
           __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
           __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt") &&
           has_cpuid_bit(1, bit_MOVBE) && has_cpuid_bit(0x80000001, bit_LZCNT);
}

static bool runs_avx512(void)
{
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
           __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512vbmi") &&
           __builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("fma") &&
           has_cpuid_bit(1, bit_F16C) && runs_avx2();
}
#endif

bool jfif_cpu_supported(JfifCpu cpu)
{
#if defined(__x86_64__)
    if (cpu == JFIF_CPU_SSE4)
        return runs_sse4();
    if (cpu == JFIF_CPU_AVX2)
        return runs_avx2();
    if (cpu == JFIF_CPU_AVX512)
        return runs_avx512();
#elif defined(__aarch64__)
    if (cpu == JFIF_CPU_NEON)
        return true;
#elif defined(JFIF_HAS_NEON_TIER)
    if (cpu == JFIF_CPU_NEON)
        return getauxval(AT_HWCAP) & HWCAP_ARM_NEON;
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

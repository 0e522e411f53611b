/* SPDX-License-Identifier: MIT */
#include "base/cpu.h"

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
typedef struct {
    unsigned eax, ebx, ecx, edx;
} Leaf;

/* All zeros if the CPU has no such leaf. */
static Leaf cpuid(unsigned number)
{
    Leaf leaf = {0};
    __get_cpuid_count(number, 0, &leaf.eax, &leaf.ebx, &leaf.ecx, &leaf.edx);
    return leaf;
}

/* Before Zen 3, which is family 19h, AMD runs pdep and pext as microcode, at several cycles for
 * each bit of the mask. Hygon's CPUs are Zen 1. */
bool jfif_is_pdep_fast(void)
{
    Leaf name = cpuid(0);
    const unsigned vendor[] = {name.ebx, name.edx, name.ecx}, signature = cpuid(1).eax;
    unsigned base = signature >> 8 & 0xf,
             family = base + (base == 0xf ? signature >> 20 & 0xff : 0);
    return family >= 0x19 || (memcmp(vendor, "AuthenticAMD", sizeof vendor) != 0 &&
                              memcmp(vendor, "HygonGenuine", sizeof vendor) != 0);
}

static bool has_all(unsigned bits, unsigned wanted)
{
    return (bits & wanted) == wanted;
}

/* The kinds of register that the operating system saves. It needs OSXSAVE. */
static unsigned saved_registers(void)
{
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}

/* A tier needs every feature that codec/meson.build turns on for it, and those that its flags
 * imply. A virtual machine can hide any one of them. */
static JfifCpu find_x86_tier(void)
{
    enum { YMM_STATE = 0x06, ZMM_STATE = 0xe6 };
    unsigned basic = cpuid(1).ecx;
    Leaf extended = cpuid(7);
    if (!has_all(basic, bit_SSE3 | bit_SSSE3 | bit_SSE4_1))
        return JFIF_CPU_C;
    if (!has_all(basic, bit_SSE4_2 | bit_POPCNT | bit_MOVBE | bit_AVX | bit_OSXSAVE) ||
        !has_all(extended.ebx, bit_AVX2 | bit_BMI | bit_BMI2) ||
        !has_all(cpuid(0x80000001).ecx, bit_LZCNT) || !has_all(saved_registers(), YMM_STATE))
        return JFIF_CPU_SSE4;
    return has_all(basic, bit_FMA | bit_F16C) &&
                   has_all(extended.ebx, bit_AVX512F | bit_AVX512BW | bit_AVX512VL) &&
                   has_all(extended.ecx, bit_AVX512VBMI | bit_AVX512VBMI2) &&
                   has_all(saved_registers(), ZMM_STATE)
               ? JFIF_CPU_AVX512
               : JFIF_CPU_AVX2;
}
#endif

bool jfif_cpu_supported(JfifCpu cpu)
{
#if defined(__x86_64__)
    if (cpu >= JFIF_CPU_SSE4)
        return cpu <= find_x86_tier();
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

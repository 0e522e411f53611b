#include "dsp/kernels.h"

#include "dsp/plain/bytes.h"
#include "dsp/plain/dct.h"
#include "dsp/plain/rows.h"
#include "dsp/plain/symbols.h"
#include "dsp/plain/tokens.h"

#define KERNEL_TABLE jfif_kernels_c
#define KERNEL_TIER JFIF_CPU_C
#include "dsp/kernel_table.h"

const Kernels *jfif_kernels(JfifCpu cpu)
{
    switch (cpu) {
#if defined(__x86_64__)
    case JFIF_CPU_AVX2:
        return &jfif_kernels_avx2;
    case JFIF_CPU_AVX512:
        return &jfif_kernels_avx512;
#elif defined(__aarch64__)
    case JFIF_CPU_NEON:
        return &jfif_kernels_neon;
#endif
    default:
        return &jfif_kernels_c;
    }
}

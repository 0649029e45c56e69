/* Builds the inner loops for any processor (SSE2, NEON) and, on x86-64, for AVX2 with FMA. */

#include "simd_types.h"

#define WIDTH 2
#define TARGET
#define NAME(name) fc_portable_##name
#include "simd_kernels.h"

#if defined(__x86_64__)
#define WIDTH 4
#define TARGET __attribute__((target("avx2,fma")))
#define NAME(name) fc_avx2_##name
#include "simd_kernels.h"
#endif

static const fc_kernels *fc_widest_kernels(void)
{
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return &fc_avx2_kernels;
#endif
    return &fc_portable_kernels;
}

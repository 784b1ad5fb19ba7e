// What the vector loops need from the compiler.
#pragma once

// A loop over cells vectorises only if every call in it is inlined and every inner loop unrolled.
// Where nothing vectorises anyway, that would only cost compile time.
#if defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__)
#define INCELL_FLATTEN __attribute__((flatten, noinline))
#ifdef __clang__
#define INCELL_UNROLL _Pragma("unroll")
#define INCELL_INDEPENDENT _Pragma("clang loop vectorize(assume_safety) interleave(disable)")
#else
/// Put before a short loop of fixed length in a function that should vectorise.
#define INCELL_UNROLL _Pragma("GCC unroll 32")
#define INCELL_INDEPENDENT _Pragma("GCC ivdep")
#endif
#else
#define INCELL_FLATTEN
#define INCELL_UNROLL
#define INCELL_INDEPENDENT
#endif

#if defined(__x86_64__) && defined(__clang__)
#define INCELL_TARGET_AVX2 __attribute__((target("avx2")))
#define INCELL_TARGET_AVX512 \
  __attribute__((target("avx512f,avx512dq,avx512vl"), min_vector_width(512)))
#elif defined(__x86_64__)
#define INCELL_TARGET_AVX2 __attribute__((target("avx2")))
#define INCELL_TARGET_AVX512 \
  __attribute__((target("avx512f,avx512dq,avx512vl,prefer-vector-width=512")))
#endif

#pragma once

#include "base/vector_width.hpp"

namespace incell::engine {

/// One loop, compiled for each instruction set.
template <auto loop>
struct Compiled;

template <class Result, class... Arguments, Result (*loop)(Arguments...)>
struct Compiled<loop> {
  [[gnu::flatten]] static Result baseline(Arguments... arguments) { return loop(arguments...); }
#if defined(__x86_64__)
  [[gnu::target("avx2"), gnu::flatten]] static Result avx2(Arguments... arguments) {
    return loop(arguments...);
  }
  [[gnu::target("avx512f,avx512dq,avx512vl"), gnu::flatten]] static Result avx512(
      Arguments... arguments) {
    return loop(arguments...);
  }
#endif
  /// For a loop that is written in vectors of four, and so gains nothing from wider ones.
  static auto up_to_avx2([[maybe_unused]] VectorWidth width) {
#if defined(__x86_64__)
    if (width != VectorWidth::baseline) return &avx2;
#endif
    return &baseline;
  }
  static auto at(VectorWidth width) {
#if defined(__x86_64__)
    if (width == VectorWidth::avx512) return &avx512;
#endif
    return up_to_avx2(width);
  }
};

}  // namespace incell::engine

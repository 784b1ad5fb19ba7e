// The one loop over a block, compiled once for each vector width.
#pragma once

#include <cstdint>
#include <type_traits>

#include "incell/abi.h"
#include "incell/vector.hpp"

namespace incell::detail {

using Index = std::int64_t;

template <int N, class Block>
Vector<N> load(const Block& block, Index j) {
  Vector<N> u;
  INCELL_UNROLL
  for (int k = 0; k < N; ++k) u[k] = block.data[k * block.stride + j];
  return u;
}

template <int N>
void store(const IncellOutput& block, Index j, const Vector<N>& u) {
  INCELL_UNROLL
  for (int k = 0; k < N; ++k) block.data[k * block.stride + j] = u[k];
}

/// The doubles in the widest vector.
inline constexpr Index group_size = 8;

/// Calls body(model, j) on whole groups, so the compiler needs no second loop for a remainder.
template <class M, class Body>
bool run_groups(const M& shared_model, const Body& shared_body, Index first, Index groups) {
  // No store can change a local copy, so its numbers stay in registers.
  constexpr bool is_light = std::is_trivially_copyable_v<M> && sizeof(M) <= 512;
  const std::conditional_t<is_light, M, const M&> model = shared_model;
  const Body body = shared_body;
  std::uint64_t flagged = 0;
  INCELL_INDEPENDENT
  for (Index j = 0; j < groups * group_size; ++j) {
    if constexpr (std::is_void_v<decltype(body(model, j))>) {
      body(model, first + j);
    } else {
      flagged |= __builtin_bit_cast(std::uint64_t, body(model, first + j));
    }
  }
  return flagged << 1 != 0;  // The sign of a zero means nothing.
}

template <class M, class Body>
INCELL_FLATTEN bool run_baseline(const M& model, const Body& body, Index first, Index groups) {
  return run_groups(model, body, first, groups);
}

#ifdef INCELL_TARGET_AVX2
template <class M, class Body>
INCELL_FLATTEN INCELL_TARGET_AVX2 bool run_avx2(const M& model, const Body& body, Index first,
                                                Index groups) {
  return run_groups(model, body, first, groups);
}

template <class M, class Body>
INCELL_FLATTEN INCELL_TARGET_AVX512 bool run_avx512(const M& model, const Body& body, Index first,
                                                    Index groups) {
  return run_groups(model, body, first, groups);
}
#endif

template <class M, class Body>
INCELL_FLATTEN bool run_one(const M& model, const Body& body, Index j) {
  if constexpr (std::is_void_v<decltype(body(model, j))>) {
    body(model, j);
    return false;
  } else {
    return body(model, j) != 0;
  }
}

enum class Writes { elsewhere, in_place };

/// The loop over whole groups at this width.
template <class M, class Body>
auto group_loop([[maybe_unused]] int width) {
#ifdef INCELL_TARGET_AVX2
  if (width == INCELL_WIDTH_AVX2) return &run_avx2<M, Body>;
  if (width >= INCELL_WIDTH_AVX512) return &run_avx512<M, Body>;
#endif
  return &run_baseline<M, Body>;
}

/// Calls body(model, j) for each j below `count`, and tells whether any call returned a number
/// other than zero.
template <Writes writes = Writes::elsewhere, class M, class Body>
bool for_each_entry(const M& model, [[maybe_unused]] int width, Index count, const Body& body) {
  bool flagged = false;
  Index done = 0;
  if constexpr (M::unknown_count <= largest_vectorised_system) {
    if (count >= group_size) {
      const auto run = group_loop<M, Body>(width);
      flagged = run(model, body, 0, count / group_size);
      done = count - count % group_size;
      if (writes == Writes::elsewhere && done < count) {
        // One more group, which repeats some entries, costs less than the rest one by one.
        return run(model, body, count - group_size, 1) || flagged;
      }
    }
  }
  for (Index j = done; j < count; ++j) flagged |= run_one(model, body, j);
  return flagged;
}

}  // namespace incell::detail

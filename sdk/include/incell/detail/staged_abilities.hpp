// A large model's matrix from differences is most of its code. So one loop computes it for a few
// entries at a time, and the loops that need it read it from memory.
#pragma once

#include "incell/detail/edge_derivatives.hpp"
#include "incell/detail/hll.hpp"
#include "incell/detail/instance.hpp"
#include "incell/detail/loop.hpp"

namespace incell::detail {

template <class M>
concept has_staged_matrices =
    has_long_loops<M> && M::unknown_count <= largest_vectorised_system && !has_matrix<M> &&
    !has_eigenvalues<M> && !has_roe_matrix<M> && !has_speed_bound<M> && !has_clean<M>;

template <class M>
struct StagedAbilities {
  static constexpr int size = M::unknown_count;
  /// Three stages of this many matrices fit into the first cache.
  static constexpr Index stage_length = 32, widest_vector = 8;
  using Self = const Instance<M>;
  using State = StateOf<M>;
  using In = IncellInput;
  using Out = IncellOutput;

  struct Stage {
    alignas(64) double entries[size * size * stage_length];
  };

  static MatrixOf<M> read(const double* entries, Index j) {
    MatrixOf<M> a;
    INCELL_UNROLL
    for (int i = 0; i < size; ++i)
      a[i] = load<size>(In{entries + i * size * stage_length, stage_length}, j);
    return a;
  }

  /// A halfway between `from` and `to`.
  [[gnu::noinline]] static const double* fill(Self& self, Index count, In from, In to,
                                              Stage& stage) {
    double* entries = stage.entries;
    for_each_entry(self.model, self.width, count, [=](const M& model, Index j) {
      const MatrixOf<M> a = matrix(model, 0.5 * (load<size>(from, j) + load<size>(to, j)));
      INCELL_UNROLL
      for (int i = 0; i < size; ++i)
        store(Out{entries + i * size * stage_length, stage_length}, j, a[i]);
    });
    return entries;
  }

  /// Calls work(first, length). The last stage repeats some entries if it would not fill a vector.
  static void in_stages(Index count, const auto& work) {
    for (Index first = 0; first < count; first += stage_length) {
      if (first > 0 && count - first < widest_vector) first = count - widest_vector;
      work(first, count - first < stage_length ? count - first : stage_length);
    }
  }

  template <class Block>
  static Block from(Block block, Index first) {
    return {block.data + first, block.stride};
  }

  static void product(Self& self, Index count, In u, In du, Out result) {
    Stage stage;
    in_stages(count, [&](Index first, Index length) {
      const double* a = fill(self, length, from(u, first), from(u, first), stage);
      for_each_entry(self.model, self.width, length, [=](const M&, Index j) {
        store(result, first + j, read(a, j) * load<size>(du, first + j));
      });
    });
  }

  static void survey(Self& self, Index count, Out states, double* fastest) {
    Stage stage;
    in_stages(count, [&](Index first, Index length) {
      const In u{states.data + first, states.stride};
      const double* a = fill(self, length, u, u, stage);
      for_each_entry(self.model, self.width, length, [=](const M& model, Index j) {
        fastest[first + j] = fastest_of(model, load<size>(u, j), speeds_of<M>(read(a, j)));
      });
    });
    mend_speeds(self.model, count, states, fastest);
  }

  static void hll_fluctuations(Self& self, Index count, In left, In right, Out minus, Out plus,
                               std::int32_t* declined) {
    Stage stages[3];
    in_stages(count, [&](Index first, Index length) {
      const In west = from(left, first), east = from(right, first);
      const double* before = fill(self, length, west, west, stages[0]);
      const double* after = fill(self, length, east, east, stages[1]);
      const double* mean = fill(self, length, west, east, stages[2]);
      const auto edge = [=](const M& model, Index j) {
        const auto parts =
            hll(model, load<size>(west, j), load<size>(east, j), speeds_of<M>(read(before, j)),
                speeds_of<M>(read(after, j)), read(mean, j));
        store(minus, first + j, parts.minus), store(plus, first + j, parts.plus);
        return flag(0 * parts.minus[0]);
      };
      if (for_each_entry(self.model, self.width, length, edge)) *declined = 1;
    });
  }

  static Ability find(std::string_view name) {
    if (name == "product") return offer<IncellBlockPairMap, product>(true);
    if (name == "survey") return offer<IncellSurvey, survey>(true);
    if (name == "hll_fluctuations") return offer<IncellFluctuations, hll_fluctuations>(true);
    return {};
  }
};

}  // namespace incell::detail

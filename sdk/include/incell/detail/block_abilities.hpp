// The abilities on blocks, as incell/abi.h describes them: vector loops round pointwise functions.
#pragma once

#include "incell/detail/edge_derivatives.hpp"
#include "incell/detail/hll.hpp"
#include "incell/detail/instance.hpp"
#include "incell/detail/loop.hpp"
#include "incell/detail/roe.hpp"
#include "incell/detail/staged_abilities.hpp"

namespace incell::detail {

template <class M>
struct BlockAbilities {
  static constexpr int size = M::unknown_count;
  using Self = const Instance<M>;
  using State = StateOf<M>;
  using In = IncellInput;
  using Out = IncellOutput;

  static void derive(Self& self, Index count, In u, Out result) {
    for_each_entry(self.model, self.width, count, [=](const M& model, Index j) {
      store(result, j, model.derive(load<size>(u, j)));
    });
  }

  static void eigenvalues(Self& self, Index count, In u, Out result) {
    for_each_entry(self.model, self.width, count, [=](const M& model, Index j) {
      State values = detail::eigenvalues(model, load<size>(u, j));
      const double poison = poison_in(values);
      sort(values);
      INCELL_UNROLL
      for (int k = 0; k < size; ++k) values[k] += poison;
      store(result, j, values);
    });
    if constexpr (has_differenced_speeds<M>) {
      for (Index j = 0; j < count; ++j) {
        if (!std::isnan(result.data[j])) continue;
        State values = speeds_of<M>(careful_matrix(self.model, load<size>(u, j)));
        if (poison_in(values) != 0) continue;
        sort(values);
        store(result, j, values);
      }
    }
  }

  static void spreading(Self& self, Index count, In u, Out result) {
    for_each_entry(self.model, self.width, count, [=](const M& model, Index j) {
      store(result, j, model.spreading(load<size>(u, j)));
    });
  }

  static void to_balance(Self& self, Index count, In u, Out result) {
    for_each_entry(self.model, self.width, count, [=](const M& model, Index j) {
      store(result, j, model.to_balance(load<size>(u, j)));
    });
  }

  static void from_balance(Self& self, Index count, In balance, Out result) {
    for_each_entry(self.model, self.width, count, [=](const M& model, Index j) {
      store(result, j, model.from_balance(load<size>(balance, j)));
    });
  }

  /// u - loss, with no arithmetic on the steady unknowns.
  static State moved(const State& u, const State& loss) {
    State result;
    INCELL_UNROLL
    for (int k = 0; k < size; ++k) {
      result[k] = M::unknowns[k].motion == Motion::steady ? u[k] : u[k] - loss[k];
    }
    return result;
  }

  struct Ends {
    State west, east;
  };
  static Ends ends(const M& model, const State& centre, const State& slope) {
    const State low = centre - 0.5 * slope, high = centre + 0.5 * slope;
    if constexpr (has_from_balance<M>) return {model.from_balance(low), model.from_balance(high)};
    return {low, high};
  }
  static double poison_unless_both_admissible(const M& model, const Ends& both) {
    return poison_unless_admissible(model, both.west) + poison_unless_admissible(model, both.east);
  }
  static bool is_sound(const M& model, const Ends& both) {
    return poison_in(both.west + both.east) + poison_unless_both_admissible(model, both) == 0;
  }

  /// The integral of A du from one end to the other.
  static State integral_across(const M& model, const Ends& both, const State& centre,
                               const State& slope) {
    if constexpr (has_balance_integral<M>) {
      return model.balance_integral(centre - 0.5 * slope, centre + 0.5 * slope);
    } else {
      return detail::smooth_integral(model, both.west, both.east);
    }
  }

  static void faces(Self& self, Index count, In u, In balance, In slope, Out west, Out east) {
    for_each_entry(self.model, self.width, count, [=](const M& model, Index j) {
      const Ends both = ends(model, load<size>(balance, j), load<size>(slope, j));
      const bool has_slope = is_sound(model, both);
      const State mean = load<size>(u, j);
      store(west, j, choose(has_slope, both.west, mean));
      store(east, j, choose(has_slope, both.east, mean));
    });
  }

  /// Few cells have an unsound end, so the vector loop only marks them, with NaN in `west`.
  static void predict(Self& self, Index count, In u, In balance, In slope, double factor, Out west,
                      Out east, Out inner) {
    const auto move_ends = [=](const M& model, Index j) {
      const State across = load<size>(slope, j);
      Ends both;
      double poison = 0;
      if constexpr (has_from_balance<M>) {
        const State centre = load<size>(balance, j);
        both = ends(model, centre, across);
        const State step = factor * integral_across(model, both, centre, across);
        poison = poison_in(Moving<M>::part(step)) + poison_unless_both_admissible(model, both);
        both = {moved(both.west, step), moved(both.east, step)};
        both.west[0] += poison;
      } else {
        const State mean = load<size>(u, j);
        both = ends(model, mean - factor * (matrix(model, mean) * across), across);
      }
      store(west, j, both.west), store(east, j, both.east);
      store(inner, j, detail::smooth_integral(model, both.west, both.east));
      return short_flag(poison);
    };
    if (for_each_entry(self.model, self.width, count, move_ends)) {
      for (Index j = 0; j < count; ++j) {
        if (!std::isnan(west.data[j])) continue;
        const State mean = load<size>(u, j);
        store(west, j, mean), store(east, j, mean), store(inner, j, State{});
      }
    }
  }

  static void product(Self& self, Index count, In u, In du, Out result) {
    for_each_entry(self.model, self.width, count, [=](const M& model, Index j) {
      const State product = matrix(model, load<size>(u, j)) * load<size>(du, j);
      store(result, j, Moving<M>::whole(Moving<M>::part(product)));
    });
  }

  static void smooth_integral(Self& self, Index count, In from, In to, Out result) {
    for_each_entry(self.model, self.width, count, [=](const M& model, Index j) {
      store(result, j, detail::smooth_integral(model, load<size>(from, j), load<size>(to, j)));
    });
  }

  /// Calls solve(first, end) on stretches of whole vectors that cover the NaNs of row 0.
  static void for_marked_stretches(Index count, Out marks, const auto& solve) {
    for (Index first = 0, end = 0; first < count; first = end + 1) {
      for (end = first; end < count && !std::isfinite(marks.data[end]);) end += 8;
      if (end > first) solve(first, end < count ? end : count);
    }
  }

  /// The first loop has no entropy fix. The second, for the stretches that may need one, gives the
  /// same bits at every edge that does not. It declines a strong jump whose linearisation fails.
  static void roe_fluctuations(Self& self, Index count, In left, In right, Out minus, Out plus,
                               std::int32_t* declined) {
    const State standing = self.standing;
    const auto plain = [=](const M& model, Index j) {
      const State l = load<size>(left, j), r = load<size>(right, j);
      const RoeWaves<size> waves = model.roe_waves(l, r);
      auto parts = upwind(waves, magnitudes(waves.speeds));
      // Taking away zero keeps the sign of a zero.
      parts.minus[0] -= poison_unless(sonic_risk(model, standing, l, r, waves.speeds) <= 0);
      store(minus, j, parts.minus), store(plus, j, parts.plus);
      return short_flag(0 * parts.minus[0]);
    };
    const auto careful = [=](const M& model, Index j) {
      const State l = load<size>(left, j), r = load<size>(right, j);
      const RoeWaves<size> waves = model.roe_waves(l, r);
      const State fixed =
          (1 + poison_in_middle(model, l, r, waves)) * fixed_viscosities(model, l, r, waves.speeds);
      const bool is_risky = sonic_risk(model, standing, l, r, waves.speeds) > 0;
      const auto parts = upwind(waves, choose(is_risky, fixed, magnitudes(waves.speeds)));
      // Equal states give zeros even where the model has no waves. Other zeros keep their signs.
      const bool is_flat = sum(magnitudes(r - l)) + (0 * parts.minus[0] == 0 ? 1.0 : 0.0) == 0;
      const State leftward = choose(is_flat, State{}, parts.minus);
      store(minus, j, leftward), store(plus, j, choose(is_flat, State{}, parts.plus));
      return flag(0 * leftward[0]);
    };
    if (!for_each_entry(self.model, self.width, count, plain)) return;
    for_marked_stretches(count, minus, [&](Index first, Index end) {
      const auto shifted = [=](const M& model, Index j) { return careful(model, first + j); };
      if (for_each_entry(self.model, self.width, end - first, shifted)) *declined = 1;
    });
  }

  template <Solver solver>
  static Fluctuations<size> solve_edge(const M& model, const State& left, const State& right) {
    if constexpr (solver == Solver::roe && has_quick_roe_fluctuations<M>) {
      // An edge has the same bits whether or not another in its block needs the full form.
      const auto quick = model.quick_roe_fluctuations(left, right);
      const auto full = model.roe_fluctuations(left, right);
      const bool serves = 0 * quick.minus[0] == 0;
      return {choose(serves, quick.minus, full.minus), choose(serves, quick.plus, full.plus)};
    } else if constexpr (solver == Solver::roe) {
      return model.roe_fluctuations(left, right);
    } else if constexpr (has_hll_fluctuations<M>) {
      return model.hll_fluctuations(left, right);
    } else {
      return hll(model, left, right);
    }
  }

  template <Solver solver>
  static void fluctuations(Self& self, Index count, In left, In right, Out minus, Out plus,
                           std::int32_t* declined) {
    const auto solve_in_full = [&](Index first, Index end) {
      const auto edge = [=](const M& model, Index offset) {
        const Index j = first + offset;
        const auto parts = solve_edge<solver>(model, load<size>(left, j), load<size>(right, j));
        store(minus, j, parts.minus), store(plus, j, parts.plus);
        return flag(0 * parts.minus[0]);
      };
      if (for_each_entry(self.model, self.width, end - first, edge)) *declined = 1;
    };
    if constexpr (solver == Solver::roe && has_quick_roe_fluctuations<M>) {
      const auto quick = [=](const M& model, Index j) {
        const auto parts = model.quick_roe_fluctuations(load<size>(left, j), load<size>(right, j));
        store(minus, j, parts.minus), store(plus, j, parts.plus);
        return short_flag(0 * parts.minus[0]);
      };
      if (!for_each_entry(self.model, self.width, count, quick)) return;
      for_marked_stretches(count, minus, solve_in_full);
    } else {
      solve_in_full(0, count);
    }
  }

  static double fastest_speed(const M& model, const State& u) {
    if constexpr (has_speed_bound<M>) {
      return fastest_of(model, u, Vector<1>{model.speed_bound(u)});
    } else {
      return fastest_of(model, u, speeds(model, u));
    }
  }

  static void survey(Self& self, Index count, Out states, double* fastest) {
    constexpr Writes writes = has_clean<M> ? Writes::in_place : Writes::elsewhere;
    for_each_entry<writes>(self.model, self.width, count, [=](const M& model, Index j) {
      State u = load<size>(states, j);
      if constexpr (has_clean<M>) {
        u = model.clean(u);
        store(states, j, u);
      }
      fastest[j] = fastest_speed(model, u);
    });
    mend_speeds(self.model, count, states, fastest);
  }

  static void update(Self& self, Index count, In old, In plus, In inner, In minus, double ratio,
                     Out next, double* fastest) {
    for_each_entry(self.model, self.width, count, [=](const M& model, Index j) {
      const State edges = load<size>(plus, j) + load<size>(minus, j);
      State u = moved(load<size>(old, j), ratio * (edges + load<size>(inner, j)));
      if constexpr (has_clean<M>) u = model.clean(u);
      store(next, j, u);
      fastest[j] = fastest_speed(model, u);
    });
    mend_speeds(self.model, count, next, fastest);
  }

  /// Gives a function from the model and an entry to the model with that entry's parameters.
  static auto localiser(const M& declared, In parameters) {
    constexpr int count = std::extent_v<decltype(M::varying)>;
    Array<const double*, count> rows;
    for (int k = 0; k < count; ++k) {
      // Members lie in memory in the order of their declarations.
      rows[k] = parameters.data;
      for (const auto other : M::varying) {
        if (&(declared.*other) < &(declared.*M::varying[k])) rows[k] += parameters.stride;
      }
    }
    return [rows](const M& model, Index j) {
      M local = model;
      [&]<int... k>(std::integer_sequence<int, k...>) {
        ((local.*M::varying[k] = Parameter(rows[k][j])), ...);
      }
      (std::make_integer_sequence<int, count>());
      return local;
    };
  }

  /// Calls work(at), where at(model, j) is the model with the parameters of entry j.
  static void with_parameters([[maybe_unused]] Self& self, [[maybe_unused]] In parameters,
                              const auto& work) {
    if constexpr (has_varying<M>) {
      if (self.parameters_vary) return work(localiser(self.model, parameters));
    }
    work([](const M& model, Index) -> const M& { return model; });
  }

  static void source(Self& self, Index count, In u, const double* x, double t, Out result,
                     In parameters) {
    with_parameters(self, parameters, [&](const auto& at) {
      for_each_entry(self.model, self.width, count, [=](const M& model, Index j) {
        store(result, j, at(model, j).source(load<size>(u, j), x[j], t));
      });
    });
  }

  static void relax(Self& self, Index count, Out u, const double* x, double t, const double* dt,
                    In parameters) {
    with_parameters(self, parameters, [&](const auto& at) {
      for_each_entry<Writes::in_place>(self.model, self.width, count, [=](const M& model, Index j) {
        store(u, j, at(model, j).relax(load<size>(u, j), x[j], t, dt[j]));
      });
    });
  }

  static void equilibrium(Self& self, Index count, Out u) {
    for_each_entry<Writes::in_place>(self.model, self.width, count, [=](const M& model, Index j) {
      store(u, j, model.equilibrium(load<size>(u, j)));
    });
  }

  static Ability find([[maybe_unused]] Self& self, std::string_view name) {
    if constexpr (has_source_is_zero<M>) {
      const bool is_zero = !self.parameters_vary && self.model.source_is_zero();
      if (is_zero && (name == "source" || name == "relax")) return {};
    }
#define INCELL_OFFER(ability, Signature, condition, is_generated)         \
  if constexpr (condition) {                                              \
    if (name == #ability) return offer<Signature, ability>(is_generated); \
  }
    INCELL_OFFER(derive, IncellBlockMap, has_derive<M>, false)
    INCELL_OFFER(eigenvalues, IncellBlockMap, knows_eigenvalues<M>, !has_eigenvalues<M>)
    INCELL_OFFER(spreading, IncellBlockMap, has_spreading<M>, false)
    INCELL_OFFER(to_balance, IncellBlockMap, has_to_balance<M>, false)
    INCELL_OFFER(from_balance, IncellBlockMap, has_from_balance<M>, false)
    // Loops that cannot vectorise would only cost compile time. The engine's pass over zeros.
    constexpr bool is_small = size <= largest_vectorised_system;
    INCELL_OFFER(faces, IncellFaces, is_small, true)
    INCELL_OFFER(smooth_integral, IncellBlockPairMap, true, !has_smooth_integral<M>)
    // In a larger model the arithmetic outweighs the passes over memory that these save.
    INCELL_OFFER(predict, IncellPredict, size <= 3, true)
    INCELL_OFFER(update, IncellUpdate, size <= 3, true)
    if constexpr (has_roe_fluctuations<M>) {
      if (name == "roe_fluctuations") return offer<IncellFluctuations, fluctuations<Solver::roe>>();
    } else {
      INCELL_OFFER(roe_fluctuations, IncellFluctuations, has_roe_waves<M>, true)
    }
    INCELL_OFFER(source, IncellSource, has_source<M>, false)
    INCELL_OFFER(relax, IncellRelax, has_relax<M>, false)
    INCELL_OFFER(equilibrium, IncellEquilibrium, has_equilibrium<M>, false)
    if constexpr (has_staged_matrices<M>) {
      return StagedAbilities<M>::find(name);
    } else {
      INCELL_OFFER(product, IncellBlockPairMap, true, true)
      INCELL_OFFER(survey, IncellSurvey,
                   is_small || has_speed_bound<M> || knows_eigenvalues<M> || has_clean<M>, true)
      if constexpr (is_small || has_hll_fluctuations<M>) {
        if (name == "hll_fluctuations") {
          return offer<IncellFluctuations, fluctuations<Solver::hll>>(!has_hll_fluctuations<M>);
        }
      }
      return {};
    }
#undef INCELL_OFFER
  }
};

}  // namespace incell::detail

#include "model/hidden_speeds.hpp"

#include "model/generic/step_curve.hpp"
#include "numerics/spectrum.hpp"

namespace incell::engine {
namespace {

/// Within a smaller part of the scales, a speed stays near its values at the two ends.
constexpr double strong_jump = 1.0 / 16;
/// A speed counts as hidden if it is this many times those beside it. The usual Courant numbers
/// leave room for less.
constexpr double markedly_faster = 1.2;
/// One equation keeps its bounds only if no wave at all outruns the step.
constexpr double faster_in_scalar = 1.05;
/// For a jump as high as the scales. One equation's speeds are cheap, and may have a narrow peak.
constexpr int samples_of_scalar = 64, samples_of_system = 16;

/// Appends each j at which `room` is negative. That is rare, so groups are tested by their sign
/// bits, which vectorises.
template <class Room>
void append_where_negative(Index count, const Room& room, std::vector<Index>& edges) {
  constexpr Index group = 32;
  for (Index first = 0; first < count; first += group) {
    if (first + group <= count) {
      std::int64_t signs = 0;
      for (Index j = 0; j < group; ++j) signs |= std::bit_cast<std::int64_t>(room(first + j));
      if (signs >= 0) continue;
    }
    for (Index j = first; j < std::min(first + group, count); ++j) {
      if (room(j) < 0) edges.push_back(j);
    }
  }
}

void sort_once_each(std::vector<Index>& edges) {
  std::ranges::sort(edges);
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
}

/// The speed that an explicit step of u' = -m u has to respect: |lambda|^2 / Re lambda.
double rate_of(const Matrix& m) {
  const double real = largest(eigenvalues_of(m));
  if (!std::isnan(real)) return real;
  // Powers of m grow as its largest eigenvalue does, and the trace gives the mean real part.
  constexpr int settling = 8, counted = 16;
  constexpr double most_excess = 100;  // Without a real part, no step is short enough.
  State v(m.size());
  double trace = 0, log_growth = 0;
  for (int k = 0; k < m.size(); ++k) v[k] = 1 / (k + 1.5), trace += m[k][k];
  for (int power = -settling; power < counted; ++power) {
    const double size = largest(v = m * v);
    v *= 1 / size;
    if (power >= 0) log_growth += std::log(size);
  }
  const double radius = std::exp(log_growth / counted);
  return radius * std::clamp(radius * m.size() / std::abs(trace), 1.0, most_excess);
}

/// How quickly the fluctuations act back on a cell that has this jump at one edge and none at the
/// other. With no jump at either, that is the fastest speed.
double stiffness(const System& system, const EdgeSolver& solver, const State& left,
                 const State& right) {
  constexpr double nudge = 1e-6;
  const int size = left.size();
  const Mask moving = all_up_to(size) & ~system.steady();
  std::vector<Index> fell_back;
  double result = 0;
  for (const State* cell : {&left, &right}) {
    const auto loss = [&](const State& u) {
      State minus(size), plus(size), unused(size);
      solver.fluctuations(1, as_rows(left), as_rows(u), as_rows(unused), as_rows(plus), fell_back);
      solver.fluctuations(1, as_rows(u), as_rows(right), as_rows(minus), as_rows(unused),
                          fell_back);
      return minus + plus;
    };
    const State before = loss(*cell);
    const Matrix a = system.matrix(*cell);
    const State scales = scales_from(a, spectral_size(a), magnitudes(*cell, *cell));
    Matrix response(size);
    for (int k = 0; k < size; ++k) {
      if (!holds(moving, k)) continue;
      State moved = *cell;
      moved[k] += nudge * scales[k];
      response.set_column(k, 1 / nudge * over(loss(moved) - before, scales));
    }
    result = std::max(result, rate_of(part(response, moving)));
  }
  return result;
}

}  // namespace

bool may_hide_speeds(const System& system) {
  return system.size() == 1 ||
         !(system.declaration().is_convex || system.provides(Part::fluctuations));
}

void find_strong_edges(const System& system, Index count, ConstRows left, ConstRows right,
                       std::vector<Index>& edges) {
  edges.clear();
  for (int k = 0; k < system.size(); ++k) {
    if (holds(system.steady(), k)) continue;
    const double bound = strong_jump * system.scales()[k], *before = left[k], *after = right[k];
    append_where_negative(
        count, [=](Index j) { return bound - std::abs(after[j] - before[j]); }, edges);
  }
  sort_once_each(edges);
}

// A coefficient may span decades, so its jump is also compared with its own size.
void find_steps(const System& system, Index count, ConstRows left, ConstRows right,
                std::vector<Index>& edges) {
  constexpr double part_of_scale = 2e-4, part_of_value = 0.02, noise = 1e-9;
  edges.clear();
  for (Mask rest = system.steady(); rest != 0; rest &= rest - 1) {
    const int k = std::countr_zero(rest);
    const double scale = system.scales()[k], *before = left[k], *after = right[k];
    const auto room = [=](Index j) {
      const double own = part_of_value * std::abs(before[j] + after[j]) + noise * scale;
      return std::min(part_of_scale * scale, own) - std::abs(after[j] - before[j]);
    };
    append_where_negative(count, room, edges);
  }
  sort_once_each(edges);
}

std::optional<SpeedRange> hidden_speeds(const System& system, const State& left,
                                        const State& right) {
  constexpr Index stride = samples_of_scalar + 1;
  const int size = left.size();
  const double height = std::min(1.0, distance(left, right, system.scales()));
  const int last =
      1 + static_cast<int>(height * ((size == 1 ? samples_of_scalar : samples_of_system) - 1));
  if (last < 2) return std::nullopt;
  thread_local std::vector<double> storage(2 * max_unknowns * stride);
  const Rows states{storage.data(), stride}, speeds{states[size], stride};
  for (int k = 0; k < size; ++k) {
    for (int i = 0; i < last; ++i) states[k][i] = left[k] + (right[k] - left[k]) * i / last;
    states[k][last] = right[k];
  }
  // In std::max and std::min, the NaN of an inadmissible state comes second and so is passed over.
  if (size > 1) {
    system.survey(last + 1, states, speeds[0]);
    double fastest = 0;
    for (int i = 1; i < last; ++i) fastest = std::max(fastest, speeds[0][i]);
    if (!(fastest > markedly_faster * std::max(speeds[0][0], speeds[0][last]))) return std::nullopt;
  }
  system.eigenvalues(last + 1, states, speeds);
  SpeedRange ends, all;
  for (int i = 0; i <= last; ++i) {
    for (SpeedRange* range : {&all, i == 0 || i == last ? &ends : &all}) {
      range->slow = std::min(range->slow, speeds[0][i]);
      range->fast = std::max(range->fast, speeds[size - 1][i]);
    }
  }
  const double margin = size == 1 ? faster_in_scalar : markedly_faster;
  if (all.fast - all.slow > margin * (ends.fast - ends.slow)) return all;
  return std::nullopt;
}

double fastest_in_strong_jumps(const System& system, Index count, ConstRows left, ConstRows right) {
  thread_local std::vector<Index> edges;
  const int size = system.size();
  double fastest = 0;
  find_strong_edges(system, count, left, right, edges);
  for (const Index j : edges) {
    if (const auto range = hidden_speeds(system, left.get(j, size), right.get(j, size))) {
      fastest = std::max({fastest, -range->slow, range->fast});
    }
  }
  return fastest;
}

double fastest_hidden_speed(const System& system, const EdgeSolver& solver, Index count,
                            ConstRows left, ConstRows right) {
  thread_local std::vector<Index> edges;
  const int size = system.size();
  double fastest = fastest_in_strong_jumps(system, count, left, right);
  // Where contacts follow their curves, a high step gets its exact waves, which hide nothing.
  if (system.contacts_follow_curves()) return fastest;
  find_steps(system, count, left, right, edges);
  for (const Index j : edges) {
    const State first = left.get(j, size), last = right.get(j, size);
    if (!system.keeps_rules(first) || !system.keeps_rules(last) ||
        !(step_height(system, first, last) > high_step)) {
      continue;
    }
    const double rate = stiffness(system, solver, first, last);
    if (rate > markedly_faster * largest(magnitudes(system.speeds(first), system.speeds(last)))) {
      fastest = std::max(fastest, rate);
    }
  }
  return fastest;
}

}  // namespace incell::engine

#include "scheme/line/smoothness.hpp"

namespace incell::engine {
namespace {

/// Third differences over first ones. A sine of n cells has at most 20 / n^2, and a jump at
/// least 1.
constexpr double smooth_ratio = 0.15, rough_ratio = 0.3;
/// An unknown that cannot be negative counts as rough once it varies by a few times its least
/// value.
constexpr double thin_factor = 0.1;
/// Wiggles are no jumps if they are this small beside the initial waves' mean change over a cell.
/// Without it, a smooth unknown would lose its order wherever two derivatives vanish together.
constexpr double slack_in_cells = 0.2;
/// So are those that are small beside the curvature of the geometry, up to this part of the initial
/// waves. They would otherwise swing the weight enough to make more of themselves.
constexpr double most_slack = 0.1;
/// Short waves count from this part of the initial waves, and fully from twice as much. Lower ones
/// are the noise of captured shocks, which order 2 damps.
constexpr double least_waviness = 0.01;
/// Wiggles in any unknown are no jumps if they are small beside this many times the short waves.
constexpr double slack_in_waves = 3;

/// Compares samples of the data with the state of rest through the fastest of them.
State initial_unrest(const Discretisation& discretisation, Mask geometry) {
  constexpr Index samples = 64;
  constexpr double place = 0.37, sliver = 1e-6;
  const Index cells = discretisation.mesh.cells;
  std::vector<State> states;
  for (Index s = 0; s < samples; ++s) {
    // In pairs that are mirror images, so that mirrored data get the same weights.
    const Index cell = (s | 1) * cells / (2 * samples);
    const InitialData& data = *discretisation.problem.initial;
    const State u = s % 2 == 0 ? data.average(cell, place, place + sliver)
                               : data.average(cells - 1 - cell, 1 - place - sliver, 1 - place);
    if (discretisation.fastest(u) > 0) states.push_back(u);
  }
  State unrest(discretisation.unknowns);
  if (states.empty()) return unrest;
  const State fastest =
      std::ranges::max(states, {}, [&](const State& u) { return discretisation.fastest(u); });
  for (const State& u : states) {
    const State off = u - with_entries_in_balance(discretisation.system, fastest, geometry, u);
    if (is_finite(off)) unrest = magnitudes(unrest, off);
  }
  return unrest;
}

/// Whether the unknowns of a state of rest depend on the geometry in other than a linear way.
bool rest_is_curved(const Discretisation& discretisation, Mask geometry) {
  const std::vector<State>& probes = discretisation.roles().probes;
  if (!discretisation.has_balance || geometry == 0) return false;
  if (probes.size() < 2) return true;
  const State &u = probes[0], &other = probes[1];
  const auto at = [&](double part) {
    return with_entries_in_balance(discretisation.system, u, geometry,
                                   State(u).add(part, other - u));
  };
  return !(largest(over(u + at(1) - 2 * at(0.5), magnitudes(u, other))) <= stencil_noise);
}

}  // namespace

Smoothness::Smoothness(const Discretisation& discretisation)
    : discretisation_(discretisation),
      kernels_(stencil_kernels(2, chosen_vector_width())),
      geometry_(discretisation.geometry()),
      odd_(discretisation.roles().odd),
      unrest_(initial_unrest(discretisation, geometry_)),
      has_curved_rest_(rest_is_curved(discretisation, geometry_)) {}

void Smoothness::weigh(Index count, ConstRows u, double* weights) {
  find_weights(count, u, nullptr, weights);
}

void Smoothness::raise_in_short_waves(Index count, ConstRows u, double* weights) {
  if (kernels_.shortfall(count, weights) == 0) return;
  // Stretches that lie this close are quicker taken as one.
  constexpr Index gap = 2 * widest_lanes;
  for (Index first = 0; first < count; ++first) {
    if (weights[first] == 1) continue;
    Index last = first;
    for (Index j = first + 1; j < std::min(count, last + gap); ++j) {
      if (weights[j] < 1) last = j;
    }
    raise_stretch(last + 1 - first, u.from(first), weights + first);
    first = last;
  }
}

void Smoothness::lower_near_vacuum(Index count, ConstRows u, double* weights) const {
  constexpr Index reach = stencil_reach + 1;
  for (const int k : discretisation_.moving) {
    if (!holds(discretisation_.thinning(), k)) continue;
    const double* row = u[k];
#pragma omp simd
    for (Index j = 0; j < count; ++j) {
      const double far = lesser(row[j - reach], row[j + reach]), bar = thin_factor * row[j];
      weights[j] *= far >= bar ? 1 : greater(far / bar, 0);
    }
  }
}

void Smoothness::raise_stretch(Index count, ConstRows u, double* weights) {
  const Index wider = count + 2 * stencil_reach;
  lenient_.reserve(2, wider);
  double *waviness = lenient_[0], *lenient = lenient_[1];
  std::fill_n(waviness, wider, 0);
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    if (holds(geometry_, k)) continue;
    kernels_.add_waviness(wider, u[k] - stencil_reach, 1 / discretisation_.scales()[k], waviness);
  }
  const double least = stencil_noise + least_waviness * initial_waves();
  if (discretisation_.kernels.largest(wider, waviness) <= least) return;
  find_weights(wider, u.from(-stencil_reach), waviness, lenient);
  const double inverse = 1 / least;
  for (Index j = 0; j < wider; ++j) lenient[j] *= std::clamp(inverse * waviness[j] - 1, 0.0, 1.0);
  kernels_.raise(count, lenient + stencil_reach, weights);
}

double Smoothness::initial_waves() const {
  return largest(over(unrest_, discretisation_.scales()));
}

// A stream over a floor counts as waves of its own size, since it may have come in after the start.
void Smoothness::allow_for_streams(Index count, ConstRows u, double* slack) {
  double *stream = measures_[4], *sloping = measures_[5];
  std::fill_n(stream, count, 0);
  std::fill_n(sloping, count, 0);
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    const double *row = u[k], inverse = 1 / discretisation_.scales()[k];
    if (holds(odd_, k)) {
#pragma omp simd
      for (Index j = 0; j < count; ++j) stream[j] += inverse * std::abs(row[j]);
    } else if (holds(geometry_, k)) {
#pragma omp simd
      for (Index j = 0; j < count; ++j)
        sloping[j] += std::abs(row[j + 1] - row[j]) + std::abs(row[j] - row[j - 1]);
    }
  }
  // On a flat floor a cell gets the bits that it would get in a block that is flat throughout.
  const double waves = initial_waves();
  const auto cells = static_cast<double>(discretisation_.mesh.cells);
  for (Index j = 0; j < count; ++j) {
    const double size = sloping[j] > 0 ? std::max(waves, stream[j]) : waves;
    slack[j] = slack_in_cells * size / cells + std::min(slack[j], most_slack * size);
  }
}

void Smoothness::find_weights(Index count, ConstRows u, const double* waviness, double* weights) {
  const bool spares_waves = waviness != nullptr;
  const State& scales = discretisation_.scales();
  measures_.reserve(6, count);
  double *roughness = measures_[0], *variation = measures_[1], *fullness = measures_[2];
  std::fill_n(roughness, count, 0);
  std::fill_n(variation, count, discretisation_.has_source ? 1 : 0);
  std::fill_n(fullness, count, 1);
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    if (!holds(discretisation_.roles().nonnegative, k)) continue;
    kernels_.thinness(count, u[k], thin_factor, scales[k], fullness, roughness);
  }
  Mask flat = 0;
  for (const int k : discretisation_.steady) {
    if (is_uniform(count + 2 * stencil_reach, u[k] - stencil_reach)) flat |= only(k);
  }
  double* slack = measures_[3];
  std::fill_n(slack, count, 0);
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    if (holds(geometry_ & ~flat, k)) kernels_.add_seconds(count, u[k], 1 / scales[k], slack);
  }
  const double waves = initial_waves();
  const auto cells = static_cast<double>(discretisation_.mesh.cells);
  if ((geometry_ & ~flat) == 0 || odd_ == 0) {
    kernels_.slacks(count, fullness, slack_in_cells * waves / cells, most_slack * waves, slack);
  } else {
    allow_for_streams(count, u, slack);
    kernels_.slacks(count, fullness, 0, HUGE_VAL, slack);
  }
  if (spares_waves) {
#pragma omp simd
    for (Index j = 0; j < count; ++j) {
      slack[j] += fullness[j] * std::min(slack_in_waves * waviness[j], waves);
    }
  }
  const auto measure = spares_waves ? kernels_.roughness_beyond_waves : kernels_.roughness;
  for (int k = 0; k < discretisation_.unknowns; ++k) {
    if (!holds(flat, k)) measure(count, u[k], scales[k], slack, roughness, variation);
  }
  kernels_.weights(count, roughness, variation, smooth_ratio, rough_ratio, weights);
  if (has_curved_rest_) spare_states_of_rest(count, u, weights);
}

// Cells are at rest if the balance variables of their averages are equal. Where rest is curved, the
// averages of a true state of rest miss that by a part of the curvature, and polynomials would set
// off waves of that height. So waves that are no higher are left to the balanced order 2.
void Smoothness::spare_states_of_rest(Index count, ConstRows u, double* weights) {
  const System& system = discretisation_.system;
  const int unknowns = discretisation_.unknowns;
  for (RowBuffer* rows : {&balance_, &moved_, &far_, &midway_}) rows->reserve(unknowns, count);
  double *unrest = measures_[0], *curvature = measures_[1];
  std::fill_n(unrest, count, -stencil_noise);
  std::fill_n(curvature, count, 0);
  system.to_balance(count, u, balance_);
  for (const Index offset : {-stencil_reach, stencil_reach}) {
    for (const double part : {0.5, 1.0}) {
      copy_rows(unknowns, count, balance_, moved_);
      for (int k = 0; k < unknowns; ++k) {
        if (!holds(geometry_, k)) continue;
        for (Index j = 0; j < count; ++j) moved_[k][j] += part * (u[k][j + offset] - u[k][j]);
      }
      system.from_balance(count, moved_, part == 1 ? far_ : midway_);
    }
    for (int k = 0; k < unknowns; ++k) {
      const double inverse = 1 / discretisation_.scales()[k];
      for (Index j = 0; j < count; ++j) {
        unrest[j] += inverse * std::abs(u[k][j + offset] - far_[k][j]);
        curvature[j] += inverse * std::abs(u[k][j] + far_[k][j] - 2 * midway_[k][j]);
      }
    }
  }
  const auto cells = static_cast<double>(discretisation_.mesh.cells);
  for (Index j = 0; j < count; ++j) {
    const double height = unrest[j] * cells, curved = curvature[j] - stencil_noise / 16;
    if (curved <= 0 || height >= 2 * curved) continue;
    weights[j] *= height > curved ? height / curved - 1 : 0;
  }
}

}  // namespace incell::engine

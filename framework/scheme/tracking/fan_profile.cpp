#include "scheme/tracking/fan_profile.hpp"

#include <numbers>
#include <utility>

#include "scheme/line/compiled.hpp"

namespace incell::engine {
namespace {

constexpr int least_fan_degree = 4, most_fan_degree = 64;
/// A term or a misfit this small, relative to the scales, is round-off.
constexpr double negligible_term = 2e-15, negligible_misfit = 1e-13;

/// Clenshaw's sum at s in [0, 1].
State chebyshev_sum(const std::vector<State>& terms, double s) {
  const double t = 2 * s - 1;
  State sum(terms[0].size());
  for (int k = 0; k < sum.size(); ++k) {
    double next = 0, after = 0;
    for (std::size_t n = terms.size() - 1; n > 0; --n) {
      after = std::exchange(next, terms[n][k] + 2 * t * next - after);
    }
    sum[k] = terms[0][k] + t * next - after;
  }
  return sum;
}

/// The interpolant of samples at t = cos(pi j / degree). It is taken about one of them, so that a
/// constant stays one.
std::vector<State> chebyshev_terms(const std::vector<State>& samples) {
  const int degree = static_cast<int>(samples.size()) - 1;
  std::vector<double> cosines;
  cosines.reserve(2 * samples.size());
  for (int j = 0; j < 2 * degree; ++j) cosines.push_back(std::cos(std::numbers::pi * j / degree));
  const auto halved_at_ends = [&](int j) { return j % degree == 0 ? 0.5 : 1.0; };
  std::vector<State> terms(samples.size(), State(samples[0].size()));
  for (int j = 1; j <= degree; ++j) {
    const State change = 2 * halved_at_ends(j) / degree * (samples[j] - samples[0]);
    for (int n = 0; n <= degree; ++n) {
      terms[n].add(halved_at_ends(n) * cosines[n * j % (2 * degree)], change);
    }
  }
  terms[0] += samples[0];
  return terms;
}

std::vector<State> fitted_terms(const Model& model, const Wave& fan, const State& scales,
                                double tolerance) {
  const auto size_of = [&](const State& term) {
    return distance(term, State(term.size()), scales);
  };
  std::vector<State> samples{fan.right, fan.left}, terms;
  for (int degree = 2;; degree *= 2) {
    std::vector<State> finer;
    for (int j = 0; j <= degree; ++j) {
      const double s = (1 + std::cos(std::numbers::pi * j / degree)) / 2;
      const double speed = std::lerp(fan.left_speed, fan.right_speed, s);
      finer.push_back(j % 2 == 0 ? samples[j / 2] : model.riemann->fan_state(fan, speed));
    }
    samples = std::move(finer);
    if (degree < least_fan_degree) continue;
    terms = chebyshev_terms(samples);
    const double tail = std::max(size_of(terms[degree]), size_of(terms[degree - 1]));
    if (tail <= tolerance || degree >= most_fan_degree) break;
  }
  while (terms.size() > 2 && size_of(terms.back()) < negligible_term) terms.pop_back();
  return terms;
}

std::vector<State> integrated_terms(const std::vector<State>& terms) {
  const State zero(terms[0].size());
  std::vector<State> result{zero};
  for (std::size_t n = 1; n <= terms.size(); ++n) {
    const State before = n == 1 ? 2 * terms[0] : terms[n - 1];
    const State after = n + 1 < terms.size() ? terms[n + 1] : zero;
    result.push_back(0.25 / static_cast<double>(n) * (before - after));
    result[0].add(n % 2 == 0 ? -1 : 1, result[n]);
  }
  return result;
}

State misfit_of(const System& system, FanProfile profile) {
  profile.misfit = State(profile.wave.left.size());
  State exact = profile.integral();
  system.conserve(profile.wave.left, profile.wave.right, exact);
  return exact - profile.integral();
}

/// Clenshaw's sum of one unknown at `count` places, which lie `width` apart.
void chebyshev_loop(const std::vector<State>* terms, int k, double from, double width, Index count,
                    double* sums) {
  constexpr int lanes = 32;
  for (Index first = 0; first < count; first += lanes) {
    std::array<double, lanes> t{}, next{}, after{};
    for (int j = 0; j < lanes; ++j)
      t[j] = 2 * (from + (static_cast<double>(first) + j) * width) - 1;
    for (std::size_t n = terms->size() - 1; n > 0; --n) {
      const double term = (*terms)[n][k];
#pragma omp simd
      for (int j = 0; j < lanes; ++j) {
        const double sum = term + 2 * t[j] * next[j] - after[j];
        after[j] = next[j], next[j] = sum;
      }
    }
    for (Index j = 0; j < std::min<Index>(lanes, count - first); ++j)
      sums[first + j] = terms->front()[k] + t[j] * next[j] - after[j];
  }
}

}  // namespace

FanProfile FanProfile::of(const Model& model, const Wave& fan, const State& scales,
                          double tolerance) {
  const System& system = *model.system;
  FanProfile profile;
  profile.wave = fan;
  profile.terms = fitted_terms(model, fan, scales, tolerance);
  profile.integral_terms = integrated_terms(profile.terms);
  profile.misfit = misfit_of(system, profile);
  // A fit that has not converged is bowed by 4 s (1 - s) until it holds the right amount.
  const double opening = fan.right_speed - fan.left_speed;
  const double fastest = std::max(std::abs(fan.left_speed), std::abs(fan.right_speed));
  if (distance(profile.misfit, State(scales.size()), scales) > negligible_misfit * fastest) {
    profile.terms.resize(std::max<std::size_t>(profile.terms.size(), 3), State(scales.size()));
    profile.terms[0].add(-0.75 / opening, profile.misfit);
    profile.terms[2].add(0.75 / opening, profile.misfit);
    profile.integral_terms = integrated_terms(profile.terms);
    profile.misfit = misfit_of(system, profile);
  }

  return profile;
}

State FanProfile::mean(double from, double to) const {
  // Over a sliver, a difference of integrals loses more than Gauss's rule does.
  constexpr double sliver = 1e-3;
  if (to - from > sliver)
    return 1 / (to - from) *
           (chebyshev_sum(integral_terms, to) - chebyshev_sum(integral_terms, from));
  const double middle = (from + to) / 2, offset = (to - from) / 2 * std::numbers::inv_sqrt3;
  return 0.5 * (chebyshev_sum(terms, middle - offset) + chebyshev_sum(terms, middle + offset));
}

void FanProfile::means(double from, double width, Index count, Rows cells) const {
  static const auto sum = Compiled<chebyshev_loop>::at(chosen_vector_width());
  for (int k = 0; k < wave.left.size(); ++k) {
    double* row = cells[k];
    sum(&integral_terms, k, from, width, count + 1, row);
    for (Index j = 0; j < count; ++j) row[j] = (row[j + 1] - row[j]) * (1 / width);
  }
}

// In a fan A du = speed du, which is integrated by parts.
State FanProfile::integral() const {
  return wave.right_speed * wave.right - wave.left_speed * wave.left -
         (wave.right_speed - wave.left_speed) * mean(0, 1) + misfit;
}

}  // namespace incell::engine

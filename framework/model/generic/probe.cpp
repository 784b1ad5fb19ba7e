#include "model/generic/probe.hpp"

#include "model/generic/sharp_matrix.hpp"
#include "model/roles.hpp"
#include "numerics/spectrum.hpp"

namespace incell::engine {

// Steps in proportion to an unknown could never take it through zero.
Probe::Probe(const System& system, const State& left, const State& right, int allowance)
    : system_(system),
      outer_sizes_(magnitudes(left, right)),
      least_scales_(outer_sizes_),
      work_left_(allowance) {
  constexpr double part_of_smaller = 1e-3;
  for (int k = 0; k < left.size(); ++k) {
    if (!(left[k] / right[k] > 0) || right[k] == 0) continue;
    if (!holds(system.steady(), k) && is_one_signed(system, left, k)) one_signed_ |= only(k);
    least_scales_[k] = part_of_smaller * std::min(std::abs(left[k]), std::abs(right[k]));
  }
}

std::int64_t& Probe::work_done() {
  thread_local std::int64_t work = 0;
  return work;
}

bool Probe::take_work() {
  ++work_done();
  return --work_left_ >= 0;
}

bool Probe::matrix(const State& u, Matrix& a) {
  return take_work() && attempt(u, [&] { sharpen_matrix(system_, u, a = system_.matrix(u)); }) &&
         is_finite(a);
}

bool Probe::integral(const PathIntegral& path, const State& from, const State& to, int side,
                     State& result) {
  const auto work = [&] {
    result = side > 0 ? path.integral(from, to) : -1 * path.integral(to, from);
  };
  return take_work() && attempt(to, work) && is_finite(result);
}

State Probe::scales_at(const State& u, const Matrix& a) const {
  // Where the unknowns of one sign have dwindled, as towards a vacuum, so have the others.
  double shrinkage = 1;
  for (int k = 0; k < u.size(); ++k) {
    if (holds(one_signed_, k)) shrinkage = std::min(shrinkage, std::abs(u[k]) / outer_sizes_[k]);
  }
  return local_scales(system_, u, a, spectral_size(a), magnitudes(u, shrinkage * least_scales_));
}

// An unknown with a large offset, such as a bed far above the sea or a velocity in a fast frame,
// inflates the scales of all that it acts on. One that cannot change its sign shows that.
State local_scales(const System& system, const State& u, const Matrix& a, double fastest,
                   const State& magnitudes) {
  constexpr double most_inflation = 10,
                   least_part = 1e-3;  // Round-off does not shrink with a scale.
  State scales = scales_from(a, fastest, magnitudes);
  Mask lowered = 0;
  for (int k = 0; k < u.size(); ++k) {
    if (u[k] == 0 || scales[k] <= most_inflation * magnitudes[k]) continue;
    if (is_one_signed(system, u, k)) scales[k] = most_inflation * magnitudes[k], lowered |= only(k);
  }
  for (Mask done = 0; lowered != done;) {
    const int i = std::countr_zero(lowered & ~done);
    done |= only(i);
    for (int k = 0; k < u.size(); ++k) {
      if (holds(lowered, k) || !(std::abs(a[i][k]) * scales[k] > fastest * scales[i])) continue;
      scales[k] = std::max(fastest * scales[i] / std::abs(a[i][k]), least_part * scales[k]);
      lowered |= only(k);
    }
  }
  return scales;
}

}  // namespace incell::engine

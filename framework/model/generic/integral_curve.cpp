#include "model/generic/integral_curve.hpp"

#include <limits>

#include "model/generic/sharp_matrix.hpp"

namespace incell::engine {
namespace {

constexpr double matrix_noise = 1e-12;  // of a matrix that is made by differences

}  // namespace

bool IntegralCurve::start(const State& u, const State& heading, CurvePoint& point) {
  Matrix a;
  if (!probe_.system().keeps_rules(u) || !probe_.matrix(u, a)) return false;
  CurvePoint next{u, probe_.scales_at(u, a), {}};
  const State before = next.tangent = over(heading, next.scales);
  if (!direct(scaled(a, next.scales), next)) return false;
  next.tangent *= (dot(next.tangent, before) < 0 ? -1 : 1) / length_of(next.tangent);
  if (!is_finite(next.tangent)) return false;
  next.stride = point.stride;
  point = next;
  return true;
}

// Within a step the curve is a graph over its first tangent, which also settles the sign.
bool IntegralCurve::slope(const CurvePoint& from, const State& offset, State& result) {
  constexpr double least_cosine = 0.5;
  Matrix a;
  stage_.u = from.u + times(offset, from.scales);
  stage_.scales = from.scales, stage_.tangent = from.tangent;
  if (!probe_.matrix(stage_.u, a) || !direct(scaled(a, from.scales), stage_)) return false;
  const double along = dot(stage_.tangent, from.tangent);
  result = 1 / along * stage_.tangent;
  return std::abs(along) > least_cosine * length_of(stage_.tangent);
}

// Gragg's midpoint rule with Richardson's extrapolation, to the order that the length needs.
// Each slope is an eigenproblem. A weak wave takes one or none, where Odeint's stepper takes six.
bool IntegralCurve::extrapolate(const CurvePoint& from, double length, State& offset,
                                int& columns) {
  constexpr int most_columns = 6;
  // The estimate is the error of the order before the last.
  constexpr double tolerance = 2e-12, largest_noise = 1e-8, least_share = 1e-2;
  // Euler's rule and the midpoint rule are exact to round-off below these lengths.
  constexpr double euler_length = 1e-8, midpoint_length = 2e-5;
  offset = length * from.tangent;
  if (std::abs(length) < euler_length) return true;

  std::array<State, most_columns> table;
  double last_error = HUGE_VAL;
  for (columns = 1; columns <= most_columns; ++columns) {
    const double h = length / (2 * columns);
    State before(offset.size()), rate;
    offset = h * from.tangent;
    for (int k = 1; k < 2 * columns; ++k) {
      if (!slope(from, offset, rate)) return false;
      std::swap(before.add(2 * h, rate), offset);
    }
    if (std::abs(length) < midpoint_length) return true;
    State change;
    for (int k = 1; k < columns; ++k) {
      const double ratio = static_cast<double>(columns) / (columns - k);
      change = 1 / (ratio * ratio - 1) * (offset - table[k - 1]);
      table[k - 1] = offset;
      offset += change;
    }
    table[columns - 1] = offset;
    if (columns == 1) continue;
    // An unknown that hardly moves beside its size, as in a fast frame of reference, needs more
    // digits.
    bool is_accurate = true;
    for (int k = 0; k < change.size(); ++k) {
      const double share = offset[k] != 0 ? std::abs(offset[k] / length) : 1;
      is_accurate &= std::abs(change[k]) < tolerance * std::clamp(10 * share, least_share, 1.0);
    }
    const double error = largest(change);
    if (is_accurate || (error < largest_noise && error > last_error / 3)) return true;
    last_error = error;
  }
  return false;
}

bool IntegralCurve::step(CurvePoint& point, double length) {
  constexpr double longest_stride = 0.6;
  constexpr int easy_columns = 5;
  State offset;
  int columns = 0;
  if (!extrapolate(point, length, offset, columns) ||
      !start(point.u + times(offset, point.scales), times(point.tangent, point.scales), point)) {
    return false;
  }
  if (columns <= easy_columns) {
    point.stride = std::clamp(1.5 * std::abs(length), point.stride, longest_stride);
  }
  return true;
}

double Field::speed(const System& system, const State& u, const Matrix& a) const {
  if (std::popcount(block.members) == u.size() && system.provides(Part::eigenvalues)) {
    return system.speeds(u)[index];
  }
  State speeds;
  return block_eigenvalues(a, block, speeds.data()) ? speeds[index]
                                                    : std::numeric_limits<double>::quiet_NaN();
}

double Field::speed(Probe& probe, const State& u) const {
  Matrix a;
  if (!probe.system().keeps_rules(u) || !probe.matrix(u, a)) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  return speed(probe.system(), u, a);
}

bool FieldCurve::direct(const Matrix& a, CurvePoint& point) {
  point.speed = field_.speed(probe_.system(), point.u, a);
  if (std::isnan(point.speed)) {
    probe_.met_complex_speeds |= probe_.system().keeps_rules(point.u);
    return false;
  }
  return block_eigenvector(a, field_.block, point.speed, 1, 0, point.tangent);
}

double FieldCurve::speed_slope(const CurvePoint& point) {
  Matrix a;
  if (!probe_.matrix(point.u, a)) return std::numeric_limits<double>::quiet_NaN();
  const double nudge = step_above_noise(eigenvalue_noise(a, field_.block.members));
  const double ahead = field_.speed(probe_, point.ahead(nudge)) - point.speed;
  return (std::isnan(ahead) ? point.speed - field_.speed(probe_, point.ahead(-nudge)) : ahead) /
         nudge;
}

double eigenvalue_noise(const Matrix& a, Mask block) {
  constexpr double worst = 1e-5;
  if (std::popcount(block) == 1) return matrix_noise;
  const double mach = mach_number(part(a, block));
  return mach > 1 ? std::min(worst, matrix_noise * mach * mach) : matrix_noise;
}

double eigenvalue_noise(const Matrix& a) {
  double noise = 0;
  for (const DiagonalBlock& block : DiagonalBlocks(Pattern(a))) {
    noise = std::max(noise, eigenvalue_noise(a, block.members));
  }
  return noise;
}

double step_above_noise(double noise) {
  constexpr double margin = 1e3, shortest = 1e-5, longest = 0.03;
  return std::clamp(margin * noise * std::sqrt(noise / matrix_noise), shortest, longest);
}

}  // namespace incell::engine

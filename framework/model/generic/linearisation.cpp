#include "model/generic/linearisation.hpp"

#include "model/generic/step_curve.hpp"
#include "numerics/spectrum.hpp"

namespace incell::engine {

State GenericPathIntegral::integral(const State& left, const State& right) const {
  constexpr double least_step = 1e-4;  // The two paths differ by the cube of a step's height.
  if (follows_curves_ && !(step_height(*system_, left, right) < least_step)) {
    if (const auto level = on_one_level(*system_, left, right)) {
      return closed_form_ ? closed_form_->integral(level->first, level->second)
                          : system_->integral_along_segment(level->first, level->second);
    }
  }
  return closed_form_ ? closed_form_->integral(left, right)
                      : system_->integral_along_path(left, right);
}

void GenericRoeMatrix::matrix(const State& left, const State& right, double* a) const {
  const int size = left.size();
  const State middle = 0.5 * (left + right), jump = right - left;
  Matrix mean = system_->matrix(system_->keeps_rules(middle) ? middle : left);
  const State defect = path_->integral(left, right) - mean * jump;
  const double fastest = largest(eigenvalues_of(mean));
  const State scales = scales_from(mean, fastest, magnitudes(left, right));
  const State relative = over(jump, scales);

  // A row changes only in unknowns that its equation reads, so decoupled fields stay decoupled.
  Pattern pattern(mean);
  pattern.include(system_->matrix(left));
  pattern.include(system_->matrix(right));
  constexpr double round_off = 1e-15;
  constexpr double unmoved = 1e-8;  // If those unknowns hardly jump, the change would be huge.
  for (int i = 0; i < size; ++i) {
    // Divided by a tiny jump, a defect of round-off would spoil the matrix.
    double noise = 0;
    for (int k = 0; k < size; ++k) noise += round_off * std::abs(mean[i][k]) * scales[k];
    if (std::abs(defect[i]) <= noise) continue;
    State direction = whole(part(relative, pattern.reads[i]), pattern.reads[i], size);
    if (largest(direction) <= unmoved * largest(relative)) direction = relative;
    const double factor = defect[i] / dot(direction, direction);
    for (int k = 0; k < size; ++k) mean[i][k] += factor * direction[k] / scales[k];
  }
  std::copy_n(mean.data(), size * size, a);
}

bool GenericRoeMatrix::solve(const State& left, const State& right,
                             std::vector<Wave>& waves) const {
  const int size = left.size();
  Matrix a(size);
  matrix(left, right, a.data());
  const double fastest = largest(eigenvalues_of(a));
  if (!std::isfinite(fastest)) return false;
  const State scales = scales_from(a, fastest, magnitudes(left, right));
  a = scaled(a, scales);
  Eigensystem fields;
  if (!decompose(a, fields)) return false;

  Matrix basis(size);
  for (int k = 0; k < size; ++k) basis.set_column(k, fields.vectors[k]);
  const State jump = over(right - left, scales);
  // Nearly parallel eigenvectors give huge waves that cancel, and lose the Roe property.
  constexpr double least_pivot = 1e-12, largest_wave = 1e4, lost_to_cancelling = 1e-11;
  const State strengths = Elimination(basis, least_pivot).solve(jump);
  const double allowed = lost_to_cancelling * largest(jump);
  if (!(largest(strengths) <= largest_wave * largest(jump) &&
        largest(basis * strengths - jump) <= allowed &&
        largest(basis * times(strengths, fields.values) - a * jump) <= allowed * largest(a))) {
    return false;
  }
  for (int k = 0; k < size; ++k)
    fields.vectors[k] = times(strengths[k] * fields.vectors[k], scales);
  chain(left, right, fields.values, fields.vectors.data(), waves);
  return true;
}

void GenericRoeMatrix::chain(const State& left, const State& right, const State& speeds,
                             const State* jumps, std::vector<Wave>& waves) {
  waves.clear();
  State u = left;
  for (int k = 0; k < left.size(); ++k) {
    waves.push_back({k, WaveKind::shock, speeds[k], speeds[k], u, u + jumps[k]});
    u = waves.back().right;
  }
  // The last wave that changes an unknown ends at its right value, to the bit.
  for (int i = 0; i < left.size(); ++i) {
    for (int k = left.size() - 1; k >= 0; --k) {
      waves[k].right[i] = right[i];
      if (jumps[k][i] != 0 || k == 0) break;
      waves[k].left[i] = right[i];
    }
  }
}

}  // namespace incell::engine

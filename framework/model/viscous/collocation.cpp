#include "model/viscous/collocation.hpp"

#include "base/error.hpp"
#include "numerics/spectrum.hpp"

namespace incell::engine {
namespace {

using NodeValues = std::vector<double>;

/// The equations of a profile. Its values that are always zero have the equation that says so.
class ProfileEquations {
 public:
  ProfileEquations(const ViscousEquations& equations, const Chord& chord,
                   const ViscousProfile& profile)
      : equations_(equations),
        moving_(equations.moving),
        chord_(chord),
        profile_(profile),
        nodes_(profile.rule().nodes),
        count_(profile.count()),
        size_(profile.from.size()),
        blocks_(static_cast<int>(moving_.size())),
        u_(room(size_)),
        gradient_(room(size_)),
        r_(room(size_ * size_)),
        q_(room(size_)),
        terms_{room(blocks_), room(blocks_), room(blocks_), room(blocks_)},
        first_flux_(equations.system->flux(profile.from)) {}

  /// False if a value is not finite.
  bool residual(double strength, NodeValues& result);
  /// At the profile of the last residual.
  DenseLu jacobian();

 private:
  /// A row for each moving unknown.
  struct Terms {
    NodeValues stress, heating;  ///< R v' and Q, over the trace
    NodeValues local, integrand;
  };

  NodeValues room(int count) const { return NodeValues(static_cast<std::size_t>(count * count_)); }
  Rows rows(NodeValues& values) const { return {values.data(), count_}; }
  void find_terms(Terms& terms);
  void add_columns(int b, NodeValues& matrix);
  double along_chord(int node) const;

  const ViscousEquations& equations_;
  const std::vector<int>& moving_;
  const Chord& chord_;
  const ViscousProfile& profile_;
  const LobattoNodes& nodes_;
  int count_, size_, blocks_;
  NodeValues u_, gradient_, r_, q_;
  Terms terms_;
  State first_flux_;
};

// The flux is not integrated, so all that it conserves is conserved to round-off.
void ProfileEquations::find_terms(Terms& terms) {
  const System& system = *equations_.system;
  const Viscosity& viscosity = *equations_.viscosity;
  const Rows u = rows(u_), gradient = rows(gradient_), r = rows(r_);
  const bool has_flux = system.has_flux(), has_remainder = system.has_remainder();
  viscosity.matrices(count_, u, r);
  if (viscosity.has_dissipation()) viscosity.dissipation(count_, u, gradient, rows(q_));
  for (int j = 0; j < count_; ++j) {
    const State state = u.get(j, size_);
    const State flux = has_flux ? system.flux(state) : first_flux_;
    const State product =
        has_remainder ? system.remainder(state) * gradient.get(j, size_) : State(size_);
    double trace = 0;
    for (const int k : moving_) trace += r[k * size_ + k][j];
    const double inverse = 1 / trace, rate = profile_.rate()[j];
    for (int a = 0; a < blocks_; ++a) {
      const int i = moving_[a], entry = a * count_ + j;
      double stress = 0;
      for (const int k : moving_) stress += r[i * size_ + k][j] * gradient[k][j];
      terms.stress[entry] = inverse * stress;
      terms.heating[entry] = inverse * q_[i * count_ + j];
      terms.local[entry] = rate * terms.stress[entry] - (flux[i] - first_flux_[i]);
      terms.integrand[entry] = product[i] - rate * terms.heating[entry];
    }
  }
}

double ProfileEquations::along_chord(int node) const {
  double sum = 0;
  for (int a = 0; a < blocks_; ++a) sum += chord_.form[moving_[a]] * profile_.change(a)[node];
  return sum;
}

bool ProfileEquations::residual(double strength, NodeValues& result) {
  const Rows u = rows(u_);
  for (int k = 0; k < size_; ++k) std::fill_n(u[k], count_, profile_.from[k]);
  for (int a = 0; a < blocks_; ++a) {
    for (int j = 0; j < count_; ++j) u[moving_[a]][j] += profile_.change(a)[j];
    multiply_dense(nodes_.derivative, count_, profile_.change(a), rows(gradient_)[moving_[a]]);
  }
  find_terms(terms_);

  const Rows blocks = rows(result);
  for (int a = 0; a < blocks_; ++a) {
    multiply_dense(nodes_.integral, count_, rows(terms_.integrand)[a], blocks[a]);
    for (int j = 1; j < count_; ++j) {
      blocks[a][j] =
          terms_.local[a * count_ + j] + profile_.speed() * profile_.change(a)[j] - blocks[a][j];
    }
  }
  const double whole_way = along_chord(count_ - 1);
  blocks[blocks_][0] = blocks[blocks_][count_ - 1] = 0;
  for (int j = 1; j + 1 < count_; ++j) {
    blocks[blocks_][j] = along_chord(j) - profile_.rule().part_at(nodes_.t[j]) * whole_way;
  }
  result.back() = whole_way - strength;
  return std::ranges::all_of(result, [](double value) { return std::isfinite(value); });
}

// The terms are at most quadratic in the gradient, so central differences in it are exact.
void ProfileEquations::add_columns(int b, NodeValues& matrix) {
  constexpr double nudge = 1e-7;
  const int k = moving_[b], total = static_cast<int>(profile_.values.size());
  const double scale = chord_.scales[k];
  const auto shifted = [&](NodeValues& values, double shift) {
    const NodeValues kept = values;
    for (int j = 0; j < count_; ++j) rows(values)[k][j] += shift;
    Terms terms = terms_;
    find_terms(terms);
    values = kept;
    return terms;
  };
  const Terms moved = shifted(u_, nudge * scale);
  const Terms steeper = shifted(gradient_, scale), flatter = shifted(gradient_, -scale);

  NodeValues integrand = room(1);
  for (int i = 1; i < count_; ++i) {
    double* column = &matrix[(b * count_ + i) * total];
    const double* slope = &nodes_.derivative[i * count_];
    for (int a = 0; a < blocks_; ++a) {
      const int first = a * count_, own = first + i;
      for (int j = 0; j < count_; ++j) {
        integrand[j] = (flatter.integrand[first + j] - steeper.integrand[first + j]) * slope[j];
      }
      integrand[i] += 2 / nudge * (terms_.integrand[own] - moved.integrand[own]);
      multiply_dense(nodes_.integral, count_, integrand.data(), column + first);
      column[own] += 2 / nudge * (moved.local[own] - terms_.local[own]);
      for (int j = 1; j < count_; ++j) {
        column[first + j] += (steeper.local[first + j] - flatter.local[first + j]) * slope[j];
        column[first + j] *= 0.5 / scale;
      }
    }
    column[b * count_ + i] += profile_.speed();
    double* coordinate = column + blocks_ * count_;
    if (i + 1 < count_) {
      coordinate[i] = chord_.form[k];
      continue;
    }
    for (int j = 1; j < i; ++j)
      coordinate[j] = -profile_.rule().part_at(nodes_.t[j]) * chord_.form[k];
    column[total - 1] = chord_.form[k];
  }
}

DenseLu ProfileEquations::jacobian() {
  const int total = static_cast<int>(profile_.values.size()), rates = blocks_ * count_;
  NodeValues matrix(profile_.values.size() * profile_.values.size());
  NodeValues scales(profile_.values.size(), chord_.fastest);
  for (int b = 0; b < blocks_; ++b) {
    add_columns(b, matrix);
    std::fill_n(rows(scales)[b], count_, chord_.scales[moving_[b]]);
    matrix[b * count_ * (total + 1)] = 1;
  }
  for (int i = 1; i + 1 < count_; ++i) {
    double* column = &matrix[(rates + i) * total];
    for (int first = 0; first < rates; first += count_) {
      for (int j = 1; j < count_; ++j) {
        column[first + j] = nodes_.integral[i * count_ + j] * terms_.heating[first + i];
      }
      column[first + i] += terms_.stress[first + i];
    }
  }
  for (const int end : {rates, rates + count_ - 1}) matrix[end * (total + 1)] = 1;
  std::copy_n(profile_.values.data(), rates, &matrix[(total - 1) * total]);
  return {std::move(matrix), scales};
}

/// Broyden's updates of a fixed Jacobian, from the steps alone (Deuflhard's recursion).
class SecantSteps {
 public:
  explicit SecantSteps(NodeValues weights) : weights_(std::move(weights)) {}

  void forget() { steps_.clear(); }
  /// Improves a step of the fixed Jacobian, and notes it as taken.
  void improve(NodeValues& step) {
    for (std::size_t k = 0; k < steps_.size(); ++k) {
      const double share = product(step, steps_[k]) / product(steps_[k], steps_[k]);
      const bool is_last = k + 1 == steps_.size();
      const double factor = is_last ? share / (1 - share) : share;
      const NodeValues& along = is_last ? step : steps_[k + 1];
      for (std::size_t i = 0; i < step.size(); ++i) step[i] += factor * along[i];
    }
    steps_.push_back(step);
  }
  double size_of(const NodeValues& step) const {
    double size = 0;
    for (std::size_t i = 0; i < step.size(); ++i) {
      size = std::max(size, std::abs(step[i]) * weights_[i]);
    }
    return size;
  }

 private:
  double product(const NodeValues& a, const NodeValues& b) const {
    double sum = 0;
    for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i] * weights_[i]) * (b[i] * weights_[i]);
    return sum;
  }

  NodeValues weights_;
  std::vector<NodeValues> steps_;
};

/// The rate does not count, since the jump does not need its digits.
NodeValues weights_of(const ViscousEquations& equations, const Chord& chord,
                      const ViscousProfile& profile) {
  ViscousProfile weights(equations, profile.rule(), profile.from);
  for (int a = 0; a < std::ssize(equations.moving); ++a) {
    std::fill_n(weights.change(a), weights.count(), 1 / chord.scales[equations.moving[a]]);
  }
  weights.speed() = largest(over(profile.jump(), chord.scales)) / chord.fastest;
  return std::move(weights.values);
}

bool iterate(const ViscousEquations& equations, double strength, double tolerance,
             Collocation& at) {
  constexpr int most_iterations = 40, most_jacobians = 7;
  constexpr double slow_rate = 0.3, noise = 1e-10;
  ViscousProfile& profile = at.profile;
  ProfileEquations discrete(equations, at.chord, profile);
  SecantSteps steps(weights_of(equations, at.chord, profile));
  const double height = largest(over(profile.jump(), at.chord.scales));
  NodeValues residual(profile.values.size()), step;
  double last = height;
  for (int iteration = 0, jacobians = 0; iteration < most_iterations; ++iteration) {
    if (!discrete.residual(strength, residual)) return false;
    double size = HUGE_VAL;
    if (at.jacobian) {
      at.jacobian->solve((step = residual).data());
      steps.improve(step);
      size = steps.size_of(step);
    }
    const bool is_slow = !(size <= slow_rate * last);
    if (is_slow && size < noise) return true;
    if (is_slow) {
      if (++jacobians > most_jacobians) return false;
      at.jacobian = std::make_shared<const DenseLu>(discrete.jacobian());
      if (at.jacobian->determinant_sign() == 0) return false;
      at.jacobian->solve((step = residual).data());
      steps.forget();
      steps.improve(step);
      size = steps.size_of(step);
      if (!(size < std::min(2 * last + noise, height))) return false;
    }
    for (std::size_t i = 0; i < step.size(); ++i) profile.values[i] -= step[i];
    if (size * (iteration == 0 ? 1 : std::min(1.0, size / last)) < tolerance) return true;
    last = size;
  }
  return false;
}

}  // namespace

Chord::Chord(const ViscousEquations& equations, const State& from, const State& jump)
    : scales(equations.scales_at(from)), fastest(spectral_size(equations.system->matrix(from))) {
  if (const State to = from + jump; equations.system->keeps_rules(to)) {
    scales = magnitudes(scales, equations.scales_at(to));
    fastest = std::max(fastest, spectral_size(equations.system->matrix(to)));
  }
  const State relative = over(jump, scales);
  form = 1 / dot(relative, relative) * over(relative, scales);
}

bool Collocation::converge(const ViscousEquations& equations, double strength, double tolerance) {
  try {
    return iterate(equations, strength, tolerance, *this);
  } catch (const Error&) {
    // A model may refuse an iterate that is inadmissible.
    for (int j = 0; j < profile.count(); ++j) {
      if (!equations.system->keeps_rules(profile.from + profile.change_at(j))) return false;
    }
    throw;
  }
}

ViscousProfile Collocation::tangent() const {
  ViscousProfile result = profile;
  std::ranges::fill(result.values, 0);
  result.values.back() = 1;
  jacobian->solve(result.values.data());
  return result;
}

}  // namespace incell::engine

#include "model/generic/fields.hpp"

#include <numbers>

namespace incell::engine {
namespace {

/// How many times its estimate the noise of a speed may be.
constexpr double noise_margin = 30;

}  // namespace

Fields::Fields(Probe& probe, const PathIntegral& path, const JumpCondition& shocks,
               const State& left, const State& right)
    : probe_(probe), path_(path), shocks_(shocks), left_(left), right_(right) {
  const System& system = probe.system();
  for (const State& u : {left, right}) {
    if (system.keeps_rules(u)) continue;
    // A model may make hyperbolicity one of its rules.
    if (is_finite(u) && system.declares_speeds() && !is_finite(system.speeds(u)))
      status_ = RiemannOutcome::not_hyperbolic;
    return;
  }
  std::array<Matrix, 3> matrices{system.matrix(left), system.matrix(right), Matrix()};
  if (!is_finite(matrices[0]) || !is_finite(matrices[1])) return;
  status_ = RiemannOutcome::not_hyperbolic;
  least_scales_ = probe.scales_at(left, matrices[0]);
  const State right_scales = probe.scales_at(right, matrices[1]);
  for (int k = 0; k < left.size(); ++k) {
    least_scales_[k] = std::min(least_scales_[k], right_scales[k]);
    if (left[k] != right[k]) active_ |= only(k);
  }
  charts_[0].emplace(probe, left, matrices[0]);
  charts_[1].emplace(probe, right, matrices[1]);
  const double left_noise = eigenvalue_noise(matrices[0]),
               right_noise = eigenvalue_noise(matrices[1]);
  noise_ = std::max(left_noise, right_noise);

  // A state of rest hides couplings and makes speeds meet. One nearby shows what always holds.
  const int side = left_noise <= right_noise ? 1 : -1;
  Pattern pattern(matrices[0]);
  pattern.include(matrices[1]);
  spread_activity(pattern);
  State generic;
  do {
    generic = generic_state_near(outer(side), chart(side), 1);
    pattern.include(matrices[2] = system.matrix(generic));
  } while (spread_activity(pattern));
  for (int k = 0; k < left.size(); ++k) {
    if (holds(active_, k) && pattern.reads[k] == 0) steady_ |= only(k);
  }
  if (!list_families(matrices)) return;

  for (int f = 0; f < family_count_; ++f) {
    WaveFamily& family = families_[f];
    // At one state a speed may be flat by chance, as a slow field's is where the flow turns.
    family.is_degenerate =
        family.count > 1 || family.is_standing ||
        (has_constant_speed(f, generic).value_or(false) &&
         has_constant_speed(f, generic_state_near(outer(side), chart(side), -1)).value_or(true));
    if (family.is_degenerate && f != step()) {
      family.carried = carried_variables(f, generic, matrices[2], chart(side));
    }
  }
  status_ = RiemannOutcome::solved;
}

/// Adds the unknowns that the active ones act on. False if there are no more.
bool Fields::spread_activity(const Pattern& pattern) {
  const Mask before = active_;
  blocks_ = DiagonalBlocks(pattern);
  for (const DiagonalBlock& block : blocks_) {
    if ((block.members & before) != 0) active_ |= block.members | block.driven;
  }
  return active_ != before;
}

// Unknowns that no wave changes keep their values: a plane flow stays in its plane.
State Fields::generic_state_near(const State& u, const Chart& chart, int way) const {
  const State values = chart.variables(u);
  for (const double amplitude : {1e-2, -1e-2, 1e-4, -1e-4}) {
    State offset(u.size()), near = u;
    for (int k = 0; k < u.size(); ++k) {
      const double turns = (k + 1) * (k + 2) * std::numbers::phi / 2;
      for (const double part : {1.0, -1.0, 1e-2, 1e-4, 0.0}) {
        const double step = way * part * amplitude * (0.25 + turns - std::floor(turns));
        offset[k] = 2 * step;  // This leaves room for differences.
        const bool has_room = system().keeps_rules(chart.state(chart.moved(values, offset)));
        offset[k] = step;
        if (has_room) break;
      }
    }
    const State moved = chart.state(chart.moved(values, offset));
    for (int k = 0; k < u.size(); ++k) near[k] = holds(active_, k) ? moved[k] : u[k];
    if (system().keeps_rules(near) && is_finite(eigenvalues_of(system().matrix(near)))) return near;
  }
  return u;
}

bool Fields::list_families(const std::array<Matrix, 3>& matrices) {
  struct Entry {
    Field field;
    State speeds;  ///< at the left, the right and the generic state
    bool is_steady;
  };
  std::vector<Entry> entries;
  for (const DiagonalBlock& block : blocks_) {
    std::array<State, 3> speeds;
    for (int m = 0; m < 3; ++m) {
      if (!block_eigenvalues(matrices[m], block, speeds[m].data())) return false;
    }
    for (int k = 0; k < std::popcount(block.members); ++k) {
      fastest_ = std::max({fastest_, std::abs(speeds[0][k]), std::abs(speeds[1][k])});
      if ((block.members & active_) == 0) continue;
      entries.push_back(
          {{block, k}, {speeds[0][k], speeds[1][k], speeds[2][k]}, (block.members & steady_) != 0});
    }
  }
  std::ranges::stable_sort(entries, {},
                           [](const Entry& e) { return std::pair(e.is_steady, e.speeds[2]); });

  const double same = (equal_eigenvalues + noise_margin * noise_) * fastest_;
  const int count = static_cast<int>(entries.size());
  for (int first = 0, end = 0; first < count; first = end) {
    const Entry& head = entries[first];
    while (end < count && entries[end].is_steady == head.is_steady &&
           largest(entries[end].speeds - head.speeds) <= same) {
      ++end;
    }
    WaveFamily& family = families_[family_count_++] = {first, end - first};
    family.left_speed = head.speeds[0], family.right_speed = head.speeds[1];
    family.is_standing = largest(head.speeds) <= same;
    for (int k = first; k < end; ++k) {
      Field& field = fields_[k] = entries[k].field;
      family.support |= field.block.members | field.block.driven;
      for (int other = first; other < k; ++other) {
        if (fields_[other].block.members != field.block.members) continue;
        ++fields_[other].multiplicity, ++field.multiplicity, ++field.which;
      }
    }
  }
  return true;
}

std::optional<bool> Fields::has_constant_speed(int f, const State& u) const {
  constexpr double clear_slope = 1e-2, length = 0.03, least_change = 3e-10;
  FieldCurve curve(probe_, first_field(f));
  CurvePoint point;
  if (!curve.start(u, u, point)) return std::nullopt;
  if (std::abs(curve.speed_slope(point)) > clear_slope * fastest_) return false;
  const double before = point.speed;
  const double noise = eigenvalue_noise(system().matrix(u), first_field(f).block.members);
  if (curve.advance(point, length) == 0 && curve.advance(point, -length) == 0) return std::nullopt;
  return std::abs(point.speed - before) <= (least_change + noise_margin * noise) * fastest_;
}

Mask Fields::carried_variables(int f, const State& u, const Matrix& a, const Chart& chart) const {
  constexpr double nudge = 1e-4, tolerance = 1e-6, far = 0.05, round_off = 1e-12;
  const State values = chart.variables(u), scales = probe_.scales_at(u, a);
  const double own_speed = first_field(f).speed(system(), u, a);
  const auto moved = [&](Mask set, double by) {
    State offset(u.size());
    for (int k = 0; k < u.size(); ++k) offset[k] = holds(set, k) ? by : 0;
    return chart.state(chart.moved(values, offset));
  };
  const auto miss = [&](State integral, const State& jump) {
    return largest(over(integral.add(-own_speed, jump), scales)) / fastest_;
  };
  Mask carried = 0;
  for (int k = 0; k < u.size(); ++k) {
    const State change = moved(only(k), nudge) - moved(only(k), -nudge);
    const State relative = over(change, scales);
    const double size = largest(relative), allowed = tolerance + noise_margin * eigenvalue_noise(a);
    if (largest(part(relative, ~moving() & all_up_to(u.size()))) <= round_off * size &&
        miss(a * change, change) < allowed * size) {
      carried |= only(k);
    }
  }
  if (std::popcount(carried) != families_[f].count) return 0;
  if (system().contacts_follow_curves() || !system().has_remainder()) return carried;
  // The declared path has to agree.
  for (const double by : {far, -far}) {
    const State other = moved(carried, by);
    if (!system().keeps_rules(other)) continue;
    return miss(path_.integral(u, other), other - u) < round_off ? carried : 0;
  }
  return 0;
}

double Fields::height(const Wave& wave) const {
  return distance(wave.left, wave.right,
                  magnitudes(magnitudes(wave.left, wave.right), least_scales_));
}

bool Fields::eigenvectors(int f, const State& u, const Matrix& a, Matrix& rows) const {
  const WaveFamily& family = families_[f];
  const double own_speed = first_field(f).speed(system(), u, a);
  rows = Matrix(u.size());
  for (int k = 0; k < family.count; ++k) {
    const Field& field = fields_[family.first + k];
    State vector;
    if (!block_eigenvector(a, field.block, own_speed, field.multiplicity, field.which, vector)) {
      return false;
    }
    rows.set_row(k, vector);
  }
  return true;
}

bool Fields::has_driving_contact() const {
  for (int f = 0; f < family_count_; ++f) {
    const WaveFamily& family = families_[f];
    if (f == step() || !family.is_degenerate || family.carried != 0) continue;
    for (int k = family.first; k < family.first + family.count; ++k) {
      if (std::has_single_bit(fields_[k].block.members) && fields_[k].block.driven != 0)
        return true;
    }
  }
  return false;
}

int Fields::number(int f, const State& u, double speed) const {
  const Field& own = first_field(f);
  int slower = own.index;
  for (int k = 1; k < families_[f].count; ++k) {
    const Field& twin = fields_[families_[f].first + k];
    if (twin.block.members == own.block.members) slower = std::min(slower, twin.index);
  }
  if (std::popcount(own.block.members) == u.size()) return slower;
  const Matrix a = system().matrix(u);
  for (const DiagonalBlock& block : blocks_) {
    State speeds(std::popcount(block.members));
    if (block.members == own.block.members || !block_eigenvalues(a, block, speeds.data())) continue;
    for (const double other : speeds)
      slower += other < speed - equal_eigenvalues * fastest_ ? 1 : 0;
  }
  return slower;
}

}  // namespace incell::engine

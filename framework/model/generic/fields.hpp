// The characteristic fields of one Riemann problem.
#pragma once

#include <optional>

#include "model/generic/chart.hpp"
#include "model/generic/jump_condition.hpp"

namespace incell::engine {

/// The fields that always have one speed, and so make one wave.
struct WaveFamily {
  int first = 0, count = 1;  ///< its fields
  Mask support = 0;          ///< the unknowns that its waves can change
  double left_speed = 0, right_speed = 0;
  bool is_degenerate = false, is_standing = false;
  /// The variables of the chart that its contact carries, if it leaves all others as they are.
  Mask carried = 0;
};

class Fields {
 public:
  /// Fields that the jump cannot excite, such as that of a level bed, are left out.
  Fields(Probe& probe, const PathIntegral& path, const JumpCondition& shocks, const State& left,
         const State& right);

  /// `solved` if both states are admissible and hyperbolic; the rest has no meaning otherwise.
  RiemannOutcome status() const { return status_; }
  const System& system() const { return probe_.system(); }
  Probe& probe() const { return probe_; }
  const PathIntegral& path() const { return path_; }
  const JumpCondition& shocks() const { return shocks_; }
  /// Round the left state (side = 1) or the right one (side = -1).
  const Chart& chart(int side) const { return *charts_[side > 0 ? 0 : 1]; }
  const State& outer(int side) const { return side > 0 ? left_ : right_; }

  /// The unknowns that waves can change: those with u_t = 0 that jump, and the others.
  Mask steady() const { return steady_; }
  Mask moving() const { return active_ & ~steady_; }
  double fastest() const { return fastest_; }
  /// The error of the speeds at the two states, over the fastest.
  double noise() const { return noise_; }
  /// The height of a wave, relative to the unknowns on its two sides.
  double height(const Wave& wave) const;

  int family_count() const { return family_count_; }
  /// The family of the contact that carries the steady unknowns, or -1.
  int step() const { return steady_ != 0 ? family_count_ - 1 : -1; }
  const WaveFamily& family(int f) const { return families_[f]; }
  const Field& first_field(int f) const { return fields_[families_[f].first]; }
  /// NaN if u is inadmissible or not hyperbolic.
  double speed(int f, const State& u) const { return first_field(f).speed(probe_, u); }
  /// A row for each of the family's eigenvectors. `a` is the matrix at u, in any scales.
  bool eigenvectors(int f, const State& u, const Matrix& a, Matrix& rows) const;

  /// Whether a moving field that is a block of its own, such as a volume fraction, acts on others.
  /// The curve of its contact ends where one of their speeds reaches its own.
  bool has_driving_contact() const;
  /// The place among all speeds at u of a wave of that family.
  int number(int f, const State& u, double speed) const;

 private:
  State generic_state_near(const State& u, const Chart& chart, int way) const;
  bool spread_activity(const Pattern& pattern);
  bool list_families(const std::array<Matrix, 3>& matrices);
  /// Empty if the field's curve cannot be followed from there.
  std::optional<bool> has_constant_speed(int f, const State& u) const;
  Mask carried_variables(int f, const State& u, const Matrix& a, const Chart& chart) const;

  Probe& probe_;
  const PathIntegral& path_;
  const JumpCondition& shocks_;
  const State &left_, &right_;
  RiemannOutcome status_ = RiemannOutcome::no_solution_found;
  std::array<std::optional<Chart>, 2> charts_;
  State least_scales_;
  DiagonalBlocks blocks_;
  Mask active_ = 0, steady_ = 0;
  double fastest_ = 0, noise_ = 0;
  std::array<Field, max_unknowns> fields_;
  std::array<WaveFamily, max_unknowns> families_;
  int family_count_ = 0;
};

}  // namespace incell::engine

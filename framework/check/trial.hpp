// What the named checks share.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "check/samples.hpp"
#include "problem/run_description.hpp"

namespace incell::engine {

/// A warning is about something that a sound model may do on purpose.
enum class Grade : char { passed, skipped, warning, failed };

/// Ends a check: it has found something, or there is nothing for it to check.
struct Finding {
  Grade grade;
  std::string text;
};

/// What is checked: a model with its parameters and path, near some states if any are given.
struct Subject {
  ModelChoice choice;
  std::vector<State> typical = {};
};

/// One run of one check on one model.
class Trial {
 public:
  /// Throws a Finding if no admissible states are found.
  explicit Trial(const Subject& its_subject);

  /// Calls `examine` with each pair, after telling the model its scales.
  void for_each_pair(const std::function<void(const StatePair&)>& examine);

  /// Each throws a Finding, with the states, if the residual is above the tolerance or NaN.
  void expect(double residual, double tolerance, std::string_view what);
  /// The residual is the largest difference, each entry divided by its scale.
  void expect_equal(const State& found, const State& wanted, const State& scales, double tolerance,
                    std::string_view what);

  [[noreturn]] static void skip(std::string reason) {
    throw Finding{Grade::skipped, std::move(reason)};
  }
  [[noreturn]] static void warn(std::string text) {
    throw Finding{Grade::warning, std::move(text)};
  }
  std::string describe(const State& u) const;
  /// What a check that found no fault has done. Throws a Finding if that is nothing.
  std::string summary() const;

  const Subject& subject;
  const Model model;
  System& system;
  std::string detail;  ///< printed with a fault, such as the wave that is being examined
  std::string remark;  ///< printed with the summary

 private:
  std::vector<StatePair> pairs_;
  const StatePair* pair_ = nullptr;
  int comparisons_ = 0;
  double worst_ = 0;
};

/// As typical_states, in the model's own unknowns.
std::vector<State> typical_states_in_plane(const Problem& problem);

void check_states(Trial& trial);
void check_matrix_against_flux(Trial& trial);
void check_conservation(Trial& trial);
void check_roles(Trial& trial);
void check_eigenvalues(Trial& trial);
void check_variables(Trial& trial);
void check_smooth_integral(Trial& trial);
void check_reflection(Trial& trial);
void check_spreading(Trial& trial);
void check_rotation(Trial& trial);
void check_source(Trial& trial);
void check_equilibrium(Trial& trial);
void check_path_ends(Trial& trial);
void check_path_integral(Trial& trial);
void check_roe_property(Trial& trial);
void check_jump_conditions(Trial& trial);
void check_entropy_conditions(Trial& trial);
/// Only under the path viscous-profile.
void check_viscosity_and_profiles(Trial& trial);
void check_fluctuations(Trial& trial);
void check_states_of_rest(Trial& trial);
void check_unused_members(Trial& trial);
void check_short_runs(Trial& trial);

}  // namespace incell::engine

#include "problem/exact_solution.hpp"

#include <algorithm>
#include <limits>
#include <map>

#include "problem/riemann_pattern.hpp"
#include "problem/states.hpp"

namespace incell::engine {
namespace {

/// Whole states where they are known, and single variables where the user gave only those.
class PiecewiseSolution : public ExactSolution {
 public:
  PiecewiseSolution(const Problem& problem, std::optional<Piecewise> unknowns,
                    std::map<int, Piecewise> singles)
      : system_(problem.model.system),
        mesh_(problem.mesh),
        unknowns_(std::move(unknowns)),
        singles_(std::move(singles)) {}

  bool knows(int variable) const override { return unknowns_ || singles_.contains(variable); }

  void averages(Index first, Index count, Rows values) const override {
    gather(count, values, [&](const Piecewise& part, Rows rows) { part.fill(first, count, rows); });
  }

  void sample(Index count, const double* x, Rows values) const override {
    gather(count, values, [&](const Piecewise& part, Rows rows) {
      for (Index j = 0; j < count; ++j) rows.set(j, part.at(x[j]));
    });
  }

  std::vector<double> corners() const override {
    std::vector<double> places;
    if (!unknowns_) return places;
    for (const Break& at : unknowns_->breaks()) places.push_back(mesh_.x(at.cell, at.fraction));
    return places;
  }

 private:
  template <class Read>
  void gather(Index count, Rows values, const Read& read) const {
    const int size = system_->size();
    const int variables = static_cast<int>(system_->declaration().variables.size());
    if (unknowns_) {
      read(*unknowns_, values);
      if (variables > size) system_->derive(count, values, {values[size], values.stride});
    } else {
      for (int k = 0; k < variables; ++k) {
        std::fill_n(values[k], count, std::numeric_limits<double>::quiet_NaN());
      }
    }
    for (const auto& [k, single] : singles_) read(single, {values[k], values.stride});
  }

  std::shared_ptr<const System> system_;
  Mesh mesh_;
  std::optional<Piecewise> unknowns_;
  std::map<int, Piecewise> singles_;
};

/// Steps over single points where a formula is not finite, as in sin(x) / x.
Profile bridged(Profile profile, int size, double nudge) {
  return [profile = std::move(profile), size, nudge](Index count, const double* x, Rows values) {
    profile(count, x, values);
    for (Index j = 0; j < count; ++j) {
      const double next = x[j] + nudge;
      if (!is_finite(values.get(j, size))) profile(1, &next, values.from(j));
    }
  };
}

std::unique_ptr<ExactSolution> from_formulas(const GivenValues& given, const Problem& problem,
                                             double time) {
  const Declaration& declaration = problem.model.system->declaration();
  const auto whole_domain = [&](int size, Profile profile) {
    const Piece piece{{}, bridged(std::move(profile), size, round_off_in_x(problem.mesh) / 2)};
    return Piecewise(problem.mesh, size, {}, {piece});
  };
  const std::optional<int> set = given.set_within(declaration);
  std::optional<Piecewise> unknowns;
  if (set) {
    unknowns = whole_domain(declaration.unknowns,
                            unknowns_profile(problem.model.system, given, *set, time));
  }
  std::map<int, Piecewise> singles;
  for (const GivenValue& value : given.values) {
    if (set && std::ranges::count(declaration.sets[*set], value.variable) > 0) continue;
    const auto profile = [formula = value.formula, time](Index count, const double* x, Rows row) {
      for (Index j = 0; j < count; ++j) row[0][j] = formula(x[j], time);
    };
    singles.emplace(value.variable, whole_domain(1, profile));
  }
  return std::make_unique<PiecewiseSolution>(problem, std::move(unknowns), std::move(singles));
}

}  // namespace

std::unique_ptr<ExactSolution> exact_solution(const RunDescription& run, const Problem& problem,
                                              double time) {
  if (run.plane) return nullptr;
  if (!run.exact.values.empty()) return from_formulas(run.exact, problem, time);
  std::optional<Piecewise> pattern = riemann_pattern(run, problem, time);
  if (!pattern) return nullptr;
  return std::make_unique<PiecewiseSolution>(problem, std::move(pattern),
                                             std::map<int, Piecewise>{});
}

}  // namespace incell::engine

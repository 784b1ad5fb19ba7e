#pragma once

#include <algorithm>

#include "numerics/speed_bounds.hpp"
#include "problem/problem.hpp"

namespace incell::engine {

/// The work that tracking may do. It is counted in operations and not in time, so results repeat.
/// The unit is the step of one front with a closed-form Riemann solver, about 500 cell updates.
///
/// A run starts with savings, which pay for the breaks and collisions of an exact solution. Each
/// step adds an income in proportion to the sweep's own work.
class Budget {
 public:
  /// The prices of a solution by the generic Riemann solver, and of its search in vain. A long
  /// search pays for its matrices instead.
  static constexpr double search = 40, failed_search = 2000, matrix = 0.05;

  /// `debt` is what a run has taken from its savings.
  Budget(const Problem& problem, double debt)
      : share_(std::max(
            1.0, static_cast<double>(problem.scheme.max_fronts) / SchemeOptions().max_fronts)),
        income_(share_ * (least_income + static_cast<double>(problem.mesh.cells) / cells_a_front)),
        price_(price_of_unit(problem.model)),
        debt_(debt) {}

  void spend(double work) { debt_ += price_ * work; }
  void earn() { debt_ = std::max(debt_ - income_, 0.0); }

  double debt() const { return debt_; }
  bool is_spent() const { return debt_ > share_ * savings; }
  /// Once half the savings are gone, the fronts must live on half the income.
  Index most_fronts(Index limit) const {
    return 2 * debt_ > share_ * savings ? std::min(limit, static_cast<Index>(income_ / 2)) : limit;
  }

 private:
  static constexpr double savings = 15'000, least_income = 12, cells_a_front = 20;

  /// The generic solvers decompose matrices, while a cell's cost only follows their entries.
  static double price_of_unit(const Model& model) {
    if (!model.system || model.has_own_riemann()) return 1;
    const double excess = static_cast<double>(model.system->size()) / largest_small_system;
    return std::max(1.0, excess * excess * excess);
  }

  double share_, income_, price_, debt_;
};

}  // namespace incell::engine

#pragma once

#include <cmath>
#include <memory>
#include <vector>

#include "problem/expression.hpp"
#include "scheme/plane/line_step.hpp"

namespace incell::engine {

/// The source that acts between the sweeps, on whole states: the run file's, and that of a model
/// with vectors. It takes the midpoint rule, and backward Euler in a cell where it is stiff. The
/// run file's takes nothing from an unknown that cannot be negative once that is used up.
class SplitSource {
 public:
  /// Null if there is none.
  static std::unique_ptr<SplitSource> of(const Problem& problem, Mask nonnegative);

  SplitSource(const Problem& problem, Model model, Mask nonnegative);

  void set_scales(const State& scales) const { model_.system->set_scales(scales); }
  /// It has the source's forcings.
  const Problem& problem() const { return problem_; }

  /// What one thread steps rows with.
  class Work {
   public:
    explicit Work(const SplitSource& source);

    /// Steps a row and the cells outside its ends. `next` may be `u`.
    void advance(const Step& step, Index row, ConstRows u, Rows next, ConstRows parameters);
    void forget_news() { news_.clear(); }
    SweepNews& news() { return news_; }

   private:
    void find_rates(double time, ConstRows u, Rows rates);
    void add(ConstRows u, double dt, ConstRows rates, Rows result) const;
    bool is_stiff(Index entry) const;
    void step_stiff_cells(double time, double dt, ConstRows before);

    const SplitSource& source_;
    const int unknowns_;
    const Index count_;
    RowBuffer first_, second_, stage_;
    std::vector<Index> stiff_;
    std::vector<double> x_, speeds_;
    SweepNews news_;
  };

 private:
  class Rates;

  double floor_of(int k) const {
    return holds(nonnegative_, k) && problem_.source.find(k) != nullptr ? 0 : -HUGE_VAL;
  }

  Problem problem_;
  Model model_;
  std::shared_ptr<const Rates> rates_;
  Mask nonnegative_;
};

}  // namespace incell::engine

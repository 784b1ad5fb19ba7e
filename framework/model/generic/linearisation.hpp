// The generic path integral and Roe matrix.
#pragma once

#include <memory>

#include "model/interfaces.hpp"

namespace incell::engine {

/// The difference of the flux, and quadrature of the rest along the declared path. Where
/// contacts follow their integral curves, so does the path across a jump in the steady unknowns.
class GenericPathIntegral final : public PathIntegral {
 public:
  /// `closed_form`, if any, serves in place of the quadrature.
  explicit GenericPathIntegral(std::shared_ptr<const System> system,
                               std::shared_ptr<const PathIntegral> closed_form = {})
      : system_(std::move(system)),
        closed_form_(std::move(closed_form)),
        follows_curves_(system_->steady() != 0 && system_->has_remainder() &&
                        system_->contacts_follow_curves()) {}
  State integral(const State& left, const State& right) const override;

 private:
  std::shared_ptr<const System> system_;
  std::shared_ptr<const PathIntegral> closed_form_;
  bool follows_curves_;
};

/// A at the mean state, with the least change that gives it the Roe property. A plugin may replace
/// the matrix and keep its numerical decomposition.
class GenericRoeMatrix : public RoeMatrix {
 public:
  GenericRoeMatrix(std::shared_ptr<const System> system, std::shared_ptr<const PathIntegral> path)
      : system_(std::move(system)), path_(std::move(path)) {}
  void matrix(const State& left, const State& right, double* a) const override;
  bool solve(const State& left, const State& right, std::vector<Wave>& waves) const override;

 protected:
  /// The waves with these speeds whose jumps are `jumps[k]`, from left to right.
  static void chain(const State& left, const State& right, const State& speeds, const State* jumps,
                    std::vector<Wave>& waves);

 private:
  std::shared_ptr<const System> system_;
  std::shared_ptr<const PathIntegral> path_;
};

}  // namespace incell::engine

#pragma once

#include <array>
#include <functional>
#include <memory>
#include <vector>

#include "model/system.hpp"
#include "numerics/row_buffer.hpp"
#include "problem/given_values.hpp"
#include "problem/problem.hpp"

namespace incell::engine {

/// Means over rectangles of a function that is given piece by piece along x. A cell's mean depends
/// on that cell alone, to the bit. Used from one thread.
class PlaneAverages {
 public:
  /// From and to, along x and along y.
  using Rectangle = std::array<std::array<double, 2>, 2>;

  struct Piece {
    /// The values at some points of a line along x.
    std::function<void(Index count, const double* x, double y, Rows values)> sample;
    std::array<bool, 2> varies{};
    bool may_jump = false;
    /// Throws why the values at a point are bad. Without it, bad values pass into the means.
    std::function<void(double x, double y)> refuse = {};
  };

  /// `judge` is the model, if it has a say in the state that a cell takes from its points.
  PlaneAverages(const std::array<Mesh, 2>& axes, int size, std::vector<double> breaks,
                std::vector<Piece> pieces, std::shared_ptr<const System> judge = {});

  /// Some cells of one row.
  void fill(Index row, Index first, Index count, Rows cells) const;
  State average(const Rectangle& rectangle) const;

 private:
  void fill_by_simpson(const Piece& piece, Index row, Index first, Index count, Rows cells) const;
  State mean_along(const Piece& piece, int axis, const Rectangle& rectangle) const;
  State mean_by_gauss(const Piece& piece, const Rectangle& rectangle) const;
  State mean_in(const Piece& piece, const Rectangle& rectangle) const;
  State judged(const State& mean) const;
  Rectangle cell(Index column, Index row) const;

  std::array<Mesh, 2> axes_;
  int size_;
  std::vector<double> breaks_;
  std::vector<Piece> pieces_;
  std::shared_ptr<const System> judge_;
  mutable std::vector<double> samples_;  ///< the states that the last mean was taken from
  mutable RowBuffer every_row_;          ///< if the rows are all the same, once it is known
  mutable bool knows_every_row_ = false;
};

/// The unknowns at that time, from formulas for one of the model's sets.
PlaneAverages::Piece state_piece(const std::shared_ptr<const System>& system,
                                 const GivenValues& given, int set, double time);
/// The value of one formula.
PlaneAverages::Piece value_piece(const Formula& formula, double time);

}  // namespace incell::engine

#pragma once

#include <vector>

#include "base/place.hpp"
#include "numerics/average.hpp"
#include "problem/problem.hpp"
#include "problem/table_function.hpp"

namespace incell::engine {

/// A function between two breaks: `profile`, or `constant` if that is empty.
struct Piece {
  State constant;
  Profile profile = {};
  /// Where the profile was written, if it is the user's and must have finite averages.
  std::optional<Place> place = {};
  /// The model, if it has a say in the state that a cell takes from the profile.
  std::shared_ptr<const System> judge = {};
  /// The profile's first corner in (from, to], if it can have any.
  std::function<std::optional<double>(Corners, double from, double to)> next_corner = {};
};

/// The largest magnitude of each value at some irregular points.
State sampled_magnitudes(const Profile& profile, int size, double from, double to);

/// Cell averages of a function given piece by piece. A cell's average depends on that cell alone,
/// to the bit, however the cells are asked for.
class Piecewise : public InitialData {
 public:
  /// `breaks` do not fall, and are one fewer than `pieces`. They may lie outside the domain.
  /// Each piece has `size` values.
  Piecewise(const Mesh& mesh, int size, const std::vector<double>& breaks,
            std::vector<Piece> pieces);

  std::vector<Break> breaks() const override;
  void fill(Index first, Index count, Rows cells) const override;
  State average(Index cell, double from, double to) const override;
  void trace(const std::function<void(double x, const State&)>& visit) const override;

  /// The value at a point; on a break, the one to its right.
  State at(double x) const;

 private:
  /// A piece that has some width inside the domain.
  struct Span {
    Break start, end;
    Piece piece;
    State scales;
  };

  const Span& span_at(const Break& point) const;
  State average_in(const Span& span, Index cell, double from, double to) const;
  State average_of_cut_cell(Index cell) const;
  void fill_whole_cells(const Span& span, Index first, Index count, Rows cells) const;

  Mesh mesh_;
  int size_;
  std::vector<Span> spans_;
};

}  // namespace incell::engine

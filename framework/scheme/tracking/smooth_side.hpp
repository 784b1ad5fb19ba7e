#pragma once

#include <vector>

#include "scheme/capturing/predictor.hpp"
#include "scheme/tracking/cubic.hpp"
#include "scheme/tracking/front_riemann.hpp"
#include "scheme/tracking/patch.hpp"

namespace incell::engine {

/// Gauss's two times, as parts of a step.
inline constexpr std::array<double, 2> gauss_times = {time_rule(2).times[0], time_rule(2).times[1]};

/// What a jump does at each of Gauss's times.
struct Course {
  std::array<double, 2> places{};
  std::array<Meeting, 2> meetings;
  std::array<FrontSolution, 2> solutions;

  double speed() const { return (solutions[0].speed + solutions[1].speed) / 2; }
};

/// The smooth flow from a jump to one end of its patch, as finite volumes of fourth order.
///
/// One cubic gives each volume its shape, and the predictor evolves it. The volume at the jump
/// moves with it, and is at least a cell wide, so that no piece bounds the step.
class SmoothSide {
 public:
  /// The whole cells that it reads; a patch has at least half of them.
  static constexpr Index whole_cells = 6;

  SmoothSide(const Discretisation& discretisation, Side side);

  /// `cells` starts at the patch, which has one front.
  void read(const Patch& patch, ConstRows cells);
  /// From the jump outward: the piece of its cell, and the whole cells.
  std::span<const Stretch> pieces() const { return pieces_; }
  /// The average that the jump's cell would have if this side filled it.
  State continued() const;

  void predict(const Patch& patch, const Step& step);
  State beside_jump(std::size_t time, double x) const { return volumes_[0].shapes[time].at(x); }

  /// Finds what each volume gains in the step. False if a state is inadmissible.
  bool advance(const Patch& patch, const Step& step, const Course& course);
  /// After both sides' `advance`: appends each cell or piece of one, with the jump at `place`.
  void recut(const Course& course, double ratio, double place, const SmoothSide& other,
             std::vector<Stretch>& moved) const;
  /// The amount that this side held in a stretch when the step began.
  State held(const Stretch& over) const;
  /// The largest change of each unknown in the predictor.
  const State& activity() const { return activity_; }
  /// After `advance`: what the source gave, in cells times states.
  const State& gain() const { return gain_; }

 private:
  struct Volume {
    Stretch stretch;
    std::array<Cubic, 3> shapes;  ///< at Gauss's times, and at the end of the step
    State gained;
  };

  double outer(const Stretch& stretch) const { return way_ < 0 ? stretch.west : stretch.east; }
  Stretch between(double inner, double outer) const;
  Stretch extent(std::size_t volume, double place) const;
  void add_pair(const State& inner, const State& outer);
  void integrate(const Patch& patch, const Course& course, double ratio);
  bool solve_edges(double ratio);
  void add_source(const Patch& patch, const Step& step, const Course& course);

  const Discretisation& discretisation_;
  const Side side_;
  const double way_;  ///< the sign of x from the jump outward
  Predictor predictor_;
  std::array<Stretch, whole_cells + 1> pieces_;
  Cubic fit_;
  std::vector<Volume> volumes_;  ///< from the jump outward
  /// How far each piece of the first volume departs from that volume's shape.
  std::vector<Stretch> departures_;
  State gain_, activity_;
  Index pairs_ = 0;  ///< the entries in use of the next two
  RowBuffer left_, right_, minus_, plus_;
  std::vector<double> numbers_;
  std::vector<Index> fell_back_;
};

}  // namespace incell::engine

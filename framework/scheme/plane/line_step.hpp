#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "parallel/exact_sum.hpp"
#include "scheme/line/sweep.hpp"
#include "scheme/plane/direction.hpp"
#include "scheme/plane/oblique_shocks.hpp"
#include "scheme/plane/plane_kernels.hpp"

namespace incell::engine {

/// One row or column. The rows have the unknowns of the plane, and start at cell 0. Cell -1 and the
/// one after the last hold the state outside. `next` may be `u`, and gets no steady unknown.
struct LineCells {
  Index number = 0;
  ConstRows u;
  Rows next;
  ConstRows parameters;
};

/// What the lines of one thread have found in a sweep.
struct SweepNews {
  struct Failure {
    Index line = 0, cell = 0;
    State state;                            ///< as the line has it
    std::optional<std::string> cause = {};  ///< if a side is at fault
  };
  struct Entered {
    std::vector<ExactSum> rates;  ///< summed over the lines, for each unknown of the plane
    Mask unused = 0;
    bool lacks_flux = false;
  };
  double fastest = 0;
  Fallbacks fallbacks;
  std::optional<Failure> failure;  ///< the first
  std::array<Entered, 2> ends;
  std::vector<ExactSum> source;  ///< summed over the cells

  explicit SweepNews(int unknowns);
  void clear();
};

/// Steps rows or columns with the line kernel, on the model's own unknowns. Each stream's mass flux
/// then carries its velocity across the line. Each thread has its own.
class LineStep {
 public:
  /// `own` are this rank's cells of each line.
  LineStep(Direction& direction, const Range& own);

  /// Steps the ascending `runs` of a line, which include both ends of `own`. A cell's result does
  /// not depend on how they divide it.
  void advance(const Step& step, const LineCells& cells, std::span<const Range> runs);

  /// The cells on each side of a run that `advance` reads.
  Index reach() const { return reach_; }
  void forget_news() { news_.clear(); }
  SweepNews& news() { return news_; }

 private:
  void reduce(const LineCells& cells, const Range& range);
  void fill_ghosts(const Step& step, const LineCells& cells);
  bool step_cells(const Step& step, const LineCells& cells, const Range& run, bool safely);
  void sweep_blocks(const Step& step, const Range& range, bool safely, bool counts);
  void note_fluxes(const Range& block);
  void carry(const Step& step, const LineCells& cells, const Range& range, bool flattens);
  void add_cross_flux(const Step& step, const Range& range);
  bool admits(const Range& range);
  void lift(const LineCells& cells, const Range& run);
  void close_ends(const Step& step, const LineCells& cells);
  void note_failure(const Step& step, const LineCells& cells, std::span<const Range> runs);
  StreamRows stream_rows(int stream);
  Rows rows_of(RowBuffer& buffer) const { return buffer.from(-origin_); }
  bool holds_end(Side side) const;

  Direction& direction_;
  const Discretisation& discretisation_;
  const PlaneKernels& kernels_ = plane_kernels();
  const Range own_;
  const int unknowns_, streams_;
  const Index block_length_;
  Sweep sweep_;
  const ObliqueShocks oblique_{direction_};
  const Index reach_, origin_;
  Line line_;
  Mask energies_ = 0;
  std::vector<int> counted_;  ///< the unknowns of the plane that are part of something conserved

  // Entry 0 of these is the cell `origin_`.
  RowBuffer now_, next_, unheated_, speeds_, carried_, gain_, on_edges_, cross_flux_;
  std::array<std::optional<EndEntry>, 2> ends_;
  double hidden_speed_ = 0, fastest_ = 0;
  Fallbacks fallbacks_;
  SweepNews news_;
};

}  // namespace incell::engine

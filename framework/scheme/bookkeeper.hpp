#pragma once

#include <span>

#include "scheme/capturing/sweep.hpp"
#include "scheme/crest_watch.hpp"
#include "scheme/solver_state.hpp"

namespace incell::engine {

/// Gathers what each step takes from the ends and the source, and enters it in the ledger. The
/// result has the same bits on any threads and ranks.
class Bookkeeper {
 public:
  Bookkeeper(const Discretisation& discretisation, Grid& grid, const Communicator& communicator);

  /// A ledger that starts from the grid's present cells. All ranks call it.
  Ledger open_ledger(double time) const;

  /// Forgets the last attempt at a step.
  void begin_step();
  /// Empties one thread's account into that of the step.
  void take(SweepAccount& account);
  /// Tells all ranks the step's account. As Communicator::keep_largest for `news`, which goes in
  /// the same message.
  void exchange(std::span<double> news);

  /// After `exchange`: whether the source has changed anything that is conserved.
  bool has_source_entries() const { return has_source_entries_; }
  /// Undoes the source's entries for cells that were swept again. All ranks call it.
  void take_back(SweepAccount& account);
  /// Adds the patches' transfers, in cells times states. They replace the sweep's at these ends.
  void take(const Transfers& patches, std::array<bool, 2> holds_end);

  /// Searches the initial data, once the ranks have agreed that they are sound.
  void find_crests() { crests_.emplace(discretisation_); }
  /// Enters the step, and adds the warnings of its ends and crests. All ranks call it.
  void close_step(const Step& step, SolverState& state);

 private:
  const Discretisation& discretisation_;
  Grid& grid_;
  const Communicator& communicator_;
  /// For each end: the rate of inflow, and then EndFlow's `unused` and `lacks_flux`.
  std::array<std::vector<double>, 2> ends_;
  std::vector<ExactSum> source_;
  std::vector<double> message_;
  std::optional<CrestWatch> crests_;
  bool has_source_entries_ = false;
  Transfers patches_;
  std::array<bool, 2> is_patched_{};
};

}  // namespace incell::engine

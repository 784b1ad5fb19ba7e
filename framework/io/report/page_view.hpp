#pragma once

#include <string>
#include <vector>

#include "base/archive.hpp"
#include "io/report/page_clock.hpp"
#include "plugin/picture.hpp"
#include "problem/run_description.hpp"
#include "simulation/snapshot.hpp"

namespace incell::engine {

/// Thinner than this part of the thickest so far, layers are the film that a scheme leaves on
/// ground that has fallen dry. It changes only what a page shows.
inline constexpr double film_part = 1e-4;

/// The solution as a page shows it: the model's variables, then the diagnostics of its picture, and
/// no surface where the picture's layers are absent.
class PageView {
 public:
  explicit PageView(const RunDescription& run);

  const Picture& picture() const { return picture_; }
  const PageClock& clock() const { return clock_; }
  const std::vector<VariableInfo>& variables() const { return variables_; }
  int rows() const { return static_cast<int>(variables_.size()); }

  /// Reads the mesh for the thickest layers so far, and for the run-up.
  void survey(const Snapshot& now);
  /// Whether the last survey found a dry cell.
  bool has_dry_ground() const { return seen_.has_dry_ground; }
  /// Whether the layers are absent in entry j.
  bool is_dry(ConstRows values, Index j) const;

  /// Fills the rows of the diagnostics from the rows before them. They are NaN in dry cells.
  void add_diagnostics(Index count, Rows values) const;
  /// Makes the layers' levels NaN in dry cells.
  void hide_dry_levels(Index count, Rows values) const;
  /// Reads the mesh from left to right, with the diagnostics.
  void for_each_chunk(
      const Snapshot& now,
      const std::function<void(Index first, Index count, Rows values)>& visit) const;

  /// What the surveys have found.
  struct Seen {
    double thickest = 0;
    bool has_dry_ground = false, has_run_up = false;
    /// The highest top level of a wet cell beside a dry one.
    double run_up = 0, run_up_x = 0, run_up_time = 0;

    friend void members(Archive& archive, Seen& seen) {
      archive(seen.thickest, seen.has_dry_ground, seen.has_run_up, seen.run_up, seen.run_up_x,
              seen.run_up_time);
    }
  };
  Seen& seen() { return seen_; }
  const Seen& seen() const { return seen_; }

 private:
  double thickness(ConstRows values, Index j) const;

  int unknowns_;
  Picture picture_;
  PageClock clock_;
  std::vector<VariableInfo> variables_;
  Seen seen_;
};

}  // namespace incell::engine

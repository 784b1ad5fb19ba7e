#pragma once

#include <optional>
#include <vector>

#include "scheme/tracking/collisions.hpp"
#include "scheme/tracking/motion.hpp"

namespace incell::engine {

/// Takes a patch through one step of the run, in local steps that end where fronts collide or reach
/// a boundary. If a local step gives an inadmissible state, it is tried with ever safer schemes.
class PatchStepper {
 public:
  explicit PatchStepper(const Discretisation& discretisation)
      : discretisation_(discretisation),
        pieces_(discretisation),
        slopes_(discretisation),
        faces_(discretisation),
        transport_(discretisation),
        waves_(discretisation),
        motion_(discretisation),
        collisions_(discretisation) {}

  /// After a failure the patch is of no further use.
  std::optional<StepFailure> advance(Patch& patch, const Step& step, PatchLog& log);
  /// The same in one local step, with no collision and no remedy, which is all that a patch with
  /// seams may take. False if that will not do; the log is then as it was.
  bool advance_at_once(Patch& patch, const Step& step, PatchLog& log);

 private:
  struct Safety {
    int order;
    Solver solver;
    double longest;  ///< dt / dx of a local step
  };

  void collide(Patch& patch, double time, bool crowded, PatchLog& log);
  /// On success, `local` says how far it went.
  std::optional<StepFailure> try_local_step(Patch& patch, Step& local, const Safety& safety,
                                            PatchLog& log);
  std::optional<StepFailure> survey(Pieces& pieces, double& fastest);
  /// The first piece that the last survey found inadmissible.
  Index first_refused() const;
  bool make_safer(Patch& patch, const Step& step, const StepFailure& failure, Safety& safety,
                  PatchLog& log) const;
  void thin_out(Patch& patch, Index collisions, double time, PatchLog& log) const;

  const Discretisation& discretisation_;
  Pieces pieces_;
  Slopes slopes_;
  Faces faces_;
  Transport transport_;
  FrontWaves waves_;
  Motion motion_;
  Collisions collisions_;
  std::vector<double> surveyed_, speeds_, places_;
};

}  // namespace incell::engine

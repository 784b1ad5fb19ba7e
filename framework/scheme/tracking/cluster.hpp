#pragma once

#include <functional>
#include <span>

#include "scheme/ledger.hpp"
#include "scheme/tracking/cubic.hpp"
#include "scheme/tracking/front_solver.hpp"
#include "scheme/tracking/ruler.hpp"
#include "scheme/tracking/strip.hpp"

namespace incell::engine {

/// Why a cluster cannot take a step with the fronts that it has.
struct Setback {
  enum Cause {
    fan_met,   ///< a front or an end has met a fan
    unsound,   ///< a Riemann problem has no solution, or a state is inadmissible
    crowded,   ///< the budget is spent
    too_fast,  ///< a front outruns the step
  };
  Cause cause;
  double x = 0;  ///< in cells, from the cluster's origin
};

/// What lies between two neighbouring movers. It is the edge of a strip, a fan, or else so narrow
/// that it has one state.
struct Volume {
  Strip* strip = nullptr;
  Side side = Side::left;  ///< of the strip, on which the cluster lies
  double shift = 0;        ///< from a place in the cluster to that in the strip
  std::shared_ptr<const FanProfile> fan = {};
  State state = {};  ///< a narrow volume's when it began; a fan's departure from its profile
  LinearGain gain = {};
  /// What it holds, in volumes times states. Of a strip, only what lies beyond its whole cells.
  State amount = {};
  double since = 0;  ///< the part of the step at which it began
  double exposure = 0,
         moment = 0;  ///< the integrals over it and the step of 1 and of the volume from the origin
  bool is_constant = true;
  std::vector<CellPiece> pieces = {};  ///< after the step; a fan's middle cells are left out

  State middle() const { return 0.5 * (pieces.front().mean + pieces.back().mean); }
  State gained() const {
    return (exposure * gain.value).add(moment - gain.x * exposure, gain.slope);
  }
};

/// The whole cells in the middle of a fan.
struct FanCells {
  Range cells;
  std::shared_ptr<const FanProfile> profile;
  double from = 0,
         unit = 0;  ///< the start of the first cell, and a unit of length, as parts of the fan
  State departure;
};

/// Fronts with only narrow volumes and fans between them, and a strip or an end of the domain on
/// each side. Most clusters are one front.
///
/// The fronts move at constant speeds from one collision to the next. Each volume keeps account of
/// what passes through the fronts that bound it, and so all that is conserved stays conserved. What
/// a volume then holds beyond its states is its mismatch, which is spread as far as waves would.
class Cluster {
 public:
  /// What a cluster reads and reports to.
  struct Context {
    const Discretisation& discretisation;
    FrontSolver& solver;
    Budget& budget;
    Step step;
    /// The present cell of that number.
    std::function<State(Index)> cell;
  };

  /// A null strip stands for an end of the domain. The strips have taken their step.
  Cluster(const Context& context, std::span<const Front> fronts, std::array<Strip*, 2> strips,
          bool holds_new_fans);

  // All clusters take each of these stages before any takes the next.

  /// Takes the fronts to the end of the step.
  std::optional<Setback> move();
  /// Gives each volume its pieces, and finds its mismatch.
  std::optional<Setback> cut();
  /// Spreads the mismatches.
  std::optional<Setback> mend();

  /// Appends the fronts after the step, and whether each fades.
  void list_fronts(std::vector<Front>& fronts, std::vector<char>& fading) const;
  /// Calls write(cell, average) for each cell that no strip has, but for the middle of fans.
  void list_cells(const std::function<void(Index, const State&)>& write,
                  std::vector<FanCells>& fans) const;

  /// The cell from whose left edge places count.
  Index origin() const { return origin_; }
  /// What came from the ends and the source, in volumes times states.
  const Transfers& transfers() const { return transfers_; }
  /// The last flow through that end of the domain, if the cluster has it.
  const std::optional<EndFlow>& flow(Side side) const { return flows_[index_of(side)]; }
  /// The fastest speed, times the pace of its cell.
  double fastest() const { return paced_; }

 private:
  // Volume m lies on the left of mover m. Beyond an end of the domain lies one that nothing reads.
  Volume narrow_volume(const State& state, double x, double time) const;
  Volume volume_between(const Mover& west, const Mover& east) const;
  State reference(const Volume& volume, Side end) const;
  State beside(const Volume& volume, Side end, double x, double time) const;
  Meeting meeting(std::size_t first, std::size_t last, double x, double time) const;
  State link(const Volume& volume, Side end, const State& u) const;
  double place(const Mover& mover, double time) const;
  double volume_of(const CellPiece& piece) const { return ruler_.volume(piece.west, piece.east); }
  /// Of a volume that has a mover on each side.
  double length(std::size_t v) const { return ruler_.length(movers_[v - 1].x, movers_[v].x); }
  double volume_of(std::size_t v) const { return ruler_.volume(movers_[v - 1].x, movers_[v].x); }
  /// What passes into a volume through that end of it, where its neighbour sends `flux` beyond what
  /// the reference state carries. Between equal areas that part cancels, and is left out.
  State whole_flux(const Volume& volume, Side end, const State& flux) const;
  void note_speed(double speed, double x);

  bool would_flatten_bed() const;
  bool steer(std::size_t m);
  bool steer_smoothly(std::size_t m);
  void steer_end(std::size_t m, double time);
  void bring_to(std::size_t m, double time);
  std::optional<Setback> collide(std::size_t first, std::size_t last, double time);

  State on_bed(const State& u, double west, double east, bool is_strips) const;
  void cut_volume(std::size_t v);
  void pass_on(std::size_t v, const State& amount, std::vector<State>& mismatches) const;
  double reach_of(std::size_t v) const;
  bool deposit(std::size_t v, const State& mismatch);
  bool is_disturbed(std::size_t v) const;

  const Context& context_;
  const Discretisation& discretisation_;
  const Index origin_;
  const Ruler ruler_{discretisation_, origin_};
  const bool holds_new_fans_;
  std::vector<Mover> movers_, children_;
  std::vector<Volume> volumes_;
  std::vector<Wave> waves_;
  std::vector<Mover> steps_;  ///< as they were before the step
  State roughness_;
  Transfers transfers_;
  std::array<std::optional<EndFlow>, 2> flows_;
  std::array<State, 2> inflows_;  ///< the present rates through the ends
  double fastest_ = 0, paced_ = 0;
};

}  // namespace incell::engine

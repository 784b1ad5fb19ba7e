#include "scheme/line/sheet_flow.hpp"

#include "scheme/throat_list.hpp"

namespace incell::engine {
namespace {

/// Faces begin to join where friction takes this part of the depth in a cell, and are one from
/// twice as much. From there on, friction damps the sawtooth that a centred surface allows.
constexpr double least_loss = 0.05;
/// They part again where the bed's fall differs from that beside it by this much of that fall and
/// the depth, as at a step. A wave of six cells stays below it.
constexpr double most_kink = 0.6;
/// A rapid stream must be upwinded, so friction counts for less from this Froude number on.
constexpr double calm_froude = 0.8;

/// From 0 to 1, as the value goes from `start` to twice that. NaN gives 0.
double ramp_from(double start, double value) {
  return value > start ? std::min(value / start - 1, 1.0) : 0;
}

enum WorkRow { sheet_centre_row, friction_row, joining_row, work_rows };

}  // namespace

SheetFlow::SheetFlow(const Discretisation& discretisation) : discretisation_(discretisation) {
  const ThroatList& list = discretisation.throat_list();
  if (!discretisation.has_source || !list.surface || list.carried.size() != 1 ||
      discretisation.moving.size() != 2 || discretisation.shapes.are_radial()) {
    return;
  }
  mass_ = list.carried[0], momentum_ = discretisation.moving[0] + discretisation.moving[1] - mass_;
  surface_ = list.surface->variable, bed_ = list.surface->level;
  const State& probe = discretisation.roles().probes.front();
  gravity_ = discretisation.system.matrix(probe)[momentum_][bed_] / probe[mass_];
}

// A flow that friction holds has a surface that falls by about its loss of head.
bool SheetFlow::may_slide(Index count, ConstRows balance) const {
  const double *surface = balance[surface_], *bed = balance[bed_];
  double total = 0;
#pragma omp simd reduction(+ : total)
  for (Index j = 0; j <= count; ++j) {
    const double excess =
        std::abs(surface[j] - surface[j - 1]) - least_loss / 4 * (surface[j] - bed[j]);
    total += surface[j] > bed[j] && excess > 0 ? 1 : 0;
  }
  return total > 0;
}

// The loss of head over the depth is S dx / (c^2 A), with the sign of the flow.
void SheetFlow::find_friction(const Step& step, const Range& cells, ConstRows u) {
  const Range wide = cells.widened(1);
  const int unknowns = discretisation_.unknowns;
  gains_.reserve(unknowns, wide.count), speeds_.reserve(unknowns, wide.count);
  find_centres(discretisation_, wide, work_[sheet_centre_row]);
  discretisation_.gains(wide.count, u.from(-1), work_[sheet_centre_row], step.time, 1, gains_);
  discretisation_.system.eigenvalues(wide.count, u.from(-1), speeds_);
  const int standing = unknowns - 2;
  const double dx = discretisation_.mesh.dx();
  for (Index j = 0; j < wide.count; ++j) {
    const double slow = speeds_[speeds_[0][j] < 0 ? 0 : standing][j];
    const double fast = speeds_[speeds_[unknowns - 1][j] > 0 ? unknowns - 1 : 1][j];
    const double width = dx * discretisation_.shapes.width(wide.first + j);
    const double froude = std::abs(fast + slow) / (fast - slow);
    work_[friction_row][j] = std::clamp((1 - froude) / (1 - calm_froude), 0.0, 1.0) * -4 *
                             gains_[momentum_][j] * width /
                             ((fast - slow) * (fast - slow) * u[mass_][j - 1]);
  }
}

double SheetFlow::share_at(ConstRows u, ConstRows balance, const double* friction,
                           int inward) const {
  const double *surface = balance[surface_], *bed = balance[bed_], *q = u[momentum_];
  const double way = q[0] > 0 ? 1 : -1;
  if (!(way * q[-1] > 0 && way * friction[-1] > least_loss && way * friction[0] > least_loss))
    return 0;
  const auto [shallow, deep] = std::minmax({surface[-1] - bed[-1], surface[0] - bed[0]});
  const double fall = bed[-1] - bed[0], before = bed[-2] - bed[-1], after = bed[0] - bed[1];
  const double beside = inward == 0 ? (before + after) / 2 : inward > 0 ? after : before;
  return std::min({ramp_from(least_loss, std::min(way * friction[-1], way * friction[0])),
                   ramp_from(least_loss / 4, way * (surface[-1] - surface[0]) / deep),
                   1 - ramp_from(most_kink, std::abs(fall - beside) / (std::abs(beside) + deep)),
                   1 - ramp_from(2, deep / shallow)});
}

double SheetFlow::upstream_discharge(Index edge, const double* q) const {
  const Index way = q[0] > 0 ? 1 : -1, from = way > 0 ? -1 : 0;
  const CellShapes& shapes = discretisation_.shapes;
  const double behind = (q[from] - q[from - way]) / shapes.distance(edge + from, -way);
  const double ahead = (q[from + way] - q[from]) / shapes.distance(edge + from, way);
  return q[from] +
         minmod(discretisation_.scheme.alpha * minmod(behind, ahead), (behind + ahead) / 2) / 2;
}

// At an outlet the face takes the depth that the end gives to its discharge. The drawdown is far
// shorter than the cell, and would otherwise draw water from all of it.
void SheetFlow::meet_end(Side side, double time, State& face) const {
  constexpr int rounds = 2;
  if (inward_at(side) * face[momentum_] > 0 ||
      discretisation_.problem.boundary(side).kind == BoundaryKind::open)
    return;
  const double own = face[mass_];
  for (int round = 0; round < rounds; ++round) {
    const double on_end = discretisation_.at_end(side, face, time)[mass_];
    if (on_end == face[mass_] || !(on_end > 0)) return;
    face[mass_] = std::clamp(on_end, own / 2, 2 * own);
  }
}

void SheetFlow::join_faces(const Step& step, const Line& line, const Range& cells, ConstRows u,
                           ConstRows balance, const CellFaces& faces) {
  const Index count = cells.count;
  pull_.clear();
  if (mass_ < 0 || !may_slide(count, balance)) return;
  const int unknowns = discretisation_.unknowns;
  work_.reserve(work_rows, count + 2), between_.reserve(unknowns, count + 1),
      joined_.reserve(unknowns, count + 1);
  find_friction(step, cells, u);
  const auto inward_of = [&](Index edge) {
    if (line.ends_at(Side::left) && edge == 0) return 1;
    return line.ends_at(Side::right) && edge == discretisation_.mesh.cells ? -1 : 0;
  };
  double* share = work_[joining_row];
  const CellShapes& shapes = discretisation_.shapes;
  for (Index j = 0; j <= count; ++j) {
    share[j] = share_at(u.from(j), balance.from(j), work_[friction_row] + 1 + j,
                        inward_of(cells.first + j));
    const double part = 0.5 / shapes.distance(cells.first + j - 1, 1);
    for (int k = 0; k < unknowns; ++k)
      between_[k][j] = balance[k][j - 1] + part * (balance[k][j] - balance[k][j - 1]);
  }
  discretisation_.system.from_balance(count + 1, between_, joined_);
  for (Index j = 0; j <= count; ++j) {
    if (share[j] == 0) continue;
    const Index edge = cells.first + j;
    joined_[momentum_][j] = upstream_discharge(edge, u[momentum_] + j);
    if (const int inward = inward_of(edge); inward != 0) {
      State face = joined_.get(j);
      // An inlet has no cell upstream, and a slope from those inside would feed on itself.
      if (inward * face[momentum_] > 0) face[momentum_] = u[momentum_][inward > 0 ? j : j - 1];
      meet_end(inward > 0 ? Side::left : Side::right, step.time, face);
      joined_.set(j, face);
    }
    for (int k = 0; k < unknowns; ++k) {
      if (j > 0) faces.east[k][j - 1] += share[j] * (joined_[k][j] - faces.east[k][j - 1]);
      if (j < count) faces.west[k][j] += share[j] * (joined_[k][j] - faces.west[k][j]);
    }
  }
  for (Index j = 0; j < count; ++j) {
    const double both = std::min(share[j], share[j + 1]);
    const double excess = u[mass_][j] - (faces.west[mass_][j] + faces.east[mass_][j]) / 2;
    pull_.push_back(both > 0 ? both * gravity_ * excess *
                                   (between_[surface_][j + 1] - between_[surface_][j])
                             : 0);
  }
}

void SheetFlow::add_pull(Rows inner, const double* higher_shares) const {
  for (std::size_t j = 0; j < pull_.size(); ++j)
    inner[momentum_][j] += (higher_shares != nullptr ? 1 - higher_shares[j] : 1) * pull_[j];
}

}  // namespace incell::engine

#include "scheme/tracking/fronts.hpp"

#include <utility>

namespace incell::engine {
namespace {

/// A front on a sloping bed disturbs the flow by this part of what the bed displaces in a cell.
constexpr double disturbing_part = 0.01;

/// Joins the two pieces beside a front. Its neighbours in the same cell are given, or null.
void join_pieces(const Mesh& mesh, Front* before, const Front& front, Front* after) {
  const double from = before != nullptr ? before->fraction : 0;
  const double to = after != nullptr ? after->fraction : 1;
  const auto volume_from = [&](double start) {
    return (to - start) * mesh.mean_area(mesh.x(front.cell, start), mesh.x(front.cell, to));
  };
  // Between fronts at one point, stay with the side that has a width.
  const double right_share =
      to > from ? volume_from(front.fraction) / volume_from(from) : (after != nullptr ? 0 : 1);
  const State joined =
      right_share == 1 ? front.right : State(front.left).add(right_share, front.right - front.left);
  if (before != nullptr) before->right = joined;
  if (after != nullptr) after->left = joined;
}

}  // namespace

bool is_worth_a_front(const Discretisation& discretisation, const State& left, const State& right,
                      const State& roughness, const Bar& bar) {
  if (discretisation.strength(left, right) <= negligible_wave) return false;
  const double contrast = discretisation.contrast(left, right);
  if (contrast > bar.contrast) return true;
  if (contrast < disturbing_part * discretisation.contrast(
                                       left, discretisation.with_steady_of(left, left + roughness)))
    return false;
  const State jump = discretisation.balance_of(right) - discretisation.balance_of(left);
  return std::ranges::any_of(discretisation.moving, [&](int k) {
    return std::abs(jump[k]) > bar.prominence * roughness[k] &&
           std::abs(right[k] - left[k]) > negligible_wave * discretisation.scales()[k];
  });
}

// A step never comes back once it is lost, and a fan does least harm on the grid.
double importance(const Discretisation& discretisation, const Front& front) {
  if (!front.is_jump()) return -1;
  const double contrast = discretisation.contrast(front.left, front.right);
  return contrast / (1 + contrast) + (front.is_step ? 1 : 0);
}

void give_up_fan(Front& left, Front& right) {
  left.profile.reset();
  if (right.cell - left.cell > 1 ||
      right.speed - left.speed > same_speed * std::abs(left.speed + right.speed) / 2)
    return;
  for (Front* edge : {&left, &right}) {
    if (!edge->is_jump()) edge->kind = WaveKind::contact, edge->is_settled = false;
  }
}

Index capture(std::vector<Front>& fronts, const std::vector<char>& marked, const Mesh& mesh) {
  const std::size_t count = fronts.size();
  const auto before = [&](std::size_t f) -> Front& { return fronts[(f + count - 1) % count]; };
  for (std::size_t f = 0; f < count; ++f) {
    if (marked[f] != 0) fronts[f].profile.reset(), before(f).profile.reset();
  }
  Index jumps = 0;
  bool ends_fan = count > 0 && fronts.back().profile;
  std::size_t kept = 0;
  for (std::size_t f = 0; f < count; ++f) {
    Front& front = fronts[f];
    const bool bounds_fan = std::exchange(ends_fan, front.profile != nullptr) || front.profile;
    if (marked[f] == 0 && (front.is_jump() || bounds_fan)) {
      if (kept++ < f) fronts[kept - 1] = front;
      continue;
    }
    jumps += front.is_jump() ? 1 : 0;
    const auto in_cell = [&](std::size_t other) {
      return other < count && fronts[other].cell == front.cell ? &fronts[other] : nullptr;
    };
    join_pieces(mesh, in_cell(kept - 1), front, in_cell(f + 1));
  }
  fronts.resize(kept);
  return jumps;
}

Index capture_weakest(const Discretisation& discretisation, std::vector<Front>& fronts,
                      Index limit) {
  if (std::ssize(fronts) <= limit) return 0;
  std::vector<std::pair<double, std::size_t>> ranked;
  ranked.reserve(fronts.size());
  for (const Front& front : fronts)
    ranked.emplace_back(importance(discretisation, front), ranked.size());
  std::ranges::sort(ranked);
  std::vector<char> marked(fronts.size());
  for (Index n = 0; n < std::ssize(fronts) - limit; ++n) marked[ranked[n].second] = 1;
  return capture(fronts, marked, discretisation.mesh);
}

bool sends_waves(const Discretisation& discretisation, Side side) {
  const BoundaryKind kind = discretisation.problem.boundary(side).kind;
  return kind == BoundaryKind::wall || kind == BoundaryKind::given ||
         kind == BoundaryKind::incident;
}

}  // namespace incell::engine

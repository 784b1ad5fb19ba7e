#include "io/report/shock_profiles.hpp"

#include "model/viscous/shocks.hpp"
#include "problem/states.hpp"

namespace incell::engine {

Json shock_profiles(const Snapshot& now) {
  constexpr std::size_t most_shocks = 8;
  const Model& model = now.problem().model;
  if (!model.viscous) return {};
  std::vector<Front> shocks = now.solver_state().fronts;
  std::erase_if(shocks, [](const Front& f) { return f.fresh || f.kind != WaveKind::shock; });
  std::ranges::stable_sort(shocks, std::greater(), [&](const Front& front) {
    return distance(front.left, front.right, now.solver_state().scales);
  });
  shocks.resize(std::min(shocks.size(), most_shocks));
  std::ranges::stable_sort(shocks, {}, [](const Front& front) {
    return static_cast<double>(front.cell) + front.fraction;
  });

  Json all;
  for (const Front& front : shocks) {
    Json points;
    for (const ProfilePoint& point : model.viscous->profile(front.left, front.right)) {
      std::vector<double> row = all_variables(*model.system, point.u);
      row.insert(row.begin(), point.x);
      points.push_back(row);
    }
    if (points.empty()) continue;
    all.push_back({{"family", front.family + 1},
                   {"x", now.problem().mesh.x(front.cell, front.fraction)},
                   {"speed", front.speed},
                   {"points", std::move(points)}});
  }
  return all;
}

}  // namespace incell::engine

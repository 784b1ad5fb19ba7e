#include "io/report/cross_sections.hpp"

#include "problem/surveyed.hpp"

namespace incell::engine {

Json cross_sections(const RunDescription& run, double bytes) {
  constexpr double bytes_per_point = 40, points_for_the_rest = 3;
  std::vector<const Station*> stations;
  const auto cost = [&](const Station& station) {
    return bytes_per_point * (static_cast<double>(station.outline.size()) + points_for_the_rest);
  };
  double total = 0, credit = 0;
  for (const Station& station : stations_of(run)) {
    if (station.outline.empty() || station.x < run.mesh.x_min || station.x > run.mesh.x_max)
      continue;
    stations.push_back(&station);
    total += cost(station);
  }
  Json shown = Json::array();
  for (const Station* station : stations) {
    credit += cost(*station) * std::min(bytes / total, 1.0);
    if (credit <= 0) continue;
    credit -= cost(*station);
    shown.push_back({{"x", station->x}, {"banks", station->banks}, {"outline", station->outline}});
  }
  return shown;
}

}  // namespace incell::engine

#include "problem/network/network.hpp"

#include <fmt/format.h>

#include "problem/spacing.hpp"
#include "problem/states.hpp"

namespace incell::engine {
namespace {

class ReachesDomain final : public Domain {
 public:
  explicit ReachesDomain(const std::vector<Reach>& reaches) {
    for (const Reach& reach : reaches) {
      meshes_.push_back(reach.run.mesh);
      coordinates_[0].labels.push_back(reach.name);
      first_cells_.push_back(first_cells_.back() + reach.run.mesh.cells);
    }
  }

  Index cells() const override { return first_cells_.back(); }
  const std::vector<Coordinate>& coordinates() const override { return coordinates_; }
  std::vector<Index> shape() const override { return {}; }
  void centres(Index first, Index count, Rows rows) const override {
    for (Index j = 0, reach = reach_of(first); j < count; ++j) {
      if (first + j == first_cells_[reach + 1]) ++reach;
      rows[0][j] = static_cast<double>(reach);
      rows[1][j] = meshes_[reach].centre(first + j - first_cells_[reach]);
    }
  }
  double measure(Index cell) const override {
    const Index reach = reach_of(cell);
    return meshes_[reach].volume(cell - first_cells_[reach]);
  }
  std::optional<double> common_measure() const override { return std::nullopt; }

 private:
  Index reach_of(Index cell) const {
    return std::ranges::upper_bound(first_cells_, cell) - first_cells_.begin() - 1;
  }

  std::vector<Mesh> meshes_;
  std::vector<Index> first_cells_{0};
  std::vector<Coordinate> coordinates_{{"reach", "reach, by its number"}, {"x", "cell centre"}};
};

// As for a given end, a formula's course in time is judged with all else at its initial value.
Problem pacing_of(const NetworkProblem& problem, double end_time) {
  const Network& network = *problem.network;
  Problem pacing;
  const auto add = [&](const CouplingFormula& coupling, const End& own) {
    if (!coupling.formula.uses(Axis::t)) return;
    pacing.source.values.push_back({0, coupling.formula, coupling.place});
    std::vector<double> values;
    for (const auto& [kind, index, variable] : coupling.references) {
      if (kind == Reference::Kind::lumped) {
        values.push_back(network.lumped[index].initial);
        continue;
      }
      const End end = kind == Reference::Kind::own ? own : End::numbered(index);
      const Problem& reach = problem.reaches[end.reach];
      values.push_back(
          all_variables(*reach.model.system, initial_state_at_end(reach, end.side))[variable]);
    }
    if (end_time > 0) pacing.forcings.emplace_back(coupling.formula, 0, values, end_time);
  };
  for (const Junction& junction : network.junctions) {
    if (junction.flow) add(*junction.flow, {});
    if (junction.inflow) add(*junction.inflow, {});
  }
  for (const DrivenEnd& driven : network.driven) {
    for (const CouplingFormula& value : driven.values) add(value, driven.end);
  }
  for (const Lumped& lumped : network.lumped) add(lumped.rate, {});
  return pacing;
}

}  // namespace

std::string Network::name_of(const End& end) const {
  return (reaches.empty() ? "" : reaches[end.reach].name + '.') + engine::name_of(end.side);
}

std::shared_ptr<const Domain> domain_of_reaches(const std::vector<Reach>& reaches) {
  return std::make_shared<ReachesDomain>(reaches);
}

RunDescription description_of_reach(const RunDescription& run, Index reach) {
  RunDescription own = has_reaches(run) ? run.network->reaches[reach].run : run;
  own.network = nullptr;
  own.model.path = run.model.path;
  own.model.viscosity.is_used = run.model.viscosity.is_used;
  constexpr double fully_searched_reaches = 16, least_share = 1.0 / 64;
  own.mesh.share_of_search =
      std::clamp(fully_searched_reaches * static_cast<double>(own.mesh.cells) /
                     static_cast<double>(domain_of(run)->cells()),
                 least_share, 1.0);
  own.scheme = run.scheme;
  own.end_time = run.end_time;
  own.max_step = run.max_step;
  own.until_steady = run.until_steady;
  return own;
}

RunDescription with_network_cells(RunDescription run, Index cells, const Place& place) {
  const double factor = static_cast<double>(cells) / static_cast<double>(run.domain->cells());
  auto network = std::make_shared<Network>(*run.network);
  for (Reach& reach : network->reaches) {
    Mesh& mesh = reach.run.mesh;
    mesh = with_cells(
        mesh, std::max<Index>(std::llround(factor * static_cast<double>(mesh.cells)), 1), place);
  }
  run.mesh = network->reaches.front().run.mesh;
  run.domain = domain_of_reaches(network->reaches);
  run.network = std::move(network);
  return run;
}

Problem make_network_problem(const RunDescription& run) {
  auto parts = std::make_shared<NetworkProblem>();
  parts->network = run.network;
  parts->first_cells = {0};
  for (Index r = 0; r < std::ssize(run.network->constants); ++r) {
    const Problem& reach = parts->reaches.emplace_back(make_problem(description_of_reach(run, r)));
    parts->first_cells.push_back(parts->first_cells.back() + reach.mesh.cells);
  }
  parts->pacing = pacing_of(*parts, run.end_time);
  Problem whole = parts->reaches.front();
  whole.domain = run.domain;
  whole.network = std::move(parts);
  return whole;
}

Error in_reach(const Network& network, Index reach, const Error& error) {
  if (network.reaches.empty()) return error;
  return {error.status(),
          fmt::format("in the reach {}: {}", in_quotes(network.reaches[reach].name), error.what())};
}

}  // namespace incell::engine

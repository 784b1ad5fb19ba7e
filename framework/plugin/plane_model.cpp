#include "plugin/plane_model.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>
#include <utility>

#include "plugin/assembly.hpp"
#include "plugin/plugin_system.hpp"

namespace incell::engine {
namespace {

class PlaneReader {
 public:
  explicit PlaneReader(const Abilities& abilities) : abilities_(abilities) {
    abilities.call(abilities.plane, &given_);
    require(given_.stream_count >= 0 && given_.stream_count <= INCELL_MAX_STREAMS &&
                given_.vector_count >= 0 && given_.vector_count <= INCELL_MAX_UNKNOWNS / 2 &&
                (given_.stream_count == 0) != (given_.vector_count == 0),
            "it must give either streams or vectors");
    require(abilities.declaration().unknowns + given_.stream_count <= max_unknowns,
            "the streams make too many unknowns");
  }

  std::vector<Stream> streams() {
    std::vector<Stream> result;
    for (const IncellStream& entry : std::span(given_.streams, given_.stream_count)) {
      Stream& stream = result.emplace_back();
      stream.momentum = unused_unknown(entry.momentum);
      stream.momentum_names = names(entry.momentum_names);
      if ((stream.velocity = entry.velocity) != -1) {
        require(entry.velocity >= abilities_.declaration().unknowns &&
                    entry.velocity < std::ssize(abilities_.declaration().variables),
                "a stream's velocity must be a derived variable");
        stream.velocity_names = names(entry.velocity_names);
      }
      for (int p = 0; p < INCELL_MAX_STREAMS && entry.masses[p] != -1; ++p) {
        require((entry.energies[p] == -1) == (entry.energies[0] == -1),
                "a stream names an energy for each of its masses, or for none");
        stream.parts.push_back({unused_unknown(entry.masses[p]),
                                entry.energies[p] == -1 ? -1 : unknown(entry.energies[p])});
      }
      require(!stream.parts.empty(), "a stream needs a mass");
    }
    return result;
  }

  std::vector<std::pair<int, int>> vectors() {
    std::vector<std::pair<int, int>> result;
    for (const auto& pair : std::span(given_.vectors, given_.vector_count))
      result.emplace_back(unused_unknown(pair[0]), unused_unknown(pair[1]));
    return result;
  }

  void require(bool holds, const char* rule) const {
    if (!holds) abilities_.fail("plane", rule);
  }

 private:
  int unknown(int index) const {
    require(index >= 0 && index < abilities_.declaration().unknowns,
            "a component, mass or energy must be an unknown");
    return index;
  }

  int unused_unknown(int index) {
    require(used_.insert(unknown(index)).second, "an unknown is named twice");
    return index;
  }

  std::array<std::string, 2> names(const char* const* given) const {
    require(given[0] != nullptr && given[1] != nullptr, "a vector needs names for both components");
    return {given[0], given[1]};
  }

  const Abilities& abilities_;
  IncellPlane given_{};
  std::set<int> used_;
};

}  // namespace

std::shared_ptr<const PlaneLayout> plane_layout_of(const Plugin& plugin,
                                                   const std::vector<double>& parameters,
                                                   int path) {
  const std::shared_ptr<const PluginSystem> system = plugin.make_system(parameters, path);
  if (!system->abilities().plane) return nullptr;
  PlaneReader reader(system->abilities());
  if (const auto vectors = reader.vectors(); !vectors.empty()) {
    // Slow and irregular, so that most models can derive their variables there, and no two agree.
    State probe(system->size());
    for (int k = 0; k < probe.size(); ++k) probe[k] = 1 + std::fmod((k + 1) * std::numbers::phi, 1);
    for (const auto& [x, y] : vectors) probe[x] /= 10, probe[y] /= 10;
    return std::make_shared<PlaneLayout>(layout_of_vectors(*system, vectors, probe));
  }
  auto layout =
      std::make_shared<PlaneLayout>(layout_of_streams(system->declaration(), reader.streams()));
  std::set<std::string> names;
  for (const VariableInfo& variable : layout->declaration.variables)
    reader.require(names.insert(variable.name).second, "two variables have one name in the plane");
  return layout;
}

SweptModel make_swept_model(const Plugin& plugin, const std::vector<double>& parameters, int path,
                            LocalParameters local, LocalParameters cross_velocities) {
  const std::shared_ptr<PluginSystem> system =
      plugin.make_system(parameters, path, std::move(local));
  const Abilities& abilities = system->abilities();
  if (PlaneReader(abilities).streams().empty()) {
    system->leave_source_out();
  } else {
    system->join_sweeps(std::move(cross_velocities));
  }
  SweptModel swept{assemble_model(system), {}, static_cast<bool>(abilities.plane_source)};
  if (!abilities.plane_flux) return swept;
  swept.cross_flux = [system](Index count, ConstRows u, ConstRows across, Rows flux) {
    system->abilities().call(system->abilities().plane_flux, count, input(u), input(across),
                             output(flux));
  };
  return swept;
}

}  // namespace incell::engine

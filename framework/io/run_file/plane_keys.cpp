#include "io/run_file/plane_keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/raster/read_raster.hpp"
#include "io/run_file/definitions.hpp"
#include "io/run_file/given_values.hpp"
#include "io/run_file/toml_text.hpp"
#include "problem/formula_text.hpp"

namespace incell::engine {
namespace {

const Node* find_key(const Node& root, std::string_view table, std::string_view key) {
  const Node* parent = root.find(table);
  return parent == nullptr || key.empty() ? parent : parent->find(key);
}

Mesh read_axis(const Node& table, const std::string& name, const Node& cells) {
  Mesh mesh;
  const Node& highest = table.require(name + "_max", "1.0");
  mesh.x_min = table.require(name + "_min", "0.0").as_real();
  mesh.x_max = highest.as_real();
  if (mesh.x_max <= mesh.x_min) {
    throw highest.error(
        fmt::format("must be greater than {}_min = {}, not {}", name, mesh.x_min, mesh.x_max));
  }
  if (!std::isfinite(mesh.x_max - mesh.x_min)) throw highest.error("is too large; rescale " + name);
  mesh.cells = cells.as_integer(1, most_cells_each_way);
  return mesh;
}

void scale_pixels(const Node& scale, Pixels& pixels, std::vector<std::string>& settings) {
  if (scale.kind != Node::Kind::array || scale.children.size() != 3)
    throw scale.error("must be the factors of x, of y and of the value, such as [1, 1, -1]");
  std::vector<double> factors;
  for (std::vector<double>* numbers : {&pixels.centres[0], &pixels.centres[1], &pixels.values}) {
    const Node& node = scale.children[factors.size()];
    const double factor = factors.emplace_back(node.as_real());
    if (factor == 0 && numbers != &pixels.values) throw node.error("must not be zero");
    for (double& number : *numbers) {
      if (std::isinf(number *= factor)) throw node.error("is too large for the raster's numbers");
    }
  }
  if (std::abs(factors[0]) != 1 || std::abs(factors[1]) != 1) pixels.is_in_degrees = false;
  settings.push_back("scale = " + toml_reals(factors));
}

/// Whether some formula calls the raster at every point of the mesh.
bool is_called_everywhere(const Node& node, const std::string& name) {
  std::string text = node.kind == Node::Kind::string ? node.as_string() : "";
  std::erase(text, ' ');
  const auto calls = [&](std::string_view word) {
    return word == name && text.compare(word.data() - text.data() + word.size(), 5, "(x,y)") == 0;
  };
  return (text.find('?') == std::string::npos &&
          std::ranges::any_of(formula_names_in(text), calls)) ||
         std::ranges::any_of(node.children,
                             [&](const Node& child) { return is_called_everywhere(child, name); });
}

void check_rasters(const Node& root, const RunDescription& run) {
  const Mesh &x = run.mesh, &y = run.plane->y;
  for (const auto& raster : run.plane->rasters) {
    const auto is_needed = [&](const char* table) {
      return is_called_everywhere(*root.find(table), raster->description().name);
    };
    if (!is_needed("model") && !is_needed("source") &&
        !(run.initial.breaks.empty() && is_needed("initial"))) {
      continue;
    }
    if (const auto refusal = raster->refusal({{{x.x_min, x.x_max}, {y.x_min, y.x_max}}}))
      throw raster->description().place.error(*refusal);
  }
}

// A line has the variables along it. Its streams also take in a velocity across it.
void check_side(const Node& node, const Boundary& side, int axis, const RunDescription& run) {
  const PlaneLayout& layout = *run.plane->layout;
  const PlaneLayout::Frame& frame = layout.frames[axis];
  GivenValues along;
  for (const GivenValue& value : side.given.values) {
    const auto is_in = [&](const std::vector<int>& list) {
      return std::ranges::count(list, value.variable) > 0;
    };
    if (is_in(frame.cross_momenta) || is_in(frame.cross_velocities)) continue;
    const auto k =
        static_cast<int>(std::ranges::find(frame.along, value.variable) - frame.along.begin());
    const auto holds_motion = [&](const Stream& stream) {
      return std::ranges::count(stream.parts, k, &Stream::Part::energy) > 0;
    };
    if (!is_in(frame.along) || std::ranges::any_of(layout.streams, holds_motion)) {
      throw value.place.error(
          "cannot be given on this side, since it depends on the flow along the side; give other "
          "variables, such as a pressure");
    }
    along.values.push_back({k, value.formula, value.place});
  }
  if (side.given.values.empty()) return;
  if (along.values.empty())
    throw node.error(
        "gives only the flow along the side; give also a variable that decides the flow through "
        "it");
  if (!along.set_around(run.model.plugin.declaration()))
    throw node.error("these variables cannot be given together on this side");
}

void read_arrival(const Node& node, RunDescription& run) {
  std::vector<std::string> names;
  for (const VariableInfo& variable : run.declaration().variables) names.push_back(variable.name);
  if (node.with_keys(names, "variable").children.size() != 1)
    throw node.error(
        fmt::format("give one variable and its least change, as in {{ {} = 0.01 }}", names[0]));
  if (!run.output.envelope) throw node.error("is part of the envelope; set output.envelope = true");
  const Node& change = node.children[0];
  if (change.as_real() < 0) throw change.error("must be at least 0");
  run.plane->arrival = {static_cast<int>(std::ranges::find(names, change.name) - names.begin()),
                        change.as_real()};
}

}  // namespace

bool is_plane_mesh(const Node& mesh) {
  const Node* cells = mesh.find("cells");
  return mesh.find("y_min") != nullptr || mesh.find("y_max") != nullptr ||
         (cells != nullptr && cells->kind == Node::Kind::array && cells->children.size() == 2);
}

void refuse_keys_of_other_dimension(const Node& root, bool is_plane) {
  using Keys = std::vector<std::pair<const char*, const char*>>;
  const Keys of_plane{{"boundary", "bottom"}, {"boundary", "top"}, {"output", "arrival"}};
  const Keys of_line{{"mesh", "spacing"},  {"mesh", "edges"},      {"mesh", "symmetry"},
                     {"initial", "file"},  {"model", "viscosity"}, {"model", "dissipation"},
                     {"model", "epsilon"}, {"model", "sections"},  {"inflows", ""},
                     {"lumped", ""},       {"reaches", ""},        {"junctions", ""}};
  for (const auto& [table, key] : is_plane ? of_line : of_plane) {
    const Node* node = find_key(root, table, key);
    if (node == nullptr || (*key == '\0' && node->children.empty())) continue;
    throw node->error(is_plane ? "is not offered in two dimensions; remove it"
                               : "is only for two dimensions; remove it, or give mesh.y_min, "
                                 "mesh.y_max and mesh.cells = [nx, ny]");
  }
}

void read_plane_mesh(const Node& root, RunDescription& run) {
  const Node &table = *root.find("mesh"), &cells = table.require("cells", "[200, 100]");
  if (cells.kind != Node::Kind::array || cells.children.size() != 2)
    throw cells.error("must be the numbers of cells along x and along y, such as [200, 100]");
  run.mesh = read_axis(table, "x", cells.children[0]);
  run.cells_place = cells.place;
  PlaneChoice& plane = run.plane.emplace();
  plane.y = read_axis(table, "y", cells.children[1]);
  set_plane_cells(run, run.mesh.cells, plane.y.cells);

  const Node& name = *find_key(root, "model", "name");
  plane.layout = plane_layout_of(run.model.plugin, run.model.parameters, run.model.path);
  if (!plane.layout) {
    throw name.error(fmt::format(
        "the model {} has no second dimension, since it declares no streams or vectors; choose "
        "another, or take y out of [mesh]",
        name.as_string()));
  }
  if (run.declaration().paths[run.model.path].is_viscous)
    throw name.error(
        "the path viscous-profile is not offered in two dimensions; choose another model.path");
  if (std::ranges::count(run.declaration().variables, "y", &VariableInfo::name) > 0)
    throw name.error("has a variable named y, which is a coordinate in two dimensions; rename it");
}

std::vector<std::pair<std::string, std::string>> resolved_plane_mesh(const RunDescription& run) {
  const Mesh &x = run.mesh, &y = run.plane->y;
  return {{"x_min", toml_real(x.x_min)},
          {"x_max", toml_real(x.x_max)},
          {"y_min", toml_real(y.x_min)},
          {"y_max", toml_real(y.x_max)},
          {"cells", fmt::format("[{}, {}]", x.cells, y.cells)}};
}

bool read_raster_entry(const Node& entry, const std::filesystem::path& folder,
                       RunDescription& run) {
  const Node* file = entry.kind == Node::Kind::string ? &entry : entry.find("file");
  if (file == nullptr || !is_raster_file(read_path(*file, folder))) return false;
  if (!run.plane) throw entry.error("is a raster, which needs a mesh of two dimensions");
  if (file != &entry)
    entry.with_keys({"file", "variable", "interpolation", "outside", "scale", "missing", "fill"});
  Raster::Description description{entry.name, entry.place, read_path(*file, folder)};
  std::vector<std::string> settings{"file = " + toml_string(absolute(description.file).string())};
  const auto choose = [&](const std::string& key, const std::vector<std::string>& words) {
    const Node* node = entry.find(key);
    const int index = node != nullptr ? node->as_choice(words) : 0;
    settings.push_back(key + " = " + toml_string(words[index]));
    return index == 1;
  };
  description.is_stepped = choose("interpolation", {"linear", "step"});
  description.holds_outside = choose("outside", {"refuse", "hold"});
  const Node* variable = entry.find("variable");
  const std::string chosen = variable != nullptr ? variable->as_string() : "";
  if (variable != nullptr) settings.push_back("variable = " + toml_string(chosen));
  Pixels pixels;
  try {
    pixels = read_raster(description.file, chosen);
  } catch (const Error& error) {
    throw entry.error(error.what());
  }
  if (const Node* missing = entry.find("missing")) {
    std::ranges::replace(pixels.values, missing->as_real(), NAN);
    settings.push_back("missing = " + toml_real(missing->as_real()));
  }
  if (const Node* scale = entry.find("scale")) scale_pixels(*scale, pixels, settings);
  if (const Node* fill = entry.find("fill")) {
    std::ranges::replace_if(
        pixels.values, [](double value) { return std::isnan(value); }, fill->as_real());
    settings.push_back("fill = " + toml_real(fill->as_real()));
  }
  if (pixels.is_in_degrees) {
    throw entry.error(
        "the raster is in degrees of longitude and latitude, and the mesh needs lengths; project "
        "it, "
        "as with gdalwarp -t_srs and a UTM zone, or give scale = [metres in a degree of longitude, "
        "of latitude, 1]");
  }
  description.settings = toml_inline_table(settings);
  run.plane->rasters.push_back(std::make_shared<Raster>(std::move(description), std::move(pixels)));
  return true;
}

void read_plane_sides(const Node& table, const System& system, RunDescription& run) {
  for (const int axis : {0, 1}) {
    const std::array ends{axis == 0 ? &run.left : &run.plane->y_sides[0],
                          axis == 0 ? &run.right : &run.plane->y_sides[1]};
    const auto& names = side_names[axis];
    for (const Side side : both_sides) {
      const Node* node = table.find(names[index_of(side)]);
      if (node == nullptr) continue;
      if (const Node* uniform = node->find("uniform"); uniform != nullptr)
        throw uniform->error("is not offered in two dimensions; use \"uniform\" or \"open\"");
      Boundary& end = *ends[index_of(side)] =
          read_boundary(*node, run, system, PlaneSide{axis, side});
      check_side(*node, end, axis, run);
    }
    const bool first_wraps = ends[0]->kind == BoundaryKind::periodic;
    if (first_wraps == (ends[1]->kind == BoundaryKind::periodic)) continue;
    throw table.find(names[first_wraps ? 0 : 1])
        ->error(fmt::format("only one side is periodic; set boundary.{} = \"periodic\" too",
                            names[first_wraps ? 1 : 0]));
  }
}

void complete_plane_run(const Node& root, RunDescription& run) {
  const Node* reconstruction = find_key(root, "scheme", "reconstruction");
  Reconstruction& chosen = run.scheme.reconstruction;
  if (reconstruction == nullptr) chosen = Reconstruction::captured;
  if (!is_offered_in_plane(chosen)) {
    throw reconstruction->error(fmt::format(
        R"("{}" is not offered in two dimensions, which have no fronts or marked cells; use "captured")",
        word_for(chosen)));
  }
  if (run.scheme.order > highest_order_in_plane) {
    throw find_key(root, "scheme", "order")
        ->error(
            fmt::format("order {} is not offered in two dimensions; use 1 or 2", run.scheme.order));
  }
  if (find_key(root, "output", "formats") == nullptr)
    run.output.csv = false, run.output.netcdf = true;
  if (const Node* arrival = find_key(root, "output", "arrival")) read_arrival(*arrival, run);
  check_rasters(root, run);
}

std::vector<double> read_gauge_point(const Node& node, const RunDescription& run) {
  if (node.kind != Node::Kind::array || node.children.size() != 2)
    throw node.error("must be a point [x, y], such as [4.5, 1.2]");
  std::vector<double> point;
  for (const Mesh* mesh : {&run.mesh, &run.plane->y}) {
    const double at = node.children[point.size()].as_real();
    if (at < mesh->x_min || at > mesh->x_max) {
      throw node.error(fmt::format("must lie in the domain, with {} from {} to {}, not at {}",
                                   axis_names[point.size()], mesh->x_min, mesh->x_max, at));
    }
    point.push_back(at);
  }
  return point;
}

}  // namespace incell::engine

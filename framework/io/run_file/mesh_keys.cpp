#include "io/run_file/mesh_keys.hpp"

#include <fmt/format.h>

#include "io/run_file/definitions.hpp"
#include "io/run_file/toml_text.hpp"
#include "problem/spacing.hpp"

namespace incell::engine {
namespace {

const std::vector<std::string> symmetry_names{"planar", "cylindrical", "spherical"};

Index read_cell_count(const Node& cells) {
  constexpr Index most_cells = Index{1} << 53;
  if (cells.real > static_cast<double>(most_cells) && std::isfinite(cells.real)) {
    throw cells.error("more cells than any memory holds; use fewer");
  }
  const bool is_number = cells.kind == Node::Kind::integer || cells.kind == Node::Kind::real;
  if (is_number && cells.real < 1)
    throw cells.error(fmt::format("must be at least 1, not {}", cells.real));
  return cells.as_integer(1, most_cells);
}

void read_equal_cells(const Node& table, RunDescription& run) {
  Mesh& mesh = run.mesh;
  const Node& x_max = table.require("x_max", "1.0");
  const Node& cells = table.require("cells", "400");
  mesh.x_min = table.require("x_min", "0.0").as_real();
  mesh.x_max = x_max.as_real();
  if (mesh.x_max <= mesh.x_min) {
    throw x_max.error(
        fmt::format("must be greater than x_min = {}, not {}", mesh.x_min, mesh.x_max));
  }
  if (!std::isfinite(mesh.x_max - mesh.x_min)) throw x_max.error("is too large; rescale x");
  mesh.cells = read_cell_count(cells);
  run.cells_place = cells.place;
}

void read_edges(const Node& table, const Node& list, RunDescription& run) {
  for (const char* key : {"x_min", "x_max", "cells", "spacing"}) {
    const Node* other = table.find(key);
    if (other != nullptr && (other->place.on_command_line() || !list.place.on_command_line()))
      throw other->error("mesh.edges is given too, and fixes the cells; keep one of the two");
  }
  if (list.as_array().size() < 2) throw list.error("needs two edges or more, such as [0, 0.4, 1]");
  std::vector<double> edges;
  for (const Node& node : list.children) {
    const double edge = node.as_real();
    if (!edges.empty() && edge <= edges.back()) {
      throw node.error(
          fmt::format("edges must ascend, but {} follows {}; sort them, and keep each once", edge,
                      edges.back()));
    }
    edges.push_back(edge);
  }
  if (!std::isfinite(edges.back() - edges.front())) throw list.error("are too large; rescale x");
  run.mesh = Mesh::from_edges(std::move(edges));
  run.cells_place = list.place;
  check_narrowest_cell(run.mesh, list.place);
}

}  // namespace

void read_cells(const Node& table, RunDescription& run) {
  // Edges on the command line stand in place of the run file's mesh.
  if (const Node* edges = table.find("edges")) {
    read_edges(table, *edges, run);
  } else {
    read_equal_cells(table, run);
  }
  const Node* node = table.find("symmetry");
  if (node == nullptr) return;
  Mesh& mesh = run.mesh;
  mesh.symmetry = static_cast<Symmetry>(node->as_choice(symmetry_names));
  if (mesh.symmetry == Symmetry::planar) return;
  const Node& first = mesh.edges ? table.find("edges")->children.front() : *table.find("x_min");
  if (mesh.x_min < 0) {
    throw first.error(fmt::format(
        "is a radius under mesh.symmetry, so it must be at least 0, not {}", mesh.x_min));
  }
  if (!std::isnormal(mesh.volume(0)) || !std::isfinite(mesh.x_max * mesh.area(mesh.x_max)))
    throw node->error("gives volumes beyond the range of numbers; rescale x");
  mesh = with_cells(mesh, mesh.cells, run.cells_place);
}

void read_spacing(const Node& table, RunDescription& run) {
  const Node* node = table.find("spacing");
  if (node == nullptr || run.mesh.edges) return;
  FormulaNames names = defined_names(run);
  names.x = true;
  auto spacing = std::make_shared<const Spacing>(read_formula(*node, names), node->place,
                                                 run.mesh.x_min, run.mesh.x_max);
  if (spacing->is_constant()) return;
  run.mesh.spacing = std::move(spacing);
  run.mesh = with_cells(run.mesh, run.mesh.cells, run.cells_place);
}

void check_symmetry(const Node& table, const Node& ends, const System& system,
                    RunDescription& run) {
  if (run.mesh.symmetry == Symmetry::planar) return;
  if (!system.has_spreading()) {
    throw table.find("symmetry")
        ->error(fmt::format(
            "the model {} has no radial form; give it `spreading`, or leave out this key",
            run.declaration().name));
  }
  if (run.model.epsilon > 0) {
    throw table.find("symmetry")
        ->error("model.epsilon has no radial form; leave out one of the two");
  }
  const Node* left = ends.find("left");
  if (run.left.kind == BoundaryKind::periodic)
    throw left->error("a radius cannot be periodic; choose other ends, or leave out mesh.symmetry");
  if (run.mesh.x_min > 0) return;
  if (left != nullptr && run.left.kind != BoundaryKind::wall) {
    throw left->error(
        "nothing passes through x = 0 under mesh.symmetry; leave out this key, or start the mesh "
        "at "
        "a positive radius");
  }
  run.left.kind = BoundaryKind::wall;
}

std::vector<std::pair<std::string, std::string>> resolved_mesh(const Mesh& mesh) {
  std::vector<std::pair<std::string, std::string>> keys;
  if (mesh.edges && !mesh.spacing) {
    keys = {{"edges", toml_reals(*mesh.edges)}};
  } else {
    keys = {{"x_min", toml_real(mesh.x_min)},
            {"x_max", toml_real(mesh.x_max)},
            {"cells", std::to_string(mesh.cells)}};
  }
  if (mesh.spacing) keys.emplace_back("spacing", toml_string(mesh.spacing->formula().text()));
  if (mesh.symmetry != Symmetry::planar)
    keys.emplace_back("symmetry", toml_string(symmetry_names[static_cast<int>(mesh.symmetry)]));
  return keys;
}

}  // namespace incell::engine

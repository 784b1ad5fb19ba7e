#include "model/plane/layout.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/system.hpp"

namespace incell::engine {
namespace {

void add_components(const VariableInfo& info, const std::array<std::string, 2>& names,
                    std::vector<VariableInfo>& variables) {
  for (std::size_t axis = 0; axis < names.size(); ++axis) {
    VariableInfo& component = variables.emplace_back(info);
    component.name = names[axis];
    if (!info.text.empty()) component.text += axis == 0 ? ", along x" : ", along y";
  }
}

void lift_sets_and_totals(const Declaration& line, PlaneLayout& layout) {
  const std::vector<int>&along_x = layout.frames[0].along, &along_y = layout.frames[1].along;
  Declaration& plane = layout.declaration;
  for (std::vector<int>& set : plane.sets) {
    for (const int k : std::exchange(set, {})) {
      set.push_back(along_x[k]);
      if (along_y[k] != along_x[k]) set.push_back(along_y[k]);
    }
  }
  plane.conserved.clear();
  for (const State& weights : line.conserved) {
    for (const PlaneLayout::Frame& frame : layout.frames) {
      State lifted(plane.unknowns);
      for (int k = 0; k < line.unknowns; ++k) lifted[frame.along[k]] = weights[k];
      if (std::ranges::count(plane.conserved, lifted) == 0) plane.conserved.push_back(lifted);
    }
  }
}

}  // namespace

std::vector<std::pair<int, int>> PlaneLayout::vectors() const {
  std::vector<std::pair<int, int>> pairs;
  for (std::size_t k = 0; k < frames[0].along.size(); ++k) {
    const int x = frames[0].along[k], y = frames[1].along[k];
    const bool is_listed = std::ranges::count(pairs, std::pair(y, x)) > 0;
    if (x != y && x < declaration.unknowns && !is_listed) pairs.emplace_back(x, y);
  }
  return pairs;
}

PlaneLayout layout_of_streams(const Declaration& line, std::vector<Stream> streams) {
  PlaneLayout layout{line, std::move(streams), {}};
  std::vector<VariableInfo>& variables = layout.declaration.variables;
  variables.clear();
  for (int k = 0; k < std::ssize(line.variables); ++k) {
    layout.frames[0].along.push_back(static_cast<int>(variables.size()));
    const auto stream = std::ranges::find_if(
        layout.streams, [&](const Stream& one) { return one.momentum == k || one.velocity == k; });
    if (stream == layout.streams.end()) {
      variables.push_back(line.variables[k]);
    } else {
      add_components(line.variables[k],
                     stream->momentum == k ? stream->momentum_names : stream->velocity_names,
                     variables);
    }
    layout.frames[1].along.push_back(static_cast<int>(variables.size()) - 1);
  }
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const std::vector<int>& other = layout.frames[1 - axis].along;
    for (const Stream& stream : layout.streams) {
      layout.frames[axis].cross_momenta.push_back(other[stream.momentum]);
      layout.frames[axis].cross_velocities.push_back(stream.velocity < 0 ? -1
                                                                         : other[stream.velocity]);
    }
  }
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const std::vector<int>& along = layout.frames[axis].along;
    for (std::size_t k = 0; k < along.size(); ++k) {
      if (line.variables[k].mass >= 0) variables[along[k]].mass = along[line.variables[k].mass];
    }
  }
  layout.declaration.unknowns += static_cast<int>(layout.streams.size());
  layout.declaration.dimensions = 2;
  lift_sets_and_totals(line, layout);
  return layout;
}

PlaneLayout layout_of_vectors(const System& system, const std::vector<std::pair<int, int>>& vectors,
                              const State& probe) {
  PlaneLayout layout{system.declaration(), {}, {}};
  layout.declaration.dimensions = 2;
  const int unknowns = system.size();
  const std::size_t derived = layout.declaration.variables.size() - unknowns;
  for (PlaneLayout::Frame& frame : layout.frames) {
    frame.along.resize(layout.declaration.variables.size());
    std::iota(frame.along.begin(), frame.along.end(), 0);
  }
  std::vector<int>& along_y = layout.frames[1].along;
  State swapped = probe;
  for (const auto& [x, y] : vectors) {
    std::swap(along_y[x], along_y[y]);
    std::swap(swapped[x], swapped[y]);
  }
  std::vector<double> plain(derived), turned(derived);
  system.derive(1, as_rows(probe), {plain.data(), 1});
  system.derive(1, as_rows(swapped), {turned.data(), 1});
  for (std::size_t k = 0; k < derived; ++k) {
    constexpr double round_off = 1e-12;
    const auto is_same = [&](double value) {
      return std::abs(value - turned[k]) <= round_off * std::abs(value);
    };
    if (is_same(plain[k]) || std::isunordered(plain[k], turned[k])) continue;
    const auto twin = std::ranges::find_if(plain, is_same);
    along_y[unknowns + k] =
        twin == plain.end() ? -1 : unknowns + static_cast<int>(twin - plain.begin());
  }
  return layout;
}

}  // namespace incell::engine

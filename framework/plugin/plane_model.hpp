#pragma once
// What a plugin offers in two dimensions.

#include <functional>
#include <memory>
#include <vector>

#include "model/plane/layout.hpp"
#include "plugin/plugin.hpp"

namespace incell::engine {

/// Null if the model has no second dimension. Throws Error if its declaration is unsound.
std::shared_ptr<const PlaneLayout> plane_layout_of(const Plugin& plugin,
                                                   const std::vector<double>& parameters, int path);

/// The model as the lines of a plane take it, with one sweep's part of the source: all that acts on
/// the momenta along the line, and half of the rest. A model with vectors has none here.
struct SweptModel {
  Model model;
  /// What the velocities across the line add to the flux, beside what the streams carry. It may be
  /// empty.
  std::function<void(Index count, ConstRows u, ConstRows across, Rows flux)> cross_flux = {};
  bool has_plane_source = false;
};

SweptModel make_swept_model(const Plugin& plugin, const std::vector<double>& parameters, int path,
                            LocalParameters local, LocalParameters cross_velocities);

}  // namespace incell::engine

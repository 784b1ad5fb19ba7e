#pragma once
// How the equations along x serve two dimensions.

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "model/declaration.hpp"

namespace incell::engine {

/// A fluid with a velocity of its own, in a model that is written for one dimension. Its momentum
/// is the flux of its mass. Numbers are indices among that model's variables.
struct Stream {
  struct Part {
    int mass = 0;
    int energy = -1;  ///< the unknown that includes this mass's kinetic energy, if any
  };
  int momentum = 0, velocity = -1;
  std::array<std::string, 2> momentum_names, velocity_names;  ///< of the components
  std::vector<Part> parts;
};

/// A model either has both components of its vectors among its unknowns, or has streams, each of
/// which gains a component. Rows and columns are lines of the model as it is written.
struct PlaneLayout {
  /// The variables in the plane that a line along one axis works on.
  struct Frame {
    std::vector<int> along;  ///< for each of the model's variables; -1 if there is none
    std::vector<int> cross_momenta, cross_velocities;  ///< for each stream
  };

  Declaration declaration;  ///< in the plane
  std::vector<Stream> streams;
  std::array<Frame, 2> frames;

  /// The components of each vector among the unknowns.
  std::vector<std::pair<int, int>> vectors() const;
};

PlaneLayout layout_of_streams(const Declaration& line, std::vector<Stream> streams);

class System;
/// Derived variables are paired by their values at `probe`, an admissible state.
PlaneLayout layout_of_vectors(const System& system, const std::vector<std::pair<int, int>>& vectors,
                              const State& probe);

}  // namespace incell::engine

#pragma once
// How a model names its vectors, and so gains a second dimension.

#include "incell/abi.h"

namespace incell {

/// The two unknowns that are the components of a vector, in a model that has both.
struct Components {
  const char *x, *y;
};

/// A fluid with a velocity of its own, in a model that is written for one dimension. In two, the
/// engine adds its momentum along y. Variables are given by name.
struct Stream {
  /// A variable of the model, and its components in the plane.
  struct Names {
    const char *name = nullptr, *x = nullptr, *y = nullptr;
  };
  const char* masses[INCELL_MAX_STREAMS] = {};  ///< the momentum is the flux of their sum
  Names momentum = {}, velocity = {};
  const char* energies[INCELL_MAX_STREAMS] = {};  ///< which include each mass's kinetic energy
};

}  // namespace incell

#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "model/wave.hpp"
#include "scheme/tracking/fan_profile.hpp"

namespace incell::engine {

/// A tracked point, at Mesh::x(cell, fraction): a jump, or the edge of a fan.
struct Front {
  std::int64_t id = -1;  ///< stays the same from the front's birth until it meets another
  Index cell = 0;
  double fraction = 0;  ///< in [0, 1]
  double speed = 0;
  int family = 0;                   ///< from 0
  WaveKind kind = WaveKind::shock;  ///< `fan` for an edge that is no jump
  /// A break whose waves have not yet parted; its family and kind mean nothing.
  bool fresh = false;
  State left, right;  ///< the averages of the pieces of its cell on either side
  /// A steady unknown jumps here, so the front stands still.
  bool is_step = false;
  /// It is an exact wave between constant states, and needs no Riemann solver while they last.
  bool is_settled = false;
  /// The fan that reaches from here to the next front, if there is one.
  std::shared_ptr<const FanProfile> profile = {};

  bool is_jump() const { return kind != WaveKind::fan || fresh; }
};

/// The fronts that are jumps.
std::vector<Front> jumps_among(std::vector<Front> fronts);

/// A fan that is tracked.
struct Fan {
  const Front *left_edge, *right_edge;
  int family;
  State left, right;  ///< the states beside it
};

/// The fans in a list of fronts, which must outlive them.
std::vector<Fan> fans_among(const std::vector<Front>& fronts);

}  // namespace incell::engine

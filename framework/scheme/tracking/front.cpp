#include "scheme/tracking/front.hpp"

namespace incell::engine {

std::vector<Front> jumps_among(std::vector<Front> fronts) {
  std::erase_if(fronts, [](const Front& front) { return !front.is_jump(); });
  return fronts;
}

std::vector<Fan> fans_among(const std::vector<Front>& fronts) {
  std::vector<Fan> fans;
  for (std::size_t f = 0; f < fronts.size(); ++f) {
    const Front &left = fronts[f], &right = fronts[(f + 1) % fronts.size()];
    if (!left.profile) continue;
    const Wave& wave = left.profile->wave;
    // A solver may part a fan at its sonic point.
    if (!fans.empty() && fans.back().right_edge == &left && !left.is_jump()) {
      fans.back().right_edge = &right, fans.back().right = wave.right;
    } else {
      fans.push_back({&left, &right, wave.family, wave.left, wave.right});
    }
  }
  return fans;
}

}  // namespace incell::engine

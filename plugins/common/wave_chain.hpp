// The waves of a Riemann problem in a flow that has two acoustic fields and a standing step.
#pragma once

#include <incell/plugin.hpp>

namespace common {

/// The value is the sign in the speed u -/+ c.
enum class Field { slow = -1, step = 0, fast = 1 };

/// Waves from left to right, each with the state after it.
template <class State>
struct WaveChain {
  static constexpr int longest = 5;

  WaveChain then(Field field, State state) const {
    WaveChain longer = *this;
    longer.fields[longer.size] = field, longer.states[longer.size++] = state;
    return longer;
  }

  /// The waves of the problem whose mirror image this one is. They end at `right`.
  WaveChain mirrored(const auto& model, State right) const {
    WaveChain chain;
    for (int k = size - 1; k >= 0; --k) {
      chain = chain.then(static_cast<Field>(-static_cast<int>(fields[k])),
                         k > 0 ? model.reflect(states[k - 1]) : right);
    }
    return chain;
  }

  int size = 0;
  incell::Array<Field, longest> fields;
  incell::Array<State, longest> states;
};

}  // namespace common

// Waves in an elastic solid. Replace these equations with yours.
//
//   u_t     + u u_x     - sigma_x = 0
//   sigma_t + u sigma_x - k^2 u_x = 0
#include <incell/plugin.hpp>

struct Equations : incell::Model<2> {
  static constexpr auto name = "@NAME@";
  static constexpr Variable unknowns[] = {{"u", "velocity"}, {"sigma", "stress"}};

  Parameter k{"k", 1.0, above(0), "speed of elastic waves"};

  /// A(state) in state_t + A(state) state_x = 0, row after row.
  Matrix matrix(State state) const {
    const auto [u, sigma] = state;
    return {{u, -1}, {-k * k, u}};
  }
};

INCELL_PLUGIN(Equations)

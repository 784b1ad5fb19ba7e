// Coupled Burgers along straight segments, from its matrix alone.
#include <incell/plugin.hpp>

struct TwinBurgers : incell::Model<2> {
  static constexpr auto name = "twin-burgers";
  static constexpr Variable unknowns[] = {"u", "v"};

  static Matrix matrix(State state) {
    const auto [u, v] = state;
    return {{u, u}, {v, v}};
  }
};

INCELL_PLUGIN(TwinBurgers)

// Modified shallow water, from its matrix and its path alone.
#include <incell/plugin.hpp>

struct TwinWater : incell::Model<2> {
  static constexpr auto name = "twin-water";
  static constexpr Variable unknowns[] = {"h", "q"};
  static constexpr Family family{"h-then-q", "h changes first, then q", 2};

  static Verdict admissible(State state) {
    const auto [h, q] = state;
    return require(h > 0, "h must be positive") && require(q > 0, "q must be positive");
  }

  static Matrix matrix(State state) {
    const auto [h, q] = state;
    const double u = q / h;
    return {{0, 1}, {q * h - u * u, 2 * u}};
  }

  static State path(double s, State left, State right) {
    const State corner{right[0], left[1]};
    return s <= 0.5 ? mix(left, corner, 2 * s) : mix(corner, right, 2 * s - 1);
  }
};

INCELL_PLUGIN(TwinWater)

// What the tests of the generic solvers share.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdlib>
#include <functional>
#include <random>

#include "base/installation.hpp"
#include "model/riemann_solution.hpp"
#include "plugin/plugin.hpp"
#include "support/catch.hpp"

namespace solving {

using namespace incell::engine;
using Waves = std::vector<Wave>;

inline Plugin bundled(const std::string& name) {
  return Plugin(installed_plugin_folder() / (name + ".so")).on_flat_bed();
}
inline Plugin built(const std::string& name) { return Plugin(INCELL_TESTS_DIR "/" + name + ".so"); }
inline Model own(const Plugin& plugin, int path = 0) {
  return plugin.make_model(plugin.default_parameters(), path);
}

inline Waves solved(const Model& model, const State& left, const State& right) {
  Waves waves;
  INFO(fmt::format("from {} to {}", fmt::join(left, " "), fmt::join(right, " ")));
  REQUIRE(model.riemann->solve(left, right, waves) == RiemannOutcome::solved);
  REQUIRE(waves.front().left == left);
  REQUIRE(waves.back().right == right);
  return waves;
}

inline RiemannOutcome outcome(const Model& model, const State& left, const State& right) {
  Waves waves;
  return model.riemann->solve(left, right, waves);
}

/// How many random problems to solve: INCELL_TRIALS, or else a few.
inline int trials(int few) {
  const char* wanted = std::getenv("INCELL_TRIALS");
  return wanted != nullptr ? std::stoi(wanted) : few;
}

class Random {
 public:
  double operator()(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(bits_() >> 11U), -53);
  }
  double decades(double low, double high) { return std::pow(10.0, (*this)(low, high)); }

 private:
  std::mt19937_64 bits_{13};
};

/// A system that is only its matrix, and its flux if that is given.
class Equations final : public System {
 public:
  using MatrixOf = std::function<std::vector<double>(const State&)>;
  using FluxOf = std::function<State(const State&)>;

  /// The last `steady` unknowns are steady, and those in `positive` must be positive.
  static Model model(int size, MatrixOf matrix, FluxOf flux = {}, Mask positive = 0,
                     int steady = 0) {
    Declaration declaration;
    declaration.unknowns = size;
    declaration.sets.emplace_back();
    for (int k = 0; k < size; ++k) {
      declaration.variables.push_back({"u" + std::to_string(k), "", "", k >= size - steady});
      declaration.sets[0].push_back(k);
    }
    return completed(
        {std::make_shared<Equations>(declaration, std::move(matrix), std::move(flux), positive)});
  }

  Equations(Declaration declaration, MatrixOf matrix, FluxOf flux, Mask positive)
      : System(std::move(declaration)),
        matrix_(std::move(matrix)),
        flux_(std::move(flux)),
        positive_(positive) {}

  Matrix matrix(const State& u) const override {
    Matrix a(size());
    std::ranges::copy(matrix_(u), a.data());
    return a;
  }
  bool has_flux() const override { return static_cast<bool>(flux_); }
  State flux(const State& u) const override { return flux_ ? flux_(u) : State(size()); }
  std::optional<Violation> broken_rule(const State& u) const override {
    for (int k = 0; k < size(); ++k) {
      if (holds(positive_, k) && !(u[k] > 0)) return Violation{k, "it must be positive"};
    }
    return std::nullopt;
  }

 private:
  MatrixOf matrix_;
  FluxOf flux_;
  Mask positive_;
};

/// Shallow water over a bed, in h, q and b, with no declared path.
inline Model water_from_its_matrix() {
  const auto matrix = [](const State& s) {
    const double u = s[1] / s[0], gh = 9.81 * s[0];
    return std::vector<double>{0, 1, 0, gh - u * u, 2 * u, gh, 0, 0, 0};
  };
  return Equations::model(3, matrix, {}, only(0), 1);
}

}  // namespace solving

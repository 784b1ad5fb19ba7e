#include "scheme/source/implicit.hpp"

#include "problem/helpers.hpp"

namespace incell::engine::testing {
namespace {

using Gain = std::function<State(const State&)>;

State solved(State u, const Gain& gain) {
  const int size = u.size();
  const auto on_block = [&](Index count, ConstRows z, ConstRows /*data*/, Rows result) {
    for (Index j = 0; j < count; ++j) result.set(j, gain(z.get(j, size)));
  };
  solve_implicit({all_up_to(size), State(size), 0, on_block, [](const State&) { return true; }}, 1,
                 as_rows(u), {});
  return u;
}

double sign(double value) { return value == 0 ? 0 : std::copysign(1.0, value); }

TEST_CASE("quadratic friction is solved at any stiffness") {
  for (int decade = -8; decade <= 20; ++decade) {
    const double k = std::pow(10.0, decade);
    const State z = solved({2}, [&](const State& v) { return State{-k * v[0] * std::abs(v[0])}; });
    CHECK(near(z[0] * (1 + std::sqrt(1 + 8 * k)) / 4, 1, 1e-6));
  }
}

TEST_CASE("a drag between two phases keeps their momentum and energy at any stiffness") {
  for (int decade = -8; decade <= 24; ++decade) {
    const double k = std::pow(10.0, decade);
    const State z = solved({3, 0, 10, 20}, [&](const State& v) {
      const double force = k * (v[1] / 500 - v[0]);
      return State{force, -force, force * v[1] / 500, -force * v[1] / 500};
    });
    INFO(k);
    CHECK(near(z[0] - z[1] / 500, 3 / (1 + 1.002 * k), 1e-9));
    CHECK(near(z[0] + z[1], 3, 1e-9));
    CHECK(near(z[2] + z[3], 30, 1e-9));
  }
}

TEST_CASE("dry friction stops a flow or slows it, while a dye decays beside it") {
  const double q = GENERATE(-3.0, -0.9, 0.0, 1e-9, 0.5, 1.2), decay = GENERATE(0.0, 0.1, 1e6);
  const State z = solved({q, 1}, [&](const State& v) {
    return State{0.3 - sign(v[0]), -decay * v[1]};
  });
  CHECK(near(z[0], sign(q + 0.3) * std::max(std::abs(q + 0.3) - 1, 0.0)));
  CHECK(near(z[1] * (1 + decay), 1, 1e-9));
}

TEST_CASE("dry friction between two layers locks them, and keeps their momentum") {
  const State z = solved({1, 0.2}, [](const State& v) { return sign(v[1] - v[0]) * State{1, -1}; });
  CHECK((near(z[0], 0.6) && near(z[1], 0.6)));
}

TEST_CASE("a reaction stays cold if it can, and else burns out") {
  const auto fuel_left = [](double rate) {
    return solved({1}, [&](const State& y) {
      return State{-rate * y[0] * std::exp(-25 / (11 - 10 * y[0]))};
    })[0];
  };
  CHECK(near(fuel_left(1e4), 1 - 1e4 * std::exp(-25), 1e-10));
  CHECK(near(fuel_left(1e12) * 1e12 * std::exp(-25.0 / 11), 1, 1e-4));
}

TEST_CASE("a growth that outruns the step has no solution") {
  CHECK(std::isnan(solved({1}, [](const State& v) { return State{v[0] * v[0]}; })[0]));
  CHECK(near(solved({1}, [](const State& v) { return State{0.16 * v[0] * v[0]}; })[0], 1.25));
}

}  // namespace
}  // namespace incell::engine::testing

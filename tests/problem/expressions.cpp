#include <fmt/format.h>

#include <numbers>
#include <random>

#include "problem/helpers.hpp"
#include "problem/separation.hpp"
#include "problem/source_shape.hpp"

namespace incell::engine::testing {
namespace {

Formula with_state(const std::string& text) {
  const auto table = std::make_shared<TableFunction>(
      TableFunction::Description{.name = "f"}, std::vector{-1e9, 1e9}, std::vector{-2e9, 1e9});
  return {text,
          {.x = true,
           .t = true,
           .constants = {{"k2", 1.5}},
           .tables = {table},
           .variables = {"h", "q"}},
          {}};
}

std::string random_formula(std::mt19937& random, int depth) {
  static const std::vector<std::string> leaves{"x",  "x", "t",     "h",      "q",
                                               "k2", "2", ".5e-1", "1.25E+1"};
  static const std::vector<std::string> forms{"{0} + {1}",
                                              "{0}-{1}",
                                              "{0} * {1}",
                                              "({0})/(1.5 + sin({1}))",
                                              "(-{0})",
                                              "abs({0})^-0.5*2",
                                              "(-x^2 + 2^t^2*{0})",
                                              "max({0}, {1}, {2})",
                                              "min({0},{1})",
                                              "(1 < {0} <= 9)",
                                              "(({0}) > 1.1 && ({1}) < 3.3 || ({2}) >= 4.4)",
                                              "f({0})*1e-9",
                                              "hypot({0}, {1})",
                                              "(({0}) > 0.7 ? {1} : ({2}) < 1.3 ? 0 : h)"};
  if (depth == 0) return leaves[random() % leaves.size()];
  const std::string a = random_formula(random, depth - 1), b = random_formula(random, depth - 1);
  return fmt::format(fmt::runtime(forms[random() % forms.size()]), a, b, random_formula(random, 0));
}

TEST_CASE("the tree of a formula, and its separated terms, have the parser's values") {
  std::mt19937 random(7);  // NOLINT(bugprone-random-generator-seed): the test must repeat
  const std::array x{0.31, 1.77, 4.93};
  const std::array state{0.83, 2.19, 3.57, -1.21, 0.47, 5.03};
  const auto at_points = [&](const Expression::Pointer& node) {
    std::array values{1.0, 1.0, 1.0};
    if (node) node->evaluate(3, x.data(), 0.6, {state.data(), 3}, values.data());
    return values;
  };
  for (int trial = 0; trial < 200; ++trial) {
    const Formula formula = with_state(random_formula(random, 3));
    INFO(formula.text());
    std::array<double, 3> expected{}, sum{};
    formula.evaluate(3, x.data(), 0.6, {state.data(), 3}, expected.data());
    for (const auto& [shape, rest] : separate(formula.expression())) {
      for (int j = 0; j < 3; ++j) sum[j] += at_points(shape)[j] * at_points(rest)[j];
    }
    for (int j = 0; j < 3; ++j) {
      const double tolerance = 1e-11 * (1 + std::abs(expected[j]));
      if (!std::isfinite(expected[j] + sum[j])) continue;
      CHECK(near(at_points(formula.expression())[j], expected[j], tolerance));
      CHECK(near(sum[j], expected[j], tolerance));
    }
  }
}

TEST_CASE("x is parted from time and state through products and conditions") {
  for (const char* text :
       {"t*(x > 1)*(x < 2)/h", "1 < x < 2 && t < 5 ? q : log(x)", "-(x - h)*sin(t)/x"}) {
    for (const SeparatedTerm& term : separate(with_state(text).expression()))
      CHECK((!term.rest || (term.rest->uses & Expression::uses_x) == 0));
  }
}

TEST_CASE("a narrow shape has its integral on every mesh, at every degree") {
  const Formula formula = with_state("exp(-((x - 3.3)/0.01)^2) + (7 < x < 7.001)");
  for (const Index cells : {3, 50, 1500}) {
    const Mesh mesh{0, 10, cells};
    const SourceShape shape(mesh, GENERATE(0, 4), formula.expression(), formula);
    double total = 0;
    for (Index cell = 0; cell < cells; ++cell) {
      const double side = std::sqrt(0.15);  // Gauss's three points
      const std::array x{mesh.x(cell, 0.5 - side), mesh.centre(cell), mesh.x(cell, 0.5 + side)};
      std::array<double, 3> values{};
      shape.evaluate(3, x.data(), false, values.data());
      total +=
          (5 * values[0] + 8 * values[1] + 5 * values[2]) / 18 * 10 / static_cast<double>(cells);
    }
    CHECK(near(total, 0.01 * std::sqrt(std::numbers::pi) + 0.001));
  }
}

}  // namespace
}  // namespace incell::engine::testing

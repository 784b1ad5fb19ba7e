#include <numbers>

#include "io/run_file/resolved.hpp"
#include "problem/helpers.hpp"

namespace incell::engine::testing {
namespace {

Formula in_x_and_t(const std::string& text, TableFunctions tables = {}) {
  return {text, {.x = true, .t = true, .tables = std::move(tables)}, {"run.toml", 3, "key"}};
}

std::shared_ptr<TableFunction> table_f(std::vector<double> arguments, std::vector<double> values,
                                       Interpolation interpolation = Interpolation::linear,
                                       Outside outside = Outside::refuse) {
  return std::make_shared<TableFunction>(
      TableFunction::Description{.name = "f", .interpolation = interpolation, .outside = outside},
      std::move(arguments), std::move(values));
}

Problem with_bed(const std::string& bed, const std::string& more = "") {
  return make_problem(water("initial.states = [{ h = 1, q = 0, b = '" + bed + "' }]\n" + more));
}

std::vector<double> breaks_of(const Problem& problem) {
  std::vector<double> places;
  for (const Break& at : problem.initial->breaks()) {
    places.push_back(problem.mesh.x(at.cell, at.fraction));
  }
  return places;
}

TEST_CASE("a chain of comparisons is read as in mathematics") {
  const Formula box = in_x_and_t("5 < x <= 10 ? 2 : 3"), falling = in_x_and_t("7*(3 > x > t > 0)");
  CHECK((box(4, 0) == 3 && box(7, 0) == 2 && box(10, 0) == 2 && box(11, 0) == 3));
  CHECK((falling(2, 1) == 7 && falling(2, 2.5) == 0 && falling(4, 1) == 0));
  CHECK(in_x_and_t("(5 < x) < 10")(11, 0) == 1);
  CHECK(in_x_and_t("0.5 && 1")(0, 0) == 1);
  CHECK(is_refused([] { in_x_and_t("1 < x > 3"); }, "&&"));
}

TEST_CASE("a table is linear, jumps at a repeated argument, and refuses what lies outside") {
  const Formula f = in_x_and_t("2*f(x - 1)", {table_f({0, 2, 2, 3}, {1, 2, 5, 5})});
  CHECK((f(2, 0) == 3 && f(3, 0) == 10 && f(4, 0) == 10));
  CHECK(near(f(3 - 1e-13, 0), 4));
  CHECK(is_refused([&] { f(4.1, 0); }, "run.toml:3: key: the table f is asked for 3.1"));
}

TEST_CASE("a table can hold, repeat or extend its rows") {
  const auto f = [](Outside outside, double argument) {
    return (*table_f({1, 2, 4}, {0, 3, 1}, Interpolation::linear, outside))(argument);
  };
  CHECK((f(Outside::hold, -5) == 0 && f(Outside::hold, 9) == 1));
  CHECK((f(Outside::repeat, 8) == 3 && f(Outside::repeat, -1.5) == 1.5));
  CHECK((f(Outside::extend, 0) == -3 && f(Outside::extend, 6) == -1));
  CHECK((*table_f({1, 2, 4}, {0, 3, 1}, Interpolation::step))(3.9) == 3);
}

TEST_CASE("a cubic table adds no extreme, and is of third order on monotone data") {
  const auto stairs = table_f({0, 1, 1.1, 5, 6}, {0, 0, 1, 1.01, 4}, Interpolation::cubic);
  for (int i = 0; i < 600; ++i) REQUIRE((*stairs)((i + 1) / 100.0) >= (*stairs)(i / 100.0));
  const auto error = [](int rows) {
    std::vector<double> x, y;
    for (int i = 0; i <= rows; ++i) y.push_back(std::exp(x.emplace_back(1.0 * i / rows)));
    const auto f = table_f(x, y, Interpolation::cubic);
    double worst = 0;
    for (int i = 0; i < 999; ++i) {
      worst = std::max(worst, std::abs((*f)(i / 999.0) - std::exp(i / 999.0)));
    }
    return worst;
  };
  CHECK(error(10) / error(20) > 7);
}

TEST_CASE("the corners of a formula in time are found where the user wrote them") {
  const auto next = [](const Formula& formula, double from) {
    return formula.next_corner(Axis::t, Corners::kinks, from, 1e4, 1e-12).value_or(-1);
  };
  CHECK(next(in_x_and_t("t > 0.3 ? x : 0"), 0) == 0.3);
  CHECK(next(in_x_and_t("abs(t - 50) < 0.25"), 0) == 49.75);
  CHECK(next(in_x_and_t("x < t"), 0) == -1);
  const Formula hours = in_x_and_t("f(t/3600)", {table_f({0, 0.5, 1, 3}, {0, 1, 0, 0})});
  CHECK((next(hours, 1) == 1800 && next(hours, 1801) == 3600 && next(hours, 3601) == -1));
}

TEST_CASE("jumps inside an initial formula become breaks, with exact averages beside them") {
  const Problem problem = with_bed("(2.25 < x < 2.2501) + (x^2 > 50 ? x : 0)");
  const std::vector<double> breaks = breaks_of(problem);
  REQUIRE(breaks.size() == 3);
  CHECK((near(breaks[0], 2.25) && near(breaks[1], 2.2501) && near(breaks[2], std::sqrt(50))));
  const double fraction = problem.initial->breaks()[2].fraction;
  CHECK(problem.initial->average(7, 0, fraction)[2] == 0);
  CHECK(near(problem.initial->average(7, fraction, 1)[2], (std::sqrt(50) + 8) / 2));
  CHECK(breaks_of(with_bed("floor(x/4) + sign(x - 5)")) == std::vector<double>{4, 5, 8});
}

TEST_CASE("a change far thinner than a cell is a break") {
  for (const char* bed :
       {"tanh(1e9*(x - 5.3))", "max(0, min(1, 1e8*(x - 5.3)))", "tanh(100*(x - 5.3))"}) {
    const std::vector<double> breaks = breaks_of(with_bed(bed));
    REQUIRE(breaks.size() == 1);
    CHECK(near(breaks[0], 5.3, 1e-7));
  }
}

TEST_CASE("steep or kinked initial data have no break") {
  for (const char* bed : {"tanh(10*(x - 5.5))", "max(0, min(1, 4*(x - 3)))", "abs(x - 3.3)",
                          "x < 4 ? x/3 : 4/3", "sqrt(max(x - 2, 0))"}) {
    CHECK(breaks_of(with_bed(bed)).empty());
  }
}

TEST_CASE("a table in an initial formula gives its jumps and its exact area") {
  const Problem problem = with_bed(
      "bed(x)",
      "tables.bed.points = [[0, 0], [1.5, 0], [1.50001, 8], [1.50002, 0], [6.5, 0], [6.5, 1], "
      "[10, 1]]");
  CHECK(breaks_of(problem) == std::vector<double>{6.5});
  CHECK(near(problem.initial->average(1, 0, 1)[2], 8e-5, 1e-14));
}

TEST_CASE("constants may use each other in any order, and take no name that is in use") {
  const std::string state = "initial.states = [{ h = 'a', q = 0, b = 0 }]\n";
  CHECK(near(water(state + "constants = { a = 'c*g', c = 'pi' }").constants["a"],
             std::numbers::pi * 9.81));
  CHECK(is_refused([&] { water(state + "constants = { a = 'c', c = 'a' }"); }, "each other"));
  for (const std::string name : {"x", "g", "eta", "sin", "'a b'"}) {
    const std::string constant = "constants." + name + " = 1";
    CHECK(is_refused([&] { water(state + constant); }, "name"));
  }
}

TEST_CASE("the resolved run file gives the same constants and tables again") {
  const ScratchFile file("hour;level\n0;1,5\n2;2,5\n");
  const RunDescription run = water(
      "initial.states = [{ h = 'depth + f(x) + r(x)', q = 0, b = 0 }]\nconstants.depth = 0.1\n"
      "tables.r = { points = [[0, 0], [0.1, 1]], outside = 'repeat', interpolation = 'step' }\n"
      "tables.f = { scale = [3600, 2], columns = ['hour', 2], file = '" +
      file.path.string() + "' }");
  const RunDescription again = read_resolved_text(resolved_text(run));
  CHECK(resolved_text(again) == resolved_text(run));
  CHECK(near(again.initial.states[0].values[0].formula(3600.05, 0), 4.1, 1e-4));
}

}  // namespace
}  // namespace incell::engine::testing

// Ends, sources and pacing against closed forms.
#include <algorithm>
#include <cmath>
#include <incell/engine.hpp>
#include <numeric>

#include "support/catch.hpp"

namespace boundary_test {
namespace {

using incell::Description;
using incell::Run;

constexpr double g = 9.81;

/// Shallow water on [0, 100], with these lines of a run file.
Description channel(const std::string& lines, int cells = 50) {
  return Description::from_text(
             "model.name = 'shallow-water'\nmesh = { x_min = 0, x_max = 100 }\n" + lines)
      .set("mesh.cells", cells);
}

Run finished(const Description& description) {
  Run run(description, {.threads = 1});
  run.finish();
  return run;
}

double mean_of(const Run& run, const char* variable) {
  const std::vector<double> cells = run.cells(variable);
  return std::accumulate(cells.begin(), cells.end(), 0.0) / static_cast<double>(cells.size());
}

double farthest_from(double value, const Run& run, const char* variable) {
  double most = 0;
  for (const double cell : run.cells(variable)) most = std::max(most, std::abs(cell - value));
  return most;
}

std::string warned_of(const Run& run) {
  std::string kinds;
  for (const Run::Warning& warning : run.warnings()) kinds += warning.kind;
  return kinds;
}

std::string refusal_of(const std::string& lines) {
  try {
    const Run run(channel("initial.states = [{ h = 1, q = 0, b = 0 }]\ntime.end = 10\n" + lines));
  } catch (const incell::InputError& error) {
    return error.what();
  }
  return "no error";
}

TEST_CASE("A hydrograph with a pulse shorter than a step delivers its volume") {
  for (const char* depth : {"0", "1"}) {
    const Run run = finished(channel(R"toml(
      tables.inflow.points = [[0, 0], [7, 0], [7.01, 3], [7.05, 0], [20, 0.5], [20, 0.1], [40, 0.1]]
      initial.states = [{ h = 0, q = 0, b = 0 }]
      boundary = { left = { q = "inflow(t)" }, right = "wall" }
      time.end = 40)toml")
                                 .set("initial.states[0].h", depth));
    CHECK(std::abs(100 * (mean_of(run, "h") - std::stod(depth)) - (0.075 + 3.2375 + 2)) < 1e-11);
  }
}

TEST_CASE("An incident pulse comes in at its height, and leaves when a wall returns it") {
  Run run(channel(R"toml(
    initial.states = [{ h = 1, q = 0, b = 0 }]
    boundary = { left = { incident = { eta = "1 + 0.001*exp(-((t - 15)/4)^2)" } }, right = "wall" }
    time.end = 110)toml",
                  400)
              .set("scheme.order", GENERATE(2, 5)));
  run.advance_to(25);
  CHECK(std::abs(farthest_from(1, run, "h") - 0.001) < 3e-5);
  run.finish();
  CHECK(farthest_from(1, run, "h") < 0.005 * 0.001);
  CHECK(warned_of(run).empty());
}

TEST_CASE("A river with a uniform outlet returns to its normal depth after a flood") {
  for (const int order : {1, 2, 3, 5}) {
    const Run run = finished(channel(R"toml(
      model.parameters.manning = 0.03
      initial.states = [{ h = 0.3, q = 0, b = "-0.002*x" }]
      boundary = { left = { q = "0.5 + 2*exp(-((t - 200)/50)^2)" }, right = "uniform" }
      time.end = 4000)toml",
                                     20)
                                 .set("scheme.order", order));
    const double error = farthest_from(std::pow(0.5 * 0.03 / std::sqrt(0.002), 0.6), run, "h");
    CHECK(error < (order > 1 ? 1e-5 : 1e-2));
  }
}

TEST_CASE("A rating curve sets the level at which a run becomes steady") {
  const Run run = finished(channel(R"toml(
    tables.rating.points = [[0, 0], [1, 0.5], [3, 4.5]]
    initial.states = [{ h = 1, q = 0, b = 0 }]
    boundary = { left = { q = 1.5 }, right = { q = "rating(h)" } }
    time = { end = 1e6, until_steady = 1e-9 })toml",
                                   20));
  CHECK(run.time() < 1e4);
  CHECK(farthest_from(1.5, run, "h") < 1e-8);
  CHECK(warned_of(run).empty());
}

TEST_CASE("A given depth of zero is a free overfall") {
  const Run run = finished(channel(R"toml(
    initial.states = [{ h = 1, q = 0, b = 0 }]
    boundary = { left = "wall", right = { h = 0 } }
    time.end = 25)toml",
                                   200));
  CHECK(std::abs(100 * (1 - mean_of(run, "h")) / (8.0 / 27 * std::sqrt(g) * 25) - 1) < 5e-3);
  CHECK(warned_of(run).empty());
}

TEST_CASE("An intake that runs dry is reported, and leaves no negative depth") {
  const Run run = finished(channel(R"toml(
    initial.states = [{ h = 0.1, q = 0, b = 0 }]
    boundary = { left = "wall", right = { q = 1 } }
    time.end = 200)toml"));
  CHECK(warned_of(run) == "right_flux_not_delivered");
  CHECK(std::ranges::min(run.cells("h")) >= 0);
}

TEST_CASE("A lake on a slope stays at rest at every kind of end that holds its level") {
  for (const std::string end :
       {"'open'", "{ eta = 2 }", "{ q = 0 }", "{ incident = { eta = 2 } }"}) {
    for (const int order : {1, 2, 3, 5}) {
      INFO(end << " at order " << order);
      std::string lines = "initial.states = [{ eta = 2, q = 0, b = '0.01*x + 0.1*sin(x)' }]";
      lines.append("\nboundary.left = ").append(end).append("\nboundary.right = ").append(end);
      const Run run = finished(channel(lines).set("time.end", 50).set("scheme.order", order));
      CHECK(farthest_from(0, run, "q") < 1e-12);
    }
  }
}

// With no bed load the two models are one, but only shallow water has its waves in closed form.
TEST_CASE("Given values need no closed form") {
  const Description river = channel(R"toml(
    initial.states = [{ h = 1, q = 0.5, b = 0 }]
    boundary = { left = { q = "0.5 + 0.3*sin(t/2)" }, right = { h = "1 + 0.1*sin(t/2)" } }
    scheme = { solver = "roe", reconstruction = "none" }
    time.end = 20)toml");
  const Run exact = finished(river);
  const Run run =
      finished(Description(river).set("model.name", "exner").set("model.parameters.grass", 0));
  const std::vector<double> wanted = exact.cells("h"), found = run.cells("h");
  for (std::size_t j = 0; j < found.size(); ++j) CHECK(std::abs(found[j] - wanted[j]) < 1e-4);
}

TEST_CASE("Rain that stops falls on dry ground to the drop") {
  const Run run = finished(channel(R"toml(
    constants.storm = 33.3
    initial.states = [{ h = 0, q = 0, b = "0.01*x" }]
    source.h = "t < storm ? 1e-4 : 0"
    boundary = { left = "wall", right = "wall" }
    time.end = 100)toml"));
  CHECK(std::abs(mean_of(run, "h") - 33.3e-4) < 1e-14);
}

TEST_CASE("Rising rain falls on a lake and its dry bank to the drop") {
  const Description lake = channel(R"toml(
    initial.states = [{ eta = 0.3, q = 0, b = "0.01*x" }]
    source.h = "1e-6*t"
    boundary = { left = "wall", right = "wall" }
    time.end = 100)toml")
                               .set("model.parameters.manning", GENERATE(0.0, 0.03, 1.0));
  CHECK(std::abs(mean_of(finished(lake), "h") - (0.045 + 5e-3)) < 1e-14);
}

TEST_CASE("Infiltration takes no more than there is") {
  const Run run = finished(channel(R"toml(
    initial.states = [{ h = 0.01, q = 0, b = 0 }]
    source.h = -1e-3
    boundary = { left = "wall", right = "wall" }
    time.end = 30)toml"));
  CHECK(farthest_from(0, run, "h") == 0);
}

TEST_CASE("A source in the state is of second order, and stable when stiff") {
  const auto discharge = [](double rate, double max_step) {
    return mean_of(finished(channel(R"toml(
      initial.states = [{ h = 1, q = 1, b = 0 }]
      source.q = "-rate*q*abs(q)"
      boundary = { left = "periodic", right = "periodic" }
      time.end = 2)toml",
                                    4)
                                .set("constants.rate", rate)
                                .set("time.max_step", max_step)),
                   "q");
  };
  CHECK(std::log2((discharge(1, 0.1) - 1.0 / 3) / (discharge(1, 0.05) - 1.0 / 3)) > 1.9);
  const double stiff = discharge(1e9, 0.1);
  CHECK((stiff >= 0 && stiff < 1e-8));
}

TEST_CASE("Friction written as a source agrees with the model's own") {
  const Description river = channel(R"toml(
    initial.states = [{ h = "x < 40 ? 1 : 0", q = 0, b = "-0.01*x" }]
    time = { end = 8, max_step = 1 })toml");
  const Run own = finished(Description(river).set("model.parameters.manning", 0.03));
  const Run written = finished(Description(river).set("source.q", "-g*0.03^2*q*abs(q)/h^(7/3)"));
  CHECK(std::abs(mean_of(written, "q") / mean_of(own, "q") - 1) < 1e-6);
}

TEST_CASE("No step is longer than max_step") {
  CHECK(finished(channel("initial.states = [{ h = 1, q = 0, b = 0 }]\n"
                         "time = { end = 1, max_step = 0.01 }"))
            .steps() == 100);
}

TEST_CASE("A piston that a pressure drives sends in the shock of the jump conditions") {
  const Run run = finished(Description::from_text(R"toml(
    model.name = "lagrangian-gas"
    mesh = { x_min = 0, x_max = 1, cells = 50 }
    initial.states = [{ tau = 1, u = 0, p = 1 }]
    boundary.left = { p = 4 }
    time.end = 0.2)toml"));
  // The piston's force gives the momentum, and Hugoniot's curve the volume behind the shock.
  CHECK(std::abs(mean_of(run, "u") - 3 * 0.2) < 1e-10);
  CHECK(std::abs(run.cells("tau")[5] - 0.4) < 1e-8);
}

TEST_CASE("Bad ends, sources and paces are refused with their key and cause") {
  for (const auto& [lines, words] : std::initializer_list<std::pair<const char*, const char*>>{
           {"source.b = 1", "source.b: b is steady"},
           {"source.eta = 1", "source.eta: eta is derived"},
           {"source.h = 'sqrt(5 - t)'", "not finite at t = 5"},
           {"source.h = 'rain(t)'", "unknown name \"rain\""},
           {"tables.f.points = [[0, 0], [5, 1]]\nboundary.left.q = 'f(t)'", "boundary.left.q"},
           {"boundary.left = { q = 1, incident = { eta = 1 } }", "one or the other"},
           {"boundary.left = { incident = {} }", "gives no variable"},
           {"boundary.left = { h = 'q - 1' }", "inadmissible at t = 0"},
           {"time.max_step = 0", "time.max_step: must be greater than 0"},
           {"time.max_step = 1e-20", "more than the limit"},
           {"time.until_steady = 1", "time.until_steady: must be"}}) {
    const std::string message = refusal_of(lines);
    INFO(message);
    CHECK(message.find(words) != std::string::npos);
  }
}

}  // namespace
}  // namespace boundary_test

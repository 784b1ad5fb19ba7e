#include "library/problems.hpp"

namespace library_test {
namespace {

std::vector<double> column(const std::vector<Run::Column>& columns, const std::string& name) {
  for (const Run::Column& one : columns) {
    if (one.variable.name == name) return one.values;
  }
  throw std::out_of_range(name);
}

Description watched(Description description) {
  return description.set("output.gauges", Value::table({{"G4", 1.93}, {"G10", 0.0}, {"end", 4}}))
      .set("output.envelope", true);
}

}  // namespace

TEST_CASE("Gauges and the envelope change no step") {
  const Run plain = finished(hump()), run = finished(watched(hump()));
  CHECK(run.steps() == plain.steps());
  CHECK(run.cells("q") == plain.cells("q"));
  CHECK(plain.gauges().empty());
  CHECK(plain.envelope().empty());
}

TEST_CASE("Gauges keep their order, and sample at decimal times up to the end") {
  const auto gauges = finished(watched(bore())).gauges();
  CHECK(gauges[1].variable.name == "G4.h");
  CHECK(gauges[6].variable.name == "G10.h");
  CHECK(gauges[0].values.size() == 1001);
  CHECK(gauges[0].values.back() == 1);
  const Description few = watched(bore()).set("output.gauge_every", 0.1).set("time.end", 0.35);
  CHECK(finished(few).gauges()[0].values == std::vector{0.0, 0.1, 0.2, 0.3});
}

TEST_CASE("A gauge sees a tracked bore arrive within one step") {
  const Run run = finished(watched(bore()));
  const std::vector<double> t = column(run.gauges(), "t"), h = column(run.gauges(), "G4.h");
  const double arrival = 0.93 / bore_speed, step = 1 / static_cast<double>(run.steps() - 1);
  for (std::size_t i = 0; i < t.size(); ++i) {
    if (std::abs(t[i] - arrival) > step) CHECK(std::abs(h[i] - (t[i] < arrival ? 1 : 2)) < 1e-12);
  }
}

TEST_CASE("Gauges are of second order on a small wave, also at a periodic boundary") {
  constexpr double height = 1e-6, pi = 3.141592653589793;
  const double place = GENERATE(0.0, 1.234, 3.99);
  const auto error = [&](int cells) {
    const Value wave =
        Value::table({{"h", "1 + 1e-6*sin(pi*x/2)"}, {"q", "1e-6*sin(pi*x/2)"}, {"b", 0}});
    const auto gauges =
        finished(hump()
                     .set("initial.states[0]", wave)
                     .set("mesh.cells", cells)
                     .set("boundary", Value::table({{"left", "periodic"}, {"right", "periodic"}}))
                     .set("output.gauges.A", place))
            .gauges();
    const std::vector<double> t = column(gauges, "t"), q = column(gauges, "A.q");
    double sum = 0;
    for (std::size_t i = 0; i < t.size(); ++i)
      sum += std::abs(q[i] / height - std::sin(pi * (place - t[i]) / 2));
    return sum / static_cast<double>(t.size());
  };
  CHECK(error(200) < 1e-3);
  CHECK(error(50) / error(200) > 8);
}

TEST_CASE("The envelope holds the extremes of every step, on any number of threads") {
  Run run(watched(hump()).set("mesh.cells", 520).set("time.end", 0.05),
          {.threads = GENERATE(1, 2)});
  std::vector<double> lowest = run.cells("eta"), highest = lowest, when(lowest.size());
  while (run.step()) {
    const std::vector<double> eta = run.cells("eta");
    for (std::size_t j = 0; j < eta.size(); ++j) {
      lowest[j] = std::min(lowest[j], eta[j]);
      if (eta[j] > highest[j]) highest[j] = eta[j], when[j] = run.time();
    }
  }
  CHECK(column(run.envelope(), "min_eta") == lowest);
  CHECK(column(run.envelope(), "max_eta") == highest);
  CHECK(column(run.envelope(), "time_of_max_eta") == when);
  CHECK(run.envelope()[0].variable.units == "m");
}

TEST_CASE("Gauges and the envelope survive a restart") {
  const Scratch scratch;
  const Description description = watched(hump()).set("output.formats", Value::list({}));
  finished(description, {.output = "whole"});
  {
    Run first(description, {.output = "parts"});
    while (first.time() < 0.4) first.step();
    first.interrupt();
  }
  CHECK_THROWS_AS(Run(Description(description).set("output.gauges.G4", 2),
                      {.output = "parts", .restart = true}),
                  incell::InputError);
  const Run second = finished(hump(), {.output = "parts", .restart = true});
  CHECK(text_of("parts/gauges.csv") == text_of("whole/gauges.csv"));
  CHECK(text_of("parts/envelope.csv") == text_of("whole/envelope.csv"));
  CHECK(column(second.gauges(), "G4.u") == column(finished(description).gauges(), "G4.u"));
  CHECK(text_of("whole/gauges.csv").starts_with("t,G4.h,G4.q,G4.b,G4.u,G4.eta,G10.h,"));
  CHECK(text_of("whole/envelope.csv").starts_with("x,min_h,max_h,time_of_max_h,min_q,"));
}

TEST_CASE("A measurement is compared at the rows of its table") {
  const Value rows = Value::list({std::vector{0.2, 1.25}, std::vector{0.6, 1.25}});
  const std::string summary = finished(watched(bore())
                                           .set("tables.seen.points", rows)
                                           .set("output.gauge_every", 0.125)
                                           .set("measured.end.h", "seen(t)"))
                                  .summary();
  const std::size_t rms = summary.find("\"rms\": ");
  REQUIRE(rms != std::string::npos);
  CHECK(std::abs(std::stod(summary.substr(rms + 7)) - 0.25) < 1e-14);
  CHECK(contains(summary, "\"samples\": 2"));
}

TEST_CASE("Bad gauges and measurements are refused with their key") {
  const auto cause = [](const std::string& key, const Value& value) {
    const Value rows = Value::list({std::vector{5.0, 1.0}, std::vector{6.0, 1.0}});
    const std::string message = refusal<incell::InputError>(
        watched(bore()).set("tables.late.points", rows).set(key, value));
    return message.starts_with(key) ? message : "";
  };
  CHECK(contains(cause("output.gauges.G4", 4.01), "must lie in the domain"));
  CHECK(contains(cause("output.gauges", Value::list({1, 2})), "names and places"));
  CHECK(contains(cause("output.gauge_every", 0), "greater than 0"));
  CHECK(contains(cause("output.gauge_every", 1e-9), "limit"));
  CHECK(contains(cause("measured.G5", Value::table({{"h", 1}})), "G4"));
  CHECK(contains(cause("measured.G4.depth", 1), "variable"));
  CHECK(contains(cause("measured.G4.h", "sqrt(0.5 - t)"), "not finite"));
  CHECK(contains(cause("measured.G4.h", "late(t)"), "late"));
}

}  // namespace library_test

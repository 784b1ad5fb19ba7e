#include "io/report/gauge_plots.hpp"

#include <fmt/format.h>

#include "io/report/curve.hpp"
#include "io/report/profiles.hpp"
#include "problem/network/network.hpp"
#include "simulation/gauges.hpp"

namespace incell::engine {

Json gauge_plots(const RunDescription& run, const RunResult& result, double bytes) {
  if (!result.gauge_series) return {};
  Index samples = 0;
  double start = 0, end = 0;
  result.gauge_series([&](double time, std::span<const double> /*values*/) {
    if (samples++ == 0) start = time;
    end = time;
  });
  if (samples < 2) return {};

  // Each gauge has a curve for each variable, and then one for each measurement.
  constexpr std::size_t most_curves = 200;
  const std::vector<Gauge>& gauges = run.output.gauges;
  const std::size_t variables = run.declaration().variables.size();
  const std::size_t shown =
      std::min(std::max<std::size_t>(most_curves / variables, 1), gauges.size());
  constexpr std::size_t most_lumped = 12;
  const std::size_t lumped = std::min(run.output.lumped.size(), most_lumped);
  std::size_t count = lumped;
  for (std::size_t g = 0; g < shown; ++g) count += variables + gauges[g].measured.values.size();
  std::vector<PlotCurve> curves(
      count, PlotCurve(samples - 1, stretches_that_fit(bytes, static_cast<double>(count))));
  const auto position_of = [&](double time) {
    return static_cast<double>(samples - 1) * ((time - start) / (end - start));
  };
  result.gauge_series([&](double time, std::span<const double> values) {
    const double position = position_of(time);
    auto curve = curves.begin();
    for (std::size_t g = 0; g < shown; ++g) {
      for (const double value : values.subspan(g * variables, variables))
        (curve++)->add(position, value);
      for (std::size_t m = 0; m < gauges[g].reading_times.size(); ++m, ++curve) {
        if (!gauges[g].reading_times[m].empty()) continue;
        curve->add(position, measured_at(gauges[g], gauges[g].measured.values[m], time));
      }
    }
    for (const double value : values.subspan(gauges.size() * variables, lumped))
      (curve++)->add(position, value);
  });

  Json plots{{"start", start}, {"end", end}, {"intervals", samples - 1}, {"count", gauges.size()}};
  plots["shown"] = plots["lumped"] = Json::array();
  auto curve = curves.begin();
  for (std::size_t g = 0; g < shown; ++g) {
    Json plot{{"name", gauges[g].name},
              {"x", gauges[g].x},
              {"computed", Json::array()},
              {"measured", Json::object()},
              {"readings", Json::object()}};
    if (run.plane) plot["y"] = gauges[g].position[1];
    for (std::size_t k = 0; k < variables; ++k) plot["computed"].push_back((curve++)->json(true));
    for (std::size_t m = 0; m < gauges[g].reading_times.size(); ++m, ++curve) {
      const GivenValue& measured = gauges[g].measured.values[m];
      const std::vector<double>& times = gauges[g].reading_times[m];
      for (const double time : times) {
        if (time >= start && time <= end)
          curve->add(position_of(time), measured_at(gauges[g], measured, time));
      }
      plot[times.empty() ? "measured" : "readings"][std::to_string(measured.variable)] =
          curve->json(times.empty());
    }
    if (has_reaches(run))
      plot["reach"] = run.network->reaches[static_cast<std::size_t>(gauges[g].position[0])].name;
    plots["shown"].push_back(std::move(plot));
  }
  for (std::size_t l = 0; l < lumped; ++l)
    plots["lumped"].push_back(
        {{"name", run.output.lumped[l]}, {"computed", (curve++)->json(true)}});
  return plots;
}

ResultTable misfit_table(const RunDescription& run, const RunResult& result) {
  ResultTable table{"Differences from the measurements",
                    {"gauge", "variable", "RMS difference", "units", "samples"},
                    {}};
  for (const Misfit& misfit : misfits(run, result)) {
    const VariableInfo& variable = run.declaration().variables[misfit.variable];
    table.rows.push_back({run.output.gauges[misfit.gauge].name, variable.name,
                          fmt::format("{:.4g}", misfit.rms), variable.units,
                          std::to_string(misfit.samples)});
  }
  return table;
}

}  // namespace incell::engine

#include "io/run_file/gauge_keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "io/run_file/given_values.hpp"
#include "io/run_file/network_keys.hpp"
#include "io/run_file/plane_keys.hpp"
#include "problem/output_times.hpp"
#include "simulation/gauges.hpp"

namespace incell::engine {
namespace {

constexpr std::size_t most_gauges = 1000;
constexpr double most_gauge_samples = 1e7, default_gauge_samples = 1000, most_readings = 2e6;

std::vector<Gauge> read_gauge_places(const Node& table, const RunDescription& run) {
  const Mesh& mesh = run.mesh;
  if (table.kind != Node::Kind::table) {
    throw table.wrong_kind("a table of names and places, such as { bridge = 19.5 }");
  }
  if (table.children.size() > most_gauges) {
    throw table.error(fmt::format("more than the limit of {} gauges; give fewer", most_gauges));
  }
  std::vector<Gauge> gauges;
  for (const Node& node : table.children) {
    if (node.name.empty() ||
        std::ranges::any_of(node.name, [](unsigned char c) { return c < ' '; })) {
      throw node.error("a gauge needs a name, on one line and without control characters");
    }
    if (std::ranges::count(gauges, node.name, &Gauge::name) > 0) {
      throw node.error("this name starts like another gauge's, and is too long; shorten it");
    }
    if (has_reaches(run)) {
      gauges.push_back(read_gauge_on_reach(node, run));
      continue;
    }
    if (node.kind == Node::Kind::table && !node.children.empty()) {
      throw node.error(
          fmt::format("must be a number; put a name with a dot in quotation marks, as in {}",
                      in_quotes(node.name + '.' + node.children[0].name)));
    }
    if (run.plane) {
      const std::vector<double> point = read_gauge_point(node, run);
      gauges.push_back({.name = node.name, .x = point[0], .position = point});
      continue;
    }
    const double x = node.as_real();
    if (x < mesh.x_min || x > mesh.x_max) {
      throw node.error(fmt::format("must lie in the domain, from {} to {}, not at {}", mesh.x_min,
                                   mesh.x_max, x));
    }
    gauges.push_back({node.name, x});
  }
  return gauges;
}

double read_gauge_interval(const Node* node, double end) {
  if (node == nullptr)
    return std::isnormal(end / default_gauge_samples) ? end / default_gauge_samples : 1;
  const double every = node->as_real();
  if (every <= 0) throw node->error(fmt::format("must be greater than 0, not {}", every));
  if (end / every > most_gauge_samples) {
    throw node->error(
        fmt::format("gives more than the limit of {:.0f} samples; make it at least {}",
                    most_gauge_samples, end / most_gauge_samples));
  }
  return every;
}

/// The times in the run at which a table that the formula calls in t alone has a row. A table of
/// another table's value, such as a rating curve, has no times of its own. Nothing if there is no
/// such call.
std::optional<std::vector<double>> reading_times(const GivenValue& measured, double end) {
  const double resolution = 2 * std::numeric_limits<double>::epsilon() * end,
               margin = 8 * resolution;
  std::optional<std::vector<double>> times;
  for (const auto& [table, call, argument] : measured.formula.table_calls()) {
    if (!argument.uses(Axis::t) || argument.uses(Axis::x) || !argument.table_calls().empty())
      continue;
    if (!times) times.emplace();
    std::optional<double> time = -margin - std::numeric_limits<double>::min();
    while ((time = call.next_corner(Axis::t, Corners::kinks, *time, end + margin, resolution))) {
      times->push_back(std::clamp(*time, 0.0, end));
      if (static_cast<double>(times->size()) <= most_readings) continue;
      throw measured.place.error(fmt::format(
          "has more than the limit of {:.0f} readings in the run; thin its table", most_readings));
    }
  }
  if (times) {
    std::ranges::sort(*times);
    times->erase(std::unique(times->begin(), times->end()), times->end());
  }
  return times;
}

// A record may cover only a part of the run. It is compared there, and so must have a reading in
// it.
std::vector<double> checked_readings(const Gauge& gauge, const GivenValue& measured,
                                     const RunDescription& run) {
  const OnLine line(gauge.position.empty() ? 0 : gauge.position.back());
  if (const auto times = reading_times(measured, run.end_time)) {
    const auto is_finite = [&](double time) {
      return std::isfinite(measured_at(gauge, measured, time));
    };
    if (std::ranges::any_of(*times, is_finite)) return *times;
    // This may throw the table's own account of its range.
    measured.formula(gauge.x, run.end_time);
    throw measured.place.error(
        "has no reading between t = 0 and time.end; check time.start, or remove it");
  }
  if (!measured.formula.table_calls().empty()) return {};
  const double every = run.output.gauge_every, end = run.end_time;
  const auto last = static_cast<std::int64_t>(end / every);
  const std::int64_t stride = 1 + last / static_cast<std::int64_t>(2 * default_gauge_samples);
  for (std::int64_t k = 0; k <= last; k += stride) {
    const double time = multiple_of(every, k, end);
    if (std::isfinite(measured.formula(gauge.x, time))) continue;
    throw measured.place.error(
        fmt::format("the formula {} is not finite at t = {}; guard it with ?: or max",
                    in_quotes(measured.formula.text()), time));
  }
  return {};
}

}  // namespace

void read_gauges(const Node& output, const Node& measured, RunDescription& run) {
  OutputChoice& choice = run.output;
  if (const Node* node = output.find("envelope")) choice.envelope = node->as_boolean();
  if (const Node* node = output.find("gauges")) choice.gauges = read_gauge_places(*node, run);
  choice.gauge_every = read_gauge_interval(output.find("gauge_every"), run.end_time);

  if (choice.gauges.empty() && !measured.children.empty()) {
    throw measured.children[0].error(
        "there is no such gauge; give its name and place in output.gauges");
  }
  std::vector<std::string> names;
  names.reserve(choice.gauges.size());
  for (const Gauge& gauge : choice.gauges) names.push_back(gauge.name);
  measured.with_keys(names, "gauge");
  for (Gauge& gauge : choice.gauges) {
    const Node* node = measured.find(gauge.name);
    if (node == nullptr) continue;
    gauge.measured = read_measured(*node, run);
    for (const GivenValue& value : gauge.measured.values) {
      gauge.reading_times.push_back(checked_readings(gauge, value, run));
    }
  }
}

}  // namespace incell::engine

#include "io/summary.hpp"

#include <fmt/format.h>

#include "base/installation.hpp"
#include "base/nearest.hpp"
#include "io/folder.hpp"
#include "io/json.hpp"
#include "problem/states.hpp"
#include "simulation/balance.hpp"
#include "simulation/gauges.hpp"
#include "simulation/reaches.hpp"

namespace incell::engine {
namespace {

constexpr int summary_version = 1;

double update_rate(const Snapshot& last, const RunResult& result) {
  const double updates =
      static_cast<double>(last.solver_state().steps) * static_cast<double>(last.domain().cells());
  return result.solve_seconds > 0 ? updates / result.solve_seconds : 0;
}

Json state_json(const System& system, const State& u) {
  const std::vector<double> values = all_variables(system, u);
  Json state = Json::object();
  for (std::size_t k = 0; k < values.size(); ++k) {
    state[system.declaration().variables[k].name] = values[k];
  }
  return state;
}

Json fronts_json(const Snapshot& last) {
  const Problem& problem = last.problem();
  Json fronts = Json::array();
  for (const Front& front : jumps_among(last.solver_state().fronts)) {
    Json& entry = fronts.emplace_back();
    entry["x"] = problem.mesh.x(front.cell, front.fraction);
    entry["speed"] = front.speed;
    entry["family"] = front.fresh ? 0 : front.family + 1;
    entry["kind"] = front.fresh ? "break" : name_of(front.kind);
    entry["left"] = state_json(*problem.model.system, front.left);
    entry["right"] = state_json(*problem.model.system, front.right);
  }
  return fronts;
}

Json fans_json(const Snapshot& last) {
  const Problem& problem = last.problem();
  Json fans = Json::array();
  for (const Fan& fan : fans_among(last.solver_state().fronts)) {
    const Front &left = *fan.left_edge, &right = *fan.right_edge;
    Json& entry = fans.emplace_back();
    entry["x"] = {problem.mesh.x(left.cell, left.fraction),
                  problem.mesh.x(right.cell, right.fraction)};
    entry["speed"] = {left.speed, right.speed};
    entry["family"] = fan.family + 1;
    entry["left"] = state_json(*problem.model.system, fan.left);
    entry["right"] = state_json(*problem.model.system, fan.right);
  }
  return fans;
}

Json warnings_json(const Warnings& warnings) {
  Json entries = Json::array();
  for (const Warning& warning : warnings.list) {
    entries.push_back({{"kind", warning.kind},
                       {"text", warning.text},
                       {"count", warning.count},
                       {"time", warning.time},
                       {"x", warning.x}});
  }
  return entries;
}

Json balance_json(const Snapshot& last) {
  Json entries = Json::object();
  for (const Balance& balance : balances(last)) {
    Json& entry = entries[balance.name];
    for (const Balance::Term& term : balance.terms()) entry[term.name] = term.value;
    if (const double since = last.solver_state().ledger.since; since > 0) entry["since"] = since;
  }
  return entries;
}

void add_reaches(const Snapshot& last, Json& summary) {
  const SolverState state = last.simulation().whole_state();
  const std::vector<Reach>& reaches = last.problem().network->network->reaches;
  // Looking up each name in turn would take the square of their number.
  auto& entries = (summary["reaches"] = Json::object()).get_ref<Json::object_t&>();
  entries.reserve(reaches.size());
  for (Index r = 0; r < std::ssize(reaches); ++r) {
    const ReachView reach(last, r, &state.reaches[r]);
    entries.push_back(
        {reaches[r].name,
         {{"cells", reaches[r].run.mesh.cells}, {"balance", balance_json(reach.now())}}});
    for (const auto& [key, list] : {std::pair{"fronts", fronts_json(reach.now())},
                                    std::pair{"fans", fans_json(reach.now())}}) {
      for (Json entry : list) {
        entry["reach"] = reaches[r].name;
        summary[key].push_back(std::move(entry));
      }
    }
  }
}

Json frames_json(const OutputChoice& output, int count) {
  Json frames = Json::array();
  for (int number = 1; number <= count; ++number) {
    const std::string file = file_names::frame(number);
    std::error_code missing;
    Json& entry = frames.emplace_back();
    const bool exists =
        !output.directory.empty() && std::filesystem::exists(output.directory / file, missing);
    entry["file"] = exists ? Json(file) : Json();
    entry["time"] = output.times[number - 1];
  }
  return frames;
}

}  // namespace

std::string summary_json(const RunDescription& run, const Snapshot& last, const RunResult& result) {
  constexpr std::array endings{"finished", "interrupted", "failed"};
  const SolverState& state = last.solver_state();
  Json summary;
  summary["format"] = "incell-summary";
  summary["format_version"] = summary_version;
  summary["engine_version"] = version();
  summary["name"] = run.name;
  summary["model"] = run.declaration().name;
  summary["status"] = endings[static_cast<int>(result.ending)];
  if (result.ending == Ending::failed) summary["failure"] = result.failure;
  if (!result.unwritten.empty()) summary["unwritten"] = result.unwritten;
  summary["steps"] = state.steps;
  summary["time"] = state.time;
  summary["cells"] = last.domain().cells();
  summary["solve_seconds"] = result.solve_seconds;
  summary["cell_updates_per_second"] = update_rate(last, result);
  summary["frames"] = frames_json(run.output, result.frames);
  summary["errors"] = Json::object();
  for (const ErrorNorms& norm : result.errors) {
    Json& entry = summary["errors"][run.declaration().variables[norm.variable].name];
    entry["l1"] = norm.l1;
    entry["linf"] = norm.linf;
  }
  summary["fronts"] = fronts_json(last);
  summary["fans"] = fans_json(last);
  summary["fallbacks"] = Json::object();
  for (const auto& [kind, count] : state.fallbacks) summary["fallbacks"][kind] = count;
  summary["steady"] = state.steady.is_steady;
  summary["balance"] = balance_json(last);
  if (has_reaches(run)) add_reaches(last, summary);
  if (run.network) summary["lumped"] = Json::object();
  for (std::size_t l = 0; l < state.lumped.size(); ++l)
    summary["lumped"][run.output.lumped[l]] = state.lumped[l];
  summary["warnings"] = warnings_json(state.warnings);
  for (const Misfit& misfit : misfits(run, result)) {
    Json& gauge = summary["measured"][run.output.gauges[misfit.gauge].name];
    gauge[run.declaration().variables[misfit.variable].name] = {{"rms", misfit.rms},
                                                                {"samples", misfit.samples}};
  }
  return json_text(summary);
}

std::string summary_text(const RunDescription& run, const Snapshot& last, const RunResult& result) {
  const SolverState& state = last.solver_state();
  std::string text = fmt::format(
      "{}: {} cells, order {}, solver {}, reconstruction {}\n"
      "t = {} after {} steps, in {:.3g} s ({:.3g} million cell updates a second)\n",
      run.declaration().name, cells_in_words(run), run.scheme.order, word_for(run.scheme.solver),
      word_for(run.scheme.reconstruction), state.time, state.steps, result.solve_seconds,
      update_rate(last, result) / 1e6);
  if (run.until_steady) {
    text += fmt::format("{}steady to {}\n", state.steady.is_steady ? "" : "not yet ",
                        *run.until_steady);
  }
  for (const auto& [name, count] : {std::pair{"fronts", jumps_among(state.fronts).size()},
                                    std::pair{"fans", fans_among(state.fronts).size()}}) {
    if (count > 0) text += fmt::format("{}: {}\n", name, count);
  }
  if (!result.errors.empty()) text += fmt::format("{:<10} {:>10} {:>10}\n", "error", "L1", "Linf");
  for (const ErrorNorms& norm : result.errors) {
    text += fmt::format("  {:<8} {:10.3e} {:10.3e}\n",
                        run.declaration().variables[norm.variable].name, norm.l1, norm.linf);
  }
  for (const Misfit& misfit : misfits(run, result)) {
    text +=
        fmt::format("{}.{} differs from its measurements by {:.4g} (RMS of {} samples)\n",
                    run.output.gauges[misfit.gauge].name,
                    run.declaration().variables[misfit.variable].name, misfit.rms, misfit.samples);
  }
  const std::filesystem::path& folder = run.output.directory;
  text += fmt::format("output: {}\n", folder.string());
  if (run.output.html) text += fmt::format("report: {}\n", (folder / file_names::report).string());
  return text;
}

}  // namespace incell::engine

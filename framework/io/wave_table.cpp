#include "io/wave_table.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "problem/states.hpp"

namespace incell::engine {
namespace {

/// In the order of RiemannOutcome.
constexpr std::array outcome_keys{"solved",         "vacuum",
                                  "resonant",       "not_genuinely_nonlinear",
                                  "not_hyperbolic", "no_solution_found"};

std::string wave_line(const Wave& wave) {
  const std::string name = fmt::format("{}-{}", wave.family + 1, name_of(wave.kind));
  // Adding zero removes the sign of a zero.
  if (wave.kind != WaveKind::fan)
    return fmt::format("{:<12}speed {:.12g}\n", name, wave.left_speed + 0.0);
  return fmt::format("{:<12}speeds {:.12g} to {:.12g}\n", name, wave.left_speed + 0.0,
                     wave.right_speed + 0.0);
}

std::string state_line(const System& system, const State& u) {
  std::string line = "    ";
  for (const double value : all_variables(system, u))
    line += fmt::format(" {:>17.11g}", value + 0.0);
  return line + '\n';
}

}  // namespace

std::string waves_text(const System& system, const std::vector<BreakWaves>& breaks) {
  std::string text;
  for (const BreakWaves& one : breaks) {
    text += fmt::format("{}break at x = {:.12g}\n    ", text.empty() ? "" : "\n", one.x);
    for (const VariableInfo& variable : system.declaration().variables) {
      text += fmt::format(" {:>17}", variable.name);
    }
    text += '\n' + state_line(system, one.left);
    for (const Wave& wave : one.waves) text += wave_line(wave) + state_line(system, wave.right);
    if (one.outcome != RiemannOutcome::solved) {
      text += fmt::format("unsolved: {}\n{}", describe(one.outcome), state_line(system, one.right));
    } else if (one.waves.empty()) {
      text += "no waves\n";
    }
  }
  return text;
}

std::string waves_json(const Model& model, const std::vector<BreakWaves>& breaks) {
  const System& system = *model.system;
  using Object = nlohmann::ordered_json;
  const auto named = [&](const State& u) {
    Object state = Object::object();
    const std::vector<double> values = all_variables(system, u);
    for (std::size_t k = 0; k < values.size(); ++k) {
      state[system.declaration().variables[k].name] = values[k];
    }
    return state;
  };
  Object result;
  result["model"] = system.declaration().name;
  result["path"] = model.path_name();
  for (const BreakWaves& one : breaks) {
    Object& entry = result["breaks"].emplace_back();
    entry["x"] = one.x;
    entry["outcome"] = outcome_keys[static_cast<std::size_t>(one.outcome)];
    entry["left"] = named(one.left);
    entry["right"] = named(one.right);
    entry["waves"] = Object::array();
    for (const Wave& wave : one.waves) {
      Object& item = entry["waves"].emplace_back();
      item["family"] = wave.family + 1;
      item["kind"] = name_of(wave.kind);
      if (wave.kind != WaveKind::fan) item["speed"] = wave.left_speed;
      item["left_speed"] = wave.left_speed;
      item["right_speed"] = wave.right_speed;
      item["left"] = named(wave.left);
      item["right"] = named(wave.right);
    }
    for (std::size_t w = 0; w < one.faults.size(); ++w) {
      if (one.faults[w] == ProfileFault::none) continue;
      entry["waves"][w]["warning"] = warning_kind(one.faults[w]);
    }
  }
  return result.dump(2, ' ', false, Object::error_handler_t::replace) + '\n';
}

}  // namespace incell::engine

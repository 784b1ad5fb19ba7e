#include "cli/check_command.hpp"

#include <fmt/format.h>

#include "check/trial.hpp"
#include "cli/notices.hpp"
#include "cli/run_command.hpp"
#include "cli/terminal.hpp"
#include "io/json.hpp"
#include "plugin/child_process.hpp"

namespace incell::engine {
namespace {

/// What a check does under the path viscous-profile.
enum class IfViscous { same, only_then, checks_fallback };

struct NamedCheck {
  const char* name;
  void (*run)(Trial&);
  IfViscous if_viscous = IfViscous::same;
};

/// The others need the states that the first finds.
constexpr std::array<NamedCheck, 22> named_checks{{
    {"states", check_states},
    {"matrix-flux", check_matrix_against_flux},
    {"conservation", check_conservation},
    {"roles", check_roles},
    {"eigenvalues", check_eigenvalues},
    {"variables", check_variables},
    {"smooth-integral", check_smooth_integral},
    {"reflection", check_reflection},
    {"spreading", check_spreading},
    {"source", check_source},
    {"equilibrium", check_equilibrium},
    {"rotation", check_rotation, IfViscous::checks_fallback},
    {"path-ends", check_path_ends},
    {"path-integral", check_path_integral, IfViscous::checks_fallback},
    {"roe-property", check_roe_property, IfViscous::checks_fallback},
    {"viscosity", check_viscosity_and_profiles, IfViscous::only_then},
    {"jump-conditions", check_jump_conditions},
    {"entropy-conditions", check_entropy_conditions},
    {"fluctuations", check_fluctuations, IfViscous::checks_fallback},
    {"states-of-rest", check_states_of_rest},
    {"unused-members", check_unused_members},
    {"short-runs", check_short_runs},
}};

/// As a child sends it: the grade is its first character.
std::string reply(Grade grade, const std::string& text) {
  return static_cast<char>('0' + static_cast<int>(grade)) + text;
}

bool is_viscous(const ModelChoice& choice) {
  return choice.viscosity.is_used || choice.plugin.declaration().paths[choice.path].is_viscous;
}

std::string run_one(Subject subject, const NamedCheck& check) {
  try {
    if (check.if_viscous == IfViscous::checks_fallback && is_viscous(subject.choice)) {
      const std::string fallback = subject.choice.make().system->chosen_path().name;
      subject.choice.viscosity = {};
      subject.choice.choose_path(fallback);
    }
    Trial trial(subject);
    check.run(trial);
    return reply(Grade::passed, trial.summary());
  } catch (const Finding& finding) {
    return reply(finding.grade, finding.text);
  } catch (const Error& error) {
    return reply(Grade::failed, error.what());
  }
}

/// What the checks have found. It is printed as it grows, unless it is wanted as JSON.
struct CheckReport {
  bool as_json = false;
  std::string text = {};
  Json rows = Json::array();
  std::vector<Grade> grades = {};

  void say(const std::string& lines) {
    text += lines;
    if (!as_json) print_result(lines);
  }

  void add(const std::string& path, const char* name, const Finding& finding) {
    constexpr std::array words{"ok", "skipped", "warning", "FAILED"};
    const char* word = words[static_cast<std::size_t>(finding.grade)];
    std::string indented;
    for (const char c : finding.text) indented += c == '\n' ? "\n            " : std::string(1, c);
    say(fmt::format("  {:<8}{:<20}{}\n", word, name, indented));
    rows.push_back({{"path", path}, {"check", name}, {"result", word}, {"text", finding.text}});
    grades.push_back(finding.grade);
  }
};

void check_path(const Subject& subject, const char* form, CheckReport& report) {
  const Plugin& plugin = subject.choice.plugin;
  report.say(fmt::format("\npath {}{}\n", subject.choice.path_name(), form));
  for (const NamedCheck& check : named_checks) {
    if (check.if_viscous == IfViscous::only_then && !is_viscous(subject.choice)) continue;
    const ChildResult child = run_in_child([&] { return run_one(subject, check); });
    const Finding finding =
        child.mishap.empty()
            ? Finding{static_cast<Grade>(child.text.at(0) - '0'), child.text.substr(1)}
            : Finding{Grade::failed, plugin.file().string() + ' ' + child.mishap};
    report.add(subject.choice.path_name(), check.name, finding);
    if (finding.grade == Grade::failed && (&check == named_checks.data() || child.hung)) {
      report.say("  The remaining checks cannot run.\n");
      break;
    }
  }
}

bool names_file(const std::string& word) {
  return word.find('/') != std::string::npos || word.ends_with(".so");
}

Subject subject_of_run(const std::string& name_or_file, RunArguments arguments) {
  std::string name = name_or_file;
  if (names_file(name_or_file)) {
    name = Plugin(name_or_file).declaration().name;
    arguments.settings.push_back("model.library=" +
                                 std::filesystem::absolute(name_or_file).string());
  }
  const RunDescription run = load_run(arguments);
  if (run.declaration().name != name) {
    throw Error(
        ExitStatus::bad_input,
        fmt::format(
            "{} is a run of the model '{}', not of '{}'; name that model, or another run file",
            arguments.config.string(), run.declaration().name, name));
  }
  return {run.model, (run.plane ? typical_states_in_plane : typical_states)(make_problem(run))};
}

std::vector<Subject> subjects_of(const Plugin& plugin) {
  // The engine's `segments` is no part of a model that declares no path.
  const std::vector<PathInfo>& paths = plugin.declaration().paths;
  const int count =
      paths.front().follows_curves || paths.front().is_viscous ? 1 : static_cast<int>(paths.size());
  std::vector<Subject> subjects;
  subjects.reserve(paths.size());
  for (int path = 0; path < count; ++path)
    subjects.push_back({{plugin, plugin.default_parameters(), path}});
  if (const Plugin flat = plugin.on_flat_bed(); &flat.declaration() != &plugin.declaration()) {
    for (Subject& subject : subjects_of(flat)) subjects.push_back(std::move(subject));
  }
  return subjects;
}

}  // namespace

ExitStatus run_check(const std::string& name_or_file, RunArguments arguments) {
  CheckReport report{arguments.json};
  const std::vector<Subject> subjects =
      !arguments.config.empty()  ? std::vector{subject_of_run(name_or_file, std::move(arguments))}
      : names_file(name_or_file) ? subjects_of(Plugin(name_or_file))
                                 : subjects_of(find_plugin_aloud(name_or_file, {}));
  const Plugin& plugin = subjects.front().choice.plugin;
  report.say(fmt::format("{} ({})\n", plugin.declaration().name, plugin.file().string()));
  for (const Subject& subject : subjects) {
    const bool is_flat =
        subject.choice.plugin.declaration().unknowns < plugin.declaration().unknowns;
    check_path(subject, is_flat ? ", on a flat bed" : "", report);
  }
  const auto faults = std::ranges::count(report.grades, Grade::failed);
  const bool has_warnings = std::ranges::count(report.grades, Grade::warning) > 0;
  report.say(faults > 0     ? fmt::format("\n{} check{} failed.\n", faults, faults == 1 ? "" : "s")
             : has_warnings ? "\nNo fault was found, but see the warnings.\n"
                            : "\nNo fault was found.\n");
  if (report.as_json) print_result(json_text({{"checks", report.rows}, {"text", report.text}}));
  return faults > 0 ? ExitStatus::check_failed : ExitStatus::done;
}

}  // namespace incell::engine

#include "cli/study_commands.hpp"

#include <fmt/format.h>

#include <charconv>
#include <sstream>

#include "base/nearest.hpp"
#include "cli/run_command.hpp"
#include "cli/terminal_host.hpp"
#include "driver/studies.hpp"
#include "io/json.hpp"

namespace incell::engine {
namespace {

constexpr std::size_t most_meshes = 100;
const Place cells_option{"--cells", 0, ""};

std::vector<Index> parse_cell_counts(std::string text) {
  std::ranges::replace(text, ',', ' ');
  std::istringstream words(text);
  std::vector<Index> counts;
  for (std::string word; words >> word;) {
    double count = 0;
    const char* end = std::from_chars(word.data(), word.data() + word.size(), count).ptr;
    if (*end != '\0' || word[0] == '0' || !(count >= 1 && count <= 1e15) ||
        count != std::floor(count)) {
      throw cells_option.error(fmt::format(
          "{} is not a number of cells; write a list like 250,500,1000", in_quotes(word)));
    }
    counts.push_back(static_cast<Index>(count));
  }
  std::ranges::sort(counts);
  if (const auto twice = std::ranges::adjacent_find(counts); twice != counts.end()) {
    throw cells_option.error(fmt::format("{} is given twice; remove one", *twice));
  }
  if (counts.size() < 2 || counts.size() > most_meshes) {
    throw cells_option.error(fmt::format("give 2 to {} meshes, like 250,500,1000", most_meshes));
  }
  return counts;
}

std::vector<ModelChoice> parse_paths(const std::string& text, const ModelChoice& model) {
  const Place option{"--paths", 0, ""};
  const std::vector<std::string> known = model.path_names();
  std::istringstream words(text);
  std::vector<ModelChoice> choices;
  for (std::string word; std::getline(words >> std::ws, word, ',');) {
    if (std::ranges::count(known, word) == 0) {
      throw option.error(fmt::format(
          "unknown path {}{} (choose from: {}){}", in_quotes(word), suggestion(word, known),
          listed(known),
          word == viscous_profile_path().name ? "; that path needs model.viscosity" : ""));
    }
    if (std::ranges::count(choices, word, &ModelChoice::path_name) > 0) {
      throw option.error(fmt::format("{} is given twice; remove one", word));
    }
    choices.emplace_back(model).choose_path(word);
  }
  if (choices.size() < 2) {
    throw option.error(
        fmt::format("give two paths or more, between commas (choose from: {})", listed(known)));
  }
  return choices;
}

ExitStatus print_outcome(const StudyOutcome& outcome, bool as_json) {
  const Json json{{"text", outcome.text}, {"warnings", outcome.warnings}};
  print_result(as_json ? json_text(json) : outcome.text + outcome.files);
  return outcome.status;
}

}  // namespace

ExitStatus run_compare(const RunArguments& arguments, const std::string& paths) {
  TerminalHost host(arguments.quiet);
  const RunDescription run = load_run(arguments);
  const StudyOptions options{arguments.threads, arguments.quiet};
  return print_outcome(paths.empty()
                           ? compare_schemes(run, options, host)
                           : compare_paths(run, parse_paths(paths, run.model), options, host),
                       arguments.json);
}

ExitStatus run_converge(const RunArguments& arguments, const std::string& cells) {
  const std::vector<Index> counts = parse_cell_counts(cells);
  TerminalHost host(arguments.quiet);
  return print_outcome(refine_mesh(load_run(arguments), counts, cells_option,
                                   {arguments.threads, arguments.quiet}, host),
                       arguments.json);
}

}  // namespace incell::engine

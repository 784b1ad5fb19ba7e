#include "cli/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/program_options.hpp>
#include <charconv>

#include "base/archive.hpp"
#include "base/nearest.hpp"
#include "base/place.hpp"

namespace incell::engine {
namespace {

namespace po = boost::program_options;

constexpr int most_threads = 1024;

struct CommandForm {
  std::string word;
  std::vector<std::string> options, required;
  std::string name;  ///< what follows the command, in brackets if it may be left out
};

const std::vector<CommandForm> command_forms{
    {"", {"config", "set", "output", "threads", "quiet", "restart", "salvage"}, {"config"}, ""},
    {"compare", {"config", "set", "output", "threads", "quiet", "paths", "json"}, {"config"}, ""},
    {"converge",
     {"config", "set", "output", "threads", "quiet", "cells", "json"},
     {"config", "cells"},
     ""},
    {"models", {"markdown", "quiet"}, {}, "[NAME]"},
    {"check", {"config", "set", "json", "quiet"}, {}, "NAME_OR_FILE"},
    {"riemann", {"config", "set", "json", "quiet"}, {"config"}, ""},
    {"new", {"quiet"}, {}, "NAME"}};

Error usage_error(std::string_view cause) {
  return {ExitStatus::bad_input, fmt::format("{}\nSee engine --help.", cause)};
}

// An empty shell variable leaves an option next to the one that follows it.
void refuse_option_as_value(const po::option& option) {
  if (option.original_tokens.size() < 2) return;
  const std::string& value = option.original_tokens[1];
  if (!value.starts_with("--") && value != "-h") return;
  throw usage_error(
      fmt::format("--{0} needs a value, but {1} follows it; if that is the value, write --{0}={1}",
                  option.string_key, value));
}

po::variables_map parsed_options(const std::vector<std::string>& words,
                                 std::vector<std::string>& plain_words) {
  po::options_description known;
  for (const char* name : {"config", "output", "threads", "cells", "paths"}) {
    known.add_options()(name, po::value<std::string>());
  }
  for (const char* name :
       {"restart", "salvage", "quiet", "markdown", "json", "help,h", "version"}) {
    known.add_options()(name, "");
  }
  known.add_options()("set", po::value<std::vector<std::string>>());
  try {
    const int style = po::command_line_style::unix_style ^ po::command_line_style::allow_guessing;
    const po::parsed_options parsed =
        po::command_line_parser(words).options(known).style(style).run();
    for (const po::option& option : parsed.options) refuse_option_as_value(option);
    plain_words = po::collect_unrecognized(parsed.options, po::include_positional);
    po::variables_map values;
    po::store(parsed, values);
    return values;
  } catch (const po::unknown_option& error) {
    std::vector<std::string> names;
    for (const auto& option : known.options()) names.push_back("--" + option->long_name());
    const std::string typed = error.get_option_name();
    throw usage_error(fmt::format("unknown option {}{} (choose from: {})", in_quotes(typed),
                                  suggestion(typed.substr(0, typed.find('=')), names),
                                  listed(names)));
  } catch (const po::error& error) {
    throw usage_error(error.what());
  }
}

const CommandForm& form_of(const std::string& word) {
  const auto form = std::ranges::find(command_forms, word, &CommandForm::word);
  if (form != command_forms.end()) return *form;
  if (word.ends_with(".toml") || word == "run") {
    throw usage_error(
        fmt::format("unknown command {}; to solve a run file, write engine --config {}",
                    in_quotes(word), word == "run" ? "FILE" : word));
  }
  std::vector<std::string> words;
  for (const CommandForm& known : command_forms) {
    if (!known.word.empty()) words.push_back(known.word);
  }
  throw usage_error(fmt::format("unknown command {}{} (choose from: {})", in_quotes(word),
                                suggestion(word, words), listed(words)));
}

void check_form(const CommandForm& form, const po::variables_map& values,
                const std::vector<std::string>& plain_words) {
  const std::string command = form.word.empty() ? "a run" : "engine " + form.word;
  const std::size_t most_words = form.word.empty() ? 0 : form.name.empty() ? 1 : 2;
  if (plain_words.size() > most_words) {
    throw usage_error(fmt::format("{} does not take the word {}; remove it", command,
                                  in_quotes(plain_words[most_words])));
  }
  if (plain_words.size() < most_words && !form.name.starts_with('[')) {
    throw usage_error(fmt::format("write {} {}", command, form.name));
  }
  for (const auto& given : values) {
    if (std::ranges::count(form.options, given.first) > 0) continue;
    throw usage_error(fmt::format("{} does not take --{}; remove it", command, given.first));
  }
  for (const std::string& option : form.required) {
    if (values.count(option) > 0) continue;
    throw usage_error(fmt::format("{} needs --{} {}", command, option,
                                  option == "cells" ? "250,500,1000" : "run.toml"));
  }
}

int thread_count(const std::string& text) {
  int threads = 0;
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), threads);
  if (failure != std::errc() || *end != '\0' || threads < 1 || threads > most_threads) {
    throw usage_error(fmt::format("--threads needs a whole number from 1 to {}, not {}",
                                  most_threads, in_quotes(text)));
  }
  return threads;
}

}  // namespace

Arguments parse_arguments(const std::vector<std::string>& words) {
  std::vector<std::string> plain_words;
  const po::variables_map values = parsed_options(words, plain_words);
  const auto has = [&](const char* option) { return values.count(option) > 0; };
  const auto text = [&](const char* option) {
    const auto& value = values[option].as<std::string>();
    if (value.empty()) throw usage_error(fmt::format("--{} needs a value", option));
    return value;
  };

  Arguments arguments;
  arguments.help = has("help");
  arguments.version = has("version");
  if (arguments.help || arguments.version) return arguments;
  if (!plain_words.empty()) arguments.command = plain_words[0];
  check_form(form_of(arguments.command), values, plain_words);

  if (plain_words.size() > 1) arguments.name = plain_words[1];
  if (has("config")) arguments.run.config = text("config") == "-" ? "/dev/stdin" : text("config");
  if (has("set")) arguments.run.settings = values["set"].as<std::vector<std::string>>();
  if (has("output")) arguments.run.output = text("output");
  if (has("threads")) arguments.run.threads = thread_count(text("threads"));
  if (has("cells")) arguments.cells = text("cells");
  if (has("paths")) arguments.paths = text("paths");
  arguments.run.quiet = has("quiet");
  arguments.restart = has("restart");
  arguments.run.salvage = has("salvage");
  if (has("salvage") && !has("restart")) throw usage_error("--salvage goes with --restart");
  if (has("set") && !has("config")) throw usage_error("--set goes with --config");
  arguments.markdown = has("markdown");
  arguments.run.json = has("json");
  return arguments;
}

bool Arguments::uses_ranks() const {
  return !help && !version && std::ranges::count(form_of(command).options, "threads") > 0;
}

// Ranks may differ in their threads and in what they show.
std::string Arguments::task() const {
  std::error_code missing;
  const auto full = [&](const std::filesystem::path& path) {
    return std::filesystem::absolute(path, missing).lexically_normal().string();
  };
  // Without an absolute --output, or with a path in --set, the working directory matters.
  return pack(command, full(run.config), run.settings, full(run.output.value_or(".")),
              run.settings.empty() ? std::string() : full("."), cells, paths, restart);
}

std::string help_text() {
  return R"(InCell solves u_t + A(u) u_x = S on lines, networks and planes, with the right shocks.

Usage:
  engine --config run.toml [OPTION]... [--restart]   solve a run file
  engine compare --config run.toml [OPTION]...       every scheme on one problem
  engine compare --config run.toml --paths A,B [OPTION]...
                                                     two paths or more, side by side
  engine converge --config run.toml --cells 250,500,1000 [OPTION]...
                                                     errors and observed orders
  engine models [NAME] [--markdown]                  the models found, or one in full
  engine riemann --config run.toml [--json]          the exact waves of each break
  engine check NAME_OR_FILE [--config run.toml]      test a plugin, near that run's states
  engine new NAME                                    write a plugin project in ./NAME
  engine --help | --version

Options:
  --set KEY=VALUE   override a key of the run file: --set mesh.cells=800 --set scheme.solver=roe
  --output DIR      the output folder; by default the run file's stem and "-output"
  --threads N       by default the engine measures what is fastest
  --quiet           show no progress
  --json            print the result of compare, converge, riemann or check as JSON
  --restart         continue from the checkpoint in the output folder
  --salvage         with --restart: go on without damaged frames or journals

Exit status:
  0 done               2 bad command line or input   4 the run failed      128 + signal
  1 check found faults 3 plugin missing or broken    5 output not written  interrupted
)";
}

}  // namespace incell::engine

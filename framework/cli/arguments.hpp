#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace incell::engine {

/// The options of the commands that solve a run file.
struct RunArguments {
  std::filesystem::path config;
  std::vector<std::string> settings;
  std::optional<std::filesystem::path> output;
  int threads = 0;  ///< 0 lets the engine choose
  bool quiet = false;
  bool json = false;     ///< the result is printed as JSON
  bool salvage = false;  ///< a restart goes on without damaged output
};

struct Arguments {
  std::string command;              ///< empty for a plain run
  std::optional<std::string> name;  ///< the word after the command
  RunArguments run;
  std::string cells, paths;  ///< the texts of --cells and --paths
  bool restart = false, markdown = false, help = false, version = false;

  /// Whether the command solves, and so may be shared by the ranks of a launcher.
  bool uses_ranks() const;
  /// The same text in all processes that are to share one run.
  std::string task() const;
};

/// Checks that the command has the options it needs, and no others. Throws Error (bad_input).
Arguments parse_arguments(const std::vector<std::string>& words);

std::string help_text();

}  // namespace incell::engine

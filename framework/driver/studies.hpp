// Several runs of one problem. Each study writes a table and a page into the run's output folder.
#pragma once

#include <string>
#include <vector>

#include "driver/host.hpp"

namespace incell::engine {

struct StudyOptions {
  int threads = 0;     ///< 0 lets the engine choose
  bool quiet = false;  ///< whether to keep from the host how long slow runs took
};

struct StudyOutcome {
  ExitStatus status = ExitStatus::done;
  std::string text;                   ///< the main table and the notes, for a terminal
  std::string files;                  ///< the lines that name what was written
  std::vector<std::string> warnings;  ///< one for each kind, with its runs; `text` has them too
};

/// Every reconstruction at every order. It has failed if no run finished.
StudyOutcome compare_schemes(const RunDescription& run, const StudyOptions& options, Host& host);

/// The run's scheme under each choice's path, measured from the first. It has failed if any run
/// did.
StudyOutcome compare_paths(const RunDescription& run, const std::vector<ModelChoice>& choices,
                           const StudyOptions& options, Host& host);

/// Errors and orders on meshes of these ascending numbers of cells, given at `place`.
/// It has failed if any run failed.
StudyOutcome refine_mesh(const RunDescription& run, const std::vector<Index>& counts,
                         const Place& place, const StudyOptions& options, Host& host);

}  // namespace incell::engine

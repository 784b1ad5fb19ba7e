#include <fmt/format.h>

#include <cstdlib>
#include <new>

#include "base/error.hpp"
#include "base/installation.hpp"
#include "base/vector_width.hpp"
#include "cli/arguments.hpp"
#include "cli/check_command.hpp"
#include "cli/models_command.hpp"
#include "cli/new_command.hpp"
#include "cli/riemann_command.hpp"
#include "cli/run_command.hpp"
#include "cli/signals.hpp"
#include "cli/study_commands.hpp"
#include "cli/terminal.hpp"
#include "io/run_file/run_file.hpp"
#include "plugin/discovery.hpp"
#include "simulation/ranks.hpp"

namespace incell::engine {
namespace {

std::string version_text() {
  return fmt::format("InCell {}\nvector width: {}\nMPI: {}\n", version(),
                     name_of(chosen_vector_width()),
                     built_with_mpi() ? "built in" : "not built in");
}

int dispatch(const Arguments& arguments) {
  const std::string& command = arguments.command;
  if (arguments.help) {
    print_result(help_text());
  } else if (arguments.version) {
    print_result(version_text());
  } else if (command == "new") {
    run_new(arguments.name.value_or(""));
  } else if (command == "compare") {
    return static_cast<int>(run_compare(arguments.run, arguments.paths));
  } else if (command == "converge") {
    return static_cast<int>(run_converge(arguments.run, arguments.cells));
  } else if (command == "models") {
    run_models(arguments.name, {}, arguments.markdown);
  } else if (command == "check") {
    return static_cast<int>(run_check(arguments.name.value_or(""), arguments.run));
  } else if (command == "riemann") {
    return static_cast<int>(run_riemann(arguments.run, arguments.run.json));
  } else {
    return run_simulation(arguments.run, arguments.restart);
  }
  return static_cast<int>(ExitStatus::done);
}

/// Calls `work`, and turns what it throws into a message and an exit status.
template <class Work>
int reporting_errors(const Work& work) {
  try {
    return work();
  } catch (const Error& error) {
    print_message(error.what());
    return static_cast<int>(error.status());
  } catch (const std::bad_alloc&) {
    print_message("there is not enough memory; lower mesh.cells");
    return static_cast<int>(ExitStatus::bad_input);
  } catch (const std::exception& error) {
    print_message(error.what());
    return static_cast<int>(ExitStatus::run_failed);
  }
}

int lead(const Arguments& arguments) {
  const int status = dispatch(arguments);
  check_results_were_written();
  return status;
}

int run_command_line(const Arguments& arguments) {
  if (!arguments.uses_ranks()) return lead(arguments);
  const Ranks ranks(arguments.task());
  if (!ranks.notice().empty()) print_message(ranks.notice());
  // The leader speaks before the ranks part, since a launcher may end it then.
  if (ranks.leads()) return reporting_errors([&] { return lead(arguments); });
  ranks.serve([](const std::string& recipe) { return make_problem(read_resolved_text(recipe)); });
  return static_cast<int>(ExitStatus::done);
}

}  // namespace
}  // namespace incell::engine

int main(int argc, char** argv) {
  using namespace incell::engine;
  open_closed_streams();
  survive_failed_writes();
  screen_plugins_by(try_in_child);
  // HDF5 fails where a file system has no locks. The output folder's own lock serves instead.
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
  return reporting_errors([&] {
    if (argc == 3 && std::string_view(argv[1]) == trial_option) {
      print_result(try_in_child(argv[2]));
      return 0;
    }
    return run_command_line(parse_arguments({argv + 1, argv + argc}));
  });
}

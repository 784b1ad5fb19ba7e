#include "cli/run_command.hpp"

#include <fmt/format.h>

#include "cli/terminal_host.hpp"
#include "driver/runner.hpp"
#include "io/checkpoint.hpp"
#include "io/run_file/run_file.hpp"
#include "io/summary.hpp"

namespace incell::engine {
namespace {

int announce(const RunDescription& run, const Snapshot& last, const RunResult& result) {
  const double time = last.solver_state().time;
  const std::filesystem::path& folder = run.output.directory;
  for (const Warning& warning : last.solver_state().warnings.list) {
    print_message("warning: " + in_words(warning));
  }
  if (result.ending == Ending::failed) {
    print_message(fmt::format("the last good state, at t = {:.9g}, is in {}", time,
                              (folder / file_names::last_good_state).string()));
    return static_cast<int>(ExitStatus::run_failed);
  }
  if (result.ending == Ending::interrupted) {
    print_message(
        fmt::format("interrupted at t = {:.9g}; the checkpoint is {}. To continue, "
                    "repeat the command with --restart",
                    time, (folder / file_names::checkpoint).string()));
    return 128 + stop_signal();
  }
  print_result(summary_text(run, last, result));
  return static_cast<int>(ExitStatus::done);
}

}  // namespace

RunDescription load_run(const RunArguments& arguments, bool restart) {
  std::vector<std::string> notices;
  const auto print_notices = [&] {
    for (const std::string& notice : notices) print_message(notice);
  };
  const EarlierSettings earlier = [&](const std::filesystem::path& output) {
    return settings_of_checkpoint(arguments.output.value_or(output));
  };
  try {
    RunDescription run =
        read_run_file(arguments.config, arguments.settings, notices, restart ? earlier : nullptr);
    if (arguments.output) run.output.directory = *arguments.output;
    print_notices();
    return run;
  } catch (const Error&) {
    print_notices();
    throw;
  }
}

int run_simulation(const RunArguments& arguments, bool restart) {
  const RunDescription run = load_run(arguments, restart);
  TerminalHost host(arguments.quiet);
  Runner runner(run, arguments.threads, host);
  if (restart) {
    runner.restart(arguments.salvage);
  } else {
    runner.start();
  }
  runner.solve();
  const RunResult& result = runner.loop().result();
  if (result.ending == Ending::failed) print_message("the run failed: " + result.failure);
  runner.finish();
  return announce(run, runner.loop().now(), result);
}

}  // namespace incell::engine

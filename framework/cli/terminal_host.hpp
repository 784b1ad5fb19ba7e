#pragma once

#include <optional>

#include "cli/progress.hpp"
#include "cli/signals.hpp"
#include "cli/terminal.hpp"
#include "driver/host.hpp"

namespace incell::engine {

/// Speaks on standard error, and stops at a signal.
class TerminalHost : public Host {
 public:
  /// `quiet` hides the progress.
  explicit TerminalHost(bool quiet) : quiet_(quiet) {}

  void notice(std::string_view message) override { print_message(message); }
  void before_writing() override { note_stop_signals(); }
  int stop_request() override { return stop_signal(); }

  void begin_solving(const RunDescription& run, const SolverState& state) override {
    progress_.emplace(state, run.end_time, domain_of(run)->cells(), quiet_);
  }
  void progress(const SolverState& state) override {
    if (progress_) progress_->update(state);
  }
  void end_solving() override { progress_.reset(); }

 private:
  bool quiet_;
  std::optional<Progress> progress_;
};

}  // namespace incell::engine

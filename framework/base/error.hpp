#pragma once

#include <stdexcept>
#include <string>

namespace incell::engine {

enum class ExitStatus {
  done = 0,
  check_failed = 1,
  bad_input = 2,
  bad_plugin = 3,
  run_failed = 4,
  output_failed = 5,
};

/// A failure that ends the command. Its message is complete: the place, the cause and the remedy.
class Error : public std::runtime_error {
 public:
  Error(ExitStatus status, const std::string& message)
      : std::runtime_error(message), status_(status) {}
  ExitStatus status() const { return status_; }

 private:
  ExitStatus status_;
};

}  // namespace incell::engine
